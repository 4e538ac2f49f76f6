import { setTimeout as sleep } from 'node:timers/promises';
import { PGlite } from '@electric-sql/pglite';
import { Redis } from 'ioredis';
import Stripe from 'stripe';
import { expect, mockBean, openContext, spyBean, test } from '#kit';
import { BillingConfig } from '../src/billing-config.js';
import { Worker } from '../src/worker.js';

/** Where a stub's last call stands among all calls. With none it is NaN, which fails any comparison. */
const lastCallOf = (stub: { mock: { invocationCallOrder: number[] } }) =>
  stub.mock.invocationCallOrder.at(-1) ?? NaN;

test('finishes a charge in progress before Postgres closes', async () => {
  await using service = await openContext({
    config: [BillingConfig],
    profiles: ['worker'],
    callbackTimeout: 60_000,
    fixtures: {
      worker: Worker,
      postgres: spyBean(PGlite),
      redis: mockBean(Redis, { emitter: true }),
      stripe: mockBean(Stripe, { deep: true }),
    },
  });
  const { worker, postgres, redis, stripe } = service;
  stripe.paymentIntents.create.mockImplementation(() => sleep(20, { status: 'succeeded' }));

  redis.emit('message', 'charges', '{"customer":"cus_1","cents":500}');
  await service.close();

  expect(lastCallOf(redis.unsubscribe)).toBeLessThan(lastCallOf(postgres.query));
  expect(lastCallOf(postgres.query)).toBeLessThan(lastCallOf(postgres.close));
  expect(postgres.query.mock.lastCall?.[0]).toMatch(/^update "invoices"/);
  expect(worker.failures).toEqual([]);
  expect(redis.listenerCount('message')).toBe(0);
  expect(postgres.closed).toBe(true);
});
