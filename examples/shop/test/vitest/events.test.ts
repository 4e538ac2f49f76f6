import { contextTest, mockBean, recordEvents } from 'beanbed/vitest';
import { expect } from 'vitest';
import { Checkout } from '../../src/checkout.js';
import { PaymentGateway } from '../../src/payments.js';
import { OrderPlaced, Sales } from '../../src/sales.js';
import { ShopConfig } from '../../src/shop-config.js';

const test = contextTest({
  config: [ShopConfig],
  fixtures: {
    checkout: Checkout,
    sales: Sales,
    gateway: mockBean(PaymentGateway),
    events: recordEvents(),
  },
});

test('announces a paid order', async ({ checkout, gateway, events }) => {
  gateway.charge.mockResolvedValue({ paid: true });

  const order = await checkout.pay(checkout.newCart('c1').add('filter'));

  expect(events.ofType(OrderPlaced)).toEqual([new OrderPlaced(order)]);
});

test('adds each order to the takings', ({ context, sales }) => {
  context.publishEvent(new OrderPlaced({ customer: 'c1', products: ['filter'], total: 900 }));

  expect(sales.takings).toBe(900);
});
