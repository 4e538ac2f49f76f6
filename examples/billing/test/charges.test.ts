import { TransactionRollbackError } from 'drizzle-orm';
import Stripe from 'stripe';
import { contextTest, expect, mockBean, spyBean, wrapBean } from '#kit';
import { BillingConfig } from '../src/billing-config.js';
import { Billing } from '../src/billing.js';
import { Db, PostgresConfig } from '../src/database.js';
import { TaxApi } from '../src/tax.js';

const rolledBack = wrapBean(Db, (db, use) =>
  db
    .transaction((tx) => use(tx).then(() => tx.rollback()))
    .catch((error) => expect(error).toBeInstanceOf(TransactionRollbackError)),
);

// Postgres starts once, and each test's rows are gone before the next.
const test = contextTest({
  shared: { config: [PostgresConfig] },
  config: [BillingConfig],
  fixtures: {
    billing: Billing,
    rolledBack,
    stripe: mockBean(Stripe, {
      deep: true,
      strict: true,
      setup: (stripe) => stripe.paymentIntents.create.mockResolvedValue({ status: 'succeeded' }),
    }),
  },
});

test('charges the net price, and marks the invoice paid', async ({ billing, stripe }) => {
  await billing.charge('cus_1', 1000);

  const [invoice] = await billing.invoicesOf('cus_1');
  expect(invoice).toMatchObject({ cents: 1000, status: 'paid' });
  expect(stripe.paymentIntents.create).toHaveBeenCalledWith(
    { customer: 'cus_1', amount: 1000, currency: 'eur', confirm: true },
    { idempotencyKey: `invoice-${invoice.id}` },
  );
});

test('leaves the invoice open when the card is declined', async ({ billing, stripe }) => {
  const declined = new Stripe.errors.StripeCardError({ type: 'card_error', message: 'Declined' });
  stripe.paymentIntents.create.mockRejectedValue(declined);

  await expect(billing.charge('cus_1', 1000)).rejects.toBe(declined);

  expect(await billing.invoicesOf('cus_1')).toMatchObject([{ status: 'open' }]);
});

const watched = test.with({ fixtures: { db: spyBean(Db, { deep: true }) } });

watched("reads a customer's invoices with one query", async ({ billing, db }) => {
  await billing.charge('cus_1', 100);
  await billing.charge('cus_1', 200);

  expect(await billing.invoicesOf('cus_1')).toHaveLength(2);
  expect(db.query.invoices.findMany).toHaveBeenCalledTimes(1);
});

const eu = test.with({ profiles: ['eu'], fixtures: { api: mockBean(TaxApi, { callable: true }) } });

eu('adds VAT in the EU, and files it', async ({ billing, api }) => {
  api.get.mockResolvedValue({ data: { percent: 19 } });

  await billing.charge('cus_1', 1000);

  expect(await billing.invoicesOf('cus_1')).toMatchObject([{ cents: 1190, status: 'paid' }]);
  expect(api.get).toHaveBeenCalledWith('/rates/cus_1');
  expect(api).toHaveBeenCalledWith({
    method: 'post',
    url: '/filings',
    data: { customer: 'cus_1', vat: 190 },
  });
});
