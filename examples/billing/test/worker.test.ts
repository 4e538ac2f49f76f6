import { Redis } from 'ioredis';
import { contextTest, expect, mockBean } from '#kit';
import { Billing } from '../src/billing.js';
import { Worker } from '../src/worker.js';

const test = contextTest({
  config: [Worker],
  profiles: ['worker'],
  fixtures: {
    worker: Worker,
    billing: mockBean(Billing),
    redis: mockBean(Redis, { emitter: true, values: { status: 'ready' } }),
  },
});

test('charges what is published, past a bad message', async ({ worker, billing, redis }) => {
  expect(redis.subscribe).toHaveBeenCalledWith('charges');

  redis.emit('message', 'charges', 'not JSON');
  redis.emit('message', 'charges', '{"customer":"cus_1","cents":500}');
  await worker.idle();

  expect(billing.charge.mock.calls).toEqual([['cus_1', 500]]);
  expect(worker.failures).toMatchObject([{ message: 'not JSON' }]);
});

test('is healthy only while Redis is ready', ({ worker, redis }) => {
  expect(worker.healthy).toBe(true);

  redis.status = 'reconnecting';

  expect(worker.healthy).toBe(false);
});
