import { Service } from 'beanbed';
import { and, eq } from 'drizzle-orm';
import Stripe from 'stripe';
import { Db, invoices, type Invoice } from './database.js';
import { Tax } from './tax.js';

/** Charges customers, and keeps their invoices. */
@Service({ inject: [Db, Stripe, Tax] })
export class Billing {
  constructor(
    private readonly db: Db,
    private readonly stripe: Stripe,
    private readonly tax: Tax,
  ) {}

  /** The invoice is written first, so that a payment that fails leaves it open. */
  async charge(customer: string, net: number): Promise<void> {
    const cents = net + (await this.tax.on(net, customer));
    const [{ id }] = await this.db
      .insert(invoices)
      .values({ customer, cents, status: 'open' })
      .returning();
    const payment = await this.stripe.paymentIntents.create(
      { customer, amount: cents, currency: 'eur', confirm: true },
      { idempotencyKey: `invoice-${id}` },
    );
    if (payment.status !== 'succeeded') return;
    await this.db.update(invoices).set({ status: 'paid' }).where(eq(invoices.id, id));
  }

  async invoicesOf(customer: string): Promise<Invoice[]> {
    return this.db.query.invoices.findMany({ where: eq(invoices.customer, customer) });
  }

  /** A Stripe Checkout page for all that the customer owes, or `null` if that is nothing. */
  async paymentPage(customer: string): Promise<string | null> {
    const open = await this.db
      .select()
      .from(invoices)
      .where(and(eq(invoices.customer, customer), eq(invoices.status, 'open')));
    if (open.length === 0) return null;
    const session = await this.stripe.checkout.sessions.create({
      customer,
      mode: 'payment',
      line_items: open.map(({ id, cents }) => ({
        quantity: 1,
        price_data: { currency: 'eur', unit_amount: cents, product_data: { name: `No. ${id}` } },
      })),
    });
    return session.url;
  }
}
