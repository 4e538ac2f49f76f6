import { PGlite } from '@electric-sql/pglite';
import { Bean, Configuration, token } from 'beanbed';
import { integer, pgTable, serial, text, type PgDatabase } from 'drizzle-orm/pg-core';
import { drizzle, type PgliteQueryResultHKT } from 'drizzle-orm/pglite';

/** One row for each attempt to charge a customer. */
export const invoices = pgTable('invoices', {
  id: serial().primaryKey(),
  customer: text().notNull(),
  cents: integer().notNull(),
  status: text({ enum: ['open', 'paid'] }).notNull(),
});

/** A row of `invoices`. */
export type Invoice = typeof invoices.$inferSelect;

/** Drizzle, or one of its transactions, with this service's tables. */
export type Db = PgDatabase<PgliteQueryResultHKT, { invoices: typeof invoices }>;
export const Db = token<Db>('Db');

/** The embedded Postgres. It stands apart because it is slow to start, so that tests can share it. */
@Configuration()
export class PostgresConfig {
  @Bean({ type: PGlite })
  async postgres(): Promise<PGlite> {
    const postgres = await PGlite.create();
    await postgres.exec(`
      create table invoices (
        id serial primary key,
        customer text not null,
        cents integer not null,
        status text not null
      )`);
    return postgres;
  }
}

/** Drizzle on that Postgres. */
@Configuration()
export class DrizzleConfig {
  @Bean({ type: Db })
  db(postgres: PGlite): Db {
    return drizzle(postgres, { schema: { invoices } });
  }
}
