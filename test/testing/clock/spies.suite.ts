import { fakeClock as sinonClock } from 'beanbed/sinon';
import { fakeClock as runnerClock, withContext } from '#adapter';
import { afterEach, describe, expect, mocker, test } from '#runner';

const real = { setTimeout, setInterval, Date };
afterEach(() => void Object.assign(globalThis, real));

describe.each([
  ["the runner's", runnerClock],
  ["Sinon's", sinonClock],
])('after a spy on a global of %s fakeClock is restored', (_, fakeClock) => {
  const fixtures = { clock: fakeClock({ now: 0 }) };

  test.each(['setTimeout', 'setInterval', 'Date'] as const)(
    '%s is real, and can be faked again',
    async (name) => {
      await withContext({ fixtures }, () => void mocker.spyOn(globalThis, name));
      mocker.restoreAllMocks();
      await new Promise((resolve) => setTimeout(resolve, 1));
      expect(Date.now()).toBeGreaterThan(0);
      await withContext({ fixtures }, async ({ clock }) => {
        const times: number[] = [];
        setTimeout(() => times.push(Date.now()), 10);
        setInterval(() => times.push(Date.now()), 15);
        await clock.advance(20);
        expect(times).toEqual([10, 15]);
      });
    },
  );
});
