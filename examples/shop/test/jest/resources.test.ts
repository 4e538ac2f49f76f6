import { existsSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { mockBean, withContext } from 'beanbed/jest';
import { Journal } from '../../src/logging.js';
import { FileOrderStore } from '../../src/order-store.js';
import { PaymentGateway } from '../../src/payments.js';
import { ShopConfig } from '../../src/shop-config.js';
import { ShopServer } from '../../src/shop-server.js';

const shop = {
  config: [ShopConfig],
  profiles: ['http', 'file'],
  fixtures: {
    server: ShopServer,
    store: FileOrderStore,
    journal: Journal,
    gateway: mockBean(PaymentGateway),
  },
};

test('stops the server before it removes the store', async () => {
  const { store, journal } = await withContext(shop, ({ store, journal }) => {
    expect(existsSync(store.file)).toBe(true);
    return { store, journal };
  });

  expect(journal.lines.slice(-2)).toEqual(['ShopServer: stopped', 'FileOrderStore: removed']);
  expect(existsSync(store.file)).toBe(false);
});

test('gives two shops their own port and folder', () =>
  withContext(shop, (first) =>
    withContext(shop, (second) => {
      expect(second.server.url).not.toBe(first.server.url);
      expect(second.store.file).not.toBe(first.store.file);
    }),
  ));

test('does not start without a payment gateway, and says which profile has one', async () => {
  await expect(withContext({ config: [ShopConfig] }, () => {})).rejects.toThrow(
    /cardGateway.*live/,
  );
});
