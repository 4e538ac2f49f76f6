import Stripe from 'stripe';
import { contextTest, expect, mockBean } from '#kit';
import { Billing } from '../src/billing.js';
import { Db, invoices } from '../src/database.js';

const unit = contextTest({
  config: [Billing],
  autoMock: (key) => mockBean(key, { deep: true }),
  fixtures: { billing: Billing },
});

unit('puts each open invoice on the page', async ({ billing, mockOf }) => {
  const query = mockOf(Db).select().from(invoices);
  query.where.mockResolvedValue([
    { id: 1, customer: 'cus_1', cents: 500, status: 'open' },
    { id: 2, customer: 'cus_1', cents: 700, status: 'open' },
  ]);
  const { sessions } = mockOf(Stripe).checkout;
  sessions.create.mockResolvedValue({ url: 'https://pay.example/1' });

  expect(await billing.paymentPage('cus_1')).toBe('https://pay.example/1');

  expect(sessions.create.mock.calls[0][0]?.line_items).toMatchObject([
    { price_data: { unit_amount: 500 } },
    { price_data: { unit_amount: 700 } },
  ]);
});

unit('makes no page for a customer who owes nothing', async ({ billing, mockOf }) => {
  mockOf(Db).select().from(invoices).where.mockResolvedValue([]);

  expect(await billing.paymentPage('cus_1')).toBeNull();

  expect(mockOf(Stripe).checkout.sessions.create).not.toHaveBeenCalled();
});
