import { verifyWiring } from 'beanbed/testing';
import { expect, test } from 'vitest';
import { ShopConfig } from '../../src/shop-config.js';

const production = { config: [ShopConfig], profiles: ['live', 'http', 'file', 'eu'] };

test('the production profiles are wired, with no port opened and no file made', async () => {
  const wiring = await verifyWiring({
    ...production,
    properties: { 'shop.payments.url': 'https://payments.example' },
  });

  expect(wiring.leftOut.map(({ name }) => name)).toEqual(['taxFree', 'memoryOrderStore']);
});

test('production needs the address of the payment provider', async () => {
  await expect(verifyWiring(production)).rejects.toThrow('shop.payments.url');
});
