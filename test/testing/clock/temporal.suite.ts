import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { fakeClock as sinonClock } from 'beanbed/sinon';
import { fakeClock as runnerClock, withContext } from '#adapter';
import { afterAll, beforeAll, describe, expect, test } from '#runner';

// Older versions of Node give Temporal only behind a flag, which a new realm obeys.
const isBuiltIn = 'Temporal' in globalThis;
beforeAll(() => {
  if (isBuiltIn) return;
  setFlagsFromString('--harmony-temporal');
  Object.assign(globalThis, { Temporal: runInNewContext('Temporal') });
  setFlagsFromString('--no-harmony-temporal');
});
afterAll(() => void (isBuiltIn || Reflect.deleteProperty(globalThis, 'Temporal')));

const now = () => Reflect.get(globalThis, 'Temporal').Now;

describe.each([
  ["the runner's", runnerClock],
  ["Sinon's", sinonClock],
])('Temporal under %s fakeClock', (_, fakeClock) => {
  test('follows the clock, and is real afterwards', async () => {
    await withContext({ fixtures: { clock: fakeClock({ now: 0 }) } }, async ({ clock }) => {
      await clock.advance(1000);
      expect(now().instant().epochMilliseconds).toBe(1000);
      expect(String(now().plainDateTimeISO('UTC'))).toBe('1970-01-01T00:00:01');
    });
    expect(now().instant().epochMilliseconds).toBeGreaterThan(1000);
  });

  test('stays real if it is left out', () =>
    withContext({ fixtures: { clock: fakeClock({ now: 0, toNotFake: ['Temporal'] }) } }, () =>
      expect(now().instant().epochMilliseconds).toBeGreaterThan(0),
    ));
});
