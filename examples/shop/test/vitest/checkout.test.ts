import { contextTest, mockBean } from 'beanbed/vitest';
import { expect } from 'vitest';
import { Checkout } from '../../src/checkout.js';
import { Journal } from '../../src/logging.js';
import { OrderStore } from '../../src/order-store.js';
import { PaymentGateway } from '../../src/payments.js';
import { ShopConfig } from '../../src/shop-config.js';

const test = contextTest({
  config: [ShopConfig],
  properties: { 'shop.currency': 'EUR' },
  fixtures: {
    checkout: Checkout,
    orders: OrderStore,
    journal: Journal,
    gateway: mockBean(PaymentGateway),
  },
});

test('charges once for the whole cart', async ({ checkout, gateway }) => {
  gateway.charge.mockResolvedValue({ paid: true });

  await checkout.pay(checkout.newCart('c1').add('espresso', 'filter'));

  expect(gateway.charge).toHaveBeenCalledExactlyOnceWith({
    customer: 'c1',
    amount: 2100,
    currency: 'EUR',
  });
});

test('keeps no order when the payment is declined', async ({ checkout, gateway, orders }) => {
  gateway.charge.mockResolvedValue({ paid: false });

  await expect(checkout.pay(checkout.newCart('c1').add('grinder'))).rejects.toThrow('declined');

  expect(await orders.all()).toEqual([]);
});

test('looks up a new cart for each customer', ({ checkout }) => {
  const first = checkout.newCart('c1').add('espresso');
  const second = checkout.newCart('c2');

  expect(first).toMatchObject({ customer: 'c1', products: ['espresso'] });
  expect(second).toMatchObject({ customer: 'c2', products: [] });
});

test('logs under the name of its class', async ({ checkout, gateway, journal }) => {
  gateway.charge.mockResolvedValue({ paid: true });

  await checkout.pay(checkout.newCart('c1').add('filter'));

  expect(journal.lines).toEqual(['Checkout: c1 paid 900']);
});

test.with({ profiles: ['eu'] })('adds VAT in the EU', ({ checkout }) => {
  expect(checkout.newCart('c1').add('espresso').total).toBe(1440);
});

test.eachProfile(['memory', 'file'])(
  'keeps a paid order',
  async ({ checkout, gateway, orders }) => {
    gateway.charge.mockResolvedValue({ paid: true });

    await checkout.pay(checkout.newCart('c1').add('grinder'));

    expect(await orders.all()).toEqual([{ customer: 'c1', products: ['grinder'], total: 4500 }]);
  },
);
