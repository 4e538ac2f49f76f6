import { expect } from '@jest/globals';
import { contextTest, mockBean } from 'beanbed/jest';
import { Cart } from '../../src/cart.js';
import { Catalog } from '../../src/catalog.js';
import { Checkout } from '../../src/checkout.js';
import { Journal, LoggingConfig } from '../../src/logging.js';
import { FileOrderStore, OrderStore } from '../../src/order-store.js';
import { PaymentGateway } from '../../src/payments.js';
import { TaxConfig } from '../../src/tax.js';

const test = contextTest({
  profiles: ['file'],
  shared: { config: [FileOrderStore, LoggingConfig, Journal] },
  config: [Checkout, Cart, Catalog, TaxConfig],
  fixtures: {
    checkout: Checkout,
    orders: OrderStore,
    journal: Journal,
    gateway: mockBean(PaymentGateway),
  },
});

// The store keeps its orders from test to test, so each test has a customer of its own.
test.for(['c1', 'c2'])(
  'keeps the order of %s in a store that opens once',
  async (customer, { checkout, gateway, orders, journal }) => {
    gateway.charge.mockResolvedValue({ paid: true });

    await checkout.pay(checkout.newCart(customer).add('filter'));

    expect(await orders.all()).toContainEqual({ customer, products: ['filter'], total: 900 });
    expect(journal.lines.filter((line) => line === 'FileOrderStore: opened')).toHaveLength(1);
  },
);
