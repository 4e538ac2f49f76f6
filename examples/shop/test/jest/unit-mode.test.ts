import { expect } from '@jest/globals';
import { contextTest, mockBean } from 'beanbed/jest';
import { Cart } from '../../src/cart.js';
import { Catalog } from '../../src/catalog.js';
import { Checkout } from '../../src/checkout.js';
import { OrderStore } from '../../src/order-store.js';
import { PaymentGateway } from '../../src/payments.js';
import { ShopConfig } from '../../src/shop-config.js';
import { TAX_POLICY } from '../../src/tax.js';

const unit = contextTest({
  config: [Checkout, Cart],
  autoMock: mockBean,
  fixtures: { checkout: Checkout },
});

unit('saves a paid order, with all but the cart mocked', async ({ checkout, mockOf }) => {
  mockOf(Catalog).priceOf.mockReturnValue(100);
  mockOf(TAX_POLICY).taxOn.mockReturnValue(7);
  mockOf(PaymentGateway).charge.mockResolvedValue({ paid: true });

  await checkout.pay(checkout.newCart('c1').add('tea'));

  expect(mockOf(OrderStore).save).toHaveBeenCalledWith({
    customer: 'c1',
    products: ['tea'],
    total: 107,
  });
});

const slice = contextTest({
  config: [ShopConfig],
  profiles: ['eu', 'http', 'file'],
  lazy: true,
  fixtures: { tax: TAX_POLICY },
});

slice('works out VAT without starting the server or the store', ({ tax, context }) => {
  expect(tax.taxOn(1000)).toBe(200);

  const built = context.describe().beans.filter(({ created }) => created);
  expect(built.map(({ name }) => name)).toEqual(['taxConfig', 'taxSettings', 'vat']);
});
