import { existsSync } from 'node:fs';
import { PreDestroy, Service } from 'beanbed';
import { openContext } from 'beanbed/vitest';
import { expect, test } from 'vitest';
import { Journal, LoggingConfig } from '../../src/logging.js';
import { FileOrderStore, OrderStore } from '../../src/order-store.js';

@Service()
class Backup {
  constructor(readonly orders: OrderStore) {}

  @PreDestroy()
  upload(): Promise<void> {
    return new Promise(() => {});
  }
}

test('names a backup that hangs, and still removes the orders', async () => {
  const { store, close } = await openContext({
    config: [Backup, FileOrderStore, LoggingConfig, Journal],
    profiles: ['file'],
    callbackTimeout: 1000,
    fixtures: { store: FileOrderStore },
  });

  await expect(close()).rejects.toThrow('backup did not finish @PreDestroy upload()');
  expect(existsSync(store.file)).toBe(false);
});
