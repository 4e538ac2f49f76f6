import { expect } from '@jest/globals';
import { contextTest, mockBean, replaceBean, spyBean } from 'beanbed/jest';
import { Journal } from '../../src/logging.js';
import { OrderStore } from '../../src/order-store.js';
import { PaymentGateway } from '../../src/payments.js';
import { ShopConfig } from '../../src/shop-config.js';
import { ShopServer } from '../../src/shop-server.js';
import { TAX_POLICY } from '../../src/tax.js';

const test = contextTest({
  config: [ShopConfig],
  profiles: ['http'],
  fixtures: {
    server: ShopServer,
    journal: Journal,
    orders: spyBean(OrderStore),
    gateway: mockBean(PaymentGateway, {
      setup: (mock) => mock.charge.mockResolvedValue({ paid: true }),
    }),
  },
});

async function order(server: ShopServer, customer: string, product: string) {
  const query = new URLSearchParams({ customer, product });
  const response = await fetch(`${server.url}/orders?${query}`, { method: 'POST' });
  return { status: response.status, body: await response.json() };
}

test('looks up a new cart for each request', async ({ server }) => {
  const answers = await Promise.all([
    order(server, 'c1', 'espresso'),
    order(server, 'c2', 'filter'),
  ]);

  expect(answers).toEqual([
    { status: 201, body: { customer: 'c1', products: ['espresso'], total: 1200 } },
    { status: 201, body: { customer: 'c2', products: ['filter'], total: 900 } },
  ]);
});

test('refuses an unknown product without charging', async ({ server, gateway, orders }) => {
  expect(await order(server, 'c1', 'tea')).toEqual({
    status: 422,
    body: { error: 'We do not sell tea' },
  });
  expect(gateway.charge).not.toHaveBeenCalled();
  expect(orders.save).not.toHaveBeenCalled();
});

test('logs an outage under the name of the server', async ({ server, gateway, journal }) => {
  gateway.charge.mockRejectedValue(new Error('provider is down'));

  expect(await order(server, 'c1', 'filter')).toMatchObject({ status: 500 });
  expect(journal.lines).toContain('ShopServer: failed with Error: provider is down');
});

test.with({ profiles: ['eu'], properties: { 'shop.vat-percent': '10' } })(
  'adds the configured VAT in the EU',
  async ({ server, orders }) => {
    await order(server, 'c1', 'grinder');

    expect(orders.save).toHaveBeenCalledWith(expect.objectContaining({ total: 4950 }));
  },
);

test.with({ fixtures: { tax: replaceBean(TAX_POLICY, { value: { taxOn: () => 5 } }) } })(
  'follows any tax policy',
  async ({ server }) => {
    expect(await order(server, 'c1', 'filter')).toMatchObject({ body: { total: 905 } });
  },
);
