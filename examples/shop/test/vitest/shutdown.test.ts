import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { mockBean, openContext } from 'beanbed/vitest';
import { expect, test } from 'vitest';
import { Journal } from '../../src/logging.js';
import { FileOrderStore } from '../../src/order-store.js';
import { PaymentGateway } from '../../src/payments.js';
import { ShopConfig } from '../../src/shop-config.js';
import { ShopServer } from '../../src/shop-server.js';

test('saves an order in progress before the store is removed', async () => {
  await using shop = await openContext({
    config: [ShopConfig],
    profiles: ['http', 'file'],
    fixtures: {
      server: ShopServer,
      store: FileOrderStore,
      journal: Journal,
      gateway: mockBean(PaymentGateway),
    },
  });
  const { server, store, journal, gateway } = shop;
  let closing: Promise<void> | undefined;
  gateway.charge.mockImplementation(async () => {
    closing = shop.close();
    return sleep(20, { paid: true });
  });

  const response = await fetch(`${server.url}/orders?customer=c1&product=filter`, {
    method: 'POST',
  });
  await closing;

  expect(response.status).toBe(201);
  expect(journal.lines).toEqual([
    'FileOrderStore: opened',
    'ShopServer: listening',
    'Checkout: c1 paid 900',
    'ShopServer: stopped',
    'FileOrderStore: removed',
  ]);
  expect(existsSync(store.file)).toBe(false);
});
