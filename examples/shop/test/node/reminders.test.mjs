import { test } from 'node:test';
import { fakeClock, mockBean, spyBean } from 'beanbed/sinon';
import { withContext } from 'beanbed/testing';
import sinon from 'sinon';
import { Mailer, Reminders, remindersConfig } from '../../src/reminders.mjs';

const HOUR = 60 * 60 * 1000;
const options = {
  config: remindersConfig,
  fixtures: {
    reminders: spyBean(Reminders),
    mailer: mockBean(Mailer),
    clock: fakeClock({ now: '2030-01-31T09:00:00Z' }),
  },
};

test('reminds a customer after a day', () =>
  withContext(options, async ({ reminders, mailer, clock }) => {
    reminders.cartLeft('c1');

    await clock.advance(23 * HOUR);
    sinon.assert.notCalled(mailer.send);

    await clock.advance(HOUR);
    sinon.assert.calledOnceWithExactly(mailer.send, 'c1', 'Your cart is waiting');
  }));

test('stops when the context closes', async () => {
  const { reminders, mailer } = await withContext(options, (values) => {
    values.reminders.cartLeft('c1');
    return values;
  });

  sinon.assert.calledOnce(reminders.stop);
  sinon.assert.notCalled(mailer.send);
});
