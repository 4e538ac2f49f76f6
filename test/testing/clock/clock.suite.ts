import { bean, token } from 'beanbed';
import * as onSinon from 'beanbed/sinon';
import { fakeClock as runnerClock, openContext, withContext, type Fixture } from '#adapter';
import { afterEach, describe, expect, mocker, test } from '#runner';
import { failure, thrownBy } from '../../support/kit.js';

const globals = () => [setTimeout, setInterval, setImmediate, Date, performance, process.hrtime];
const real = globals();
const realSetTimeout = setTimeout;
const realSleep = (ms: number) => new Promise((resolve) => realSetTimeout(resolve, ms));
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const HOUR = 3_600_000;
const START = Date.UTC(2030, 0, 31);

const closing = (close: () => unknown) => bean('resource', { factory: () => ({ close }) });

afterEach(() => {
  globals().forEach((value, index) => expect(value === real[index]).toBe(true));
});

describe.each([
  ["the runner's", runnerClock, onSinon.fakeClock],
  ["Sinon's", onSinon.fakeClock, runnerClock],
])('%s fakeClock', (_, fakeClock, otherClock) => {
  const fixtures = { clock: fakeClock({ now: START }) };

  test.each([new Date(START), START, '2030-01-31T00:00:00Z', '2030-01-31'])(
    'is at %s before beans start',
    async (now) => {
      const Started = token<number>('Started');
      const config = [bean(Started, { factory: () => Date.now() })];
      await withContext({ config, fixtures: { at: Started, clock: fakeClock({ now }) } }, (f) =>
        expect([f.at, f.clock.now()]).toEqual([START, START]),
      );
    },
  );

  test('starts at the present by default, and can start at 0', async () => {
    const before = Date.now();
    const startOf = (now?: number) =>
      withContext({ fixtures: { clock: fakeClock({ now }) } }, (f) => f.clock.now());
    expect(await startOf()).toBeGreaterThanOrEqual(before);
    expect(await startOf(0)).toBe(0);
  });

  test.each(['tomorrow', 'May 1', '2030-13-01', NaN, new Date(NaN), null])(
    'refuses to start at %s',
    async (now) => {
      const error = await failure(() => fakeClock({ now: now as never }));
      expect(error.message).toContain('"now" of fakeClock() must be a valid Date');
    },
  );

  test.each([-1, NaN, Infinity, '5'])('refuses to advance by %s', (ms) =>
    withContext({ fixtures }, async ({ clock }) => {
      expect((await failure(() => clock.advance(ms as number))).code).toBe('INVALID_OPTION');
    }),
  );

  test('runs chained timers, immediates, Date and performance as it advances', () =>
    withContext({ fixtures }, async ({ clock }) => {
      const log: unknown[] = [];
      const mark = performance.now();
      setImmediate(() => log.push('immediate'));
      void sleep(10)
        .then(() => sleep(20))
        .then(() => log.push(Date.now() - START));
      await realSleep(5);
      expect(log).toEqual([]);
      await clock.advance(30);
      expect(log).toEqual(['immediate', 30]);
      expect([clock.now() - START, performance.now() - mark]).toEqual([30, 30]);
    }));

  test('leaves nextTick and microtasks real', () =>
    withContext({ fixtures }, async ({ clock }) => {
      await new Promise((resolve) => process.nextTick(resolve));
      await new Promise<void>((resolve) => queueMicrotask(resolve));
      expect(clock.now()).toBe(START);
    }));

  test('is one clock however many fixtures ask', async () => {
    const two = { first: otherClock(), second: fixtures.clock };
    await withContext({ fixtures: two }, async ({ first, second }) => {
      await first.advance(5);
      expect([first.now(), second.now()]).toEqual([START + 5, START + 5]);
    });
    const clash = { ...fixtures, other: fakeClock({ now: 1 }) };
    const error = await failure(() => openContext({ fixtures: clash }));
    expect(error.message).toContain('"clock" and "other" start');
  });

  test('is refused to a concurrent test, and stays with the first', () =>
    withContext({ fixtures }, async ({ clock }) => {
      for (const late of [fakeClock(), otherClock()]) {
        const error = await failure(() => openContext({ fixtures: { late } }));
        expect(error.code).toBe('CLOCK_IN_USE');
        expect(error.message).toMatch(/Two concurrent tests.*"late".*"clock"/);
      }
      await Promise.all([sleep(HOUR), clock.advance(HOUR)]);
      expect(Date.now()).toBe(START + HOUR);
    }));

  test("cannot move the next test's time", async () => {
    const stale = await withContext({ fixtures }, ({ clock }) => clock);
    await withContext({ fixtures }, async ({ clock }) => {
      expect((await failure(() => stale.advance(1))).code).toBe('CONTEXT_CLOSED');
      expect(clock.now()).toBe(START);
    });
  });

  describe('during teardown', () => {
    async function timeToClose(close: () => Promise<unknown>, body = () => {}) {
      let took = NaN;
      const config = [closing(() => close().then(() => (took = Date.now() - START)))];
      await withContext({ config, fixtures }, body);
      return took;
    }

    test('fires a long timer', async () => {
      expect(await timeToClose(() => sleep(HOUR))).toBe(HOUR);
    });

    test('fires chained timers', async () => {
      const chain = async () => {
        for (let step = 0; step < 30; step++) await sleep(HOUR);
      };
      expect(await timeToClose(chain)).toBe(30 * HOUR);
    });

    test('reaches a long timer behind a busy interval', async () => {
      const took = await timeToClose(
        () => sleep(HOUR),
        () => void setInterval(() => {}, 100),
      );
      expect(took).toBe(HOUR);
    });

    test('lets real work finish without spinning on an interval', async () => {
      let ticks = 0;
      const took = await timeToClose(
        () => realSleep(50),
        () => void setInterval(() => ticks++, 1000),
      );
      expect(took).toBe(ticks * 1000);
      expect(ticks).toBeLessThan(100);
    });

    test.each([
      ['a timeout', (fire: () => void) => setTimeout(fire, 24 * HOUR)],
      ['an interval', (fire: () => void) => setInterval(fire, 24 * HOUR)],
    ])('does not fire %s for tomorrow while it waits for real work', async (_, set) => {
      const timer = mocker.fn();
      const close = () => {
        set(timer);
        return realSleep(40);
      };
      expect(await timeToClose(close, () => void set(timer))).toBe(0);
      expect(timer).not.toHaveBeenCalled();
    });

    test('fires an earlier timer that it waits for, and none after that', async () => {
      let flushed: Promise<unknown>;
      const took = await timeToClose(
        () => flushed.then(() => realSleep(20)),
        () => {
          flushed = sleep(HOUR);
          void sleep(24 * HOUR);
        },
      );
      expect(took).toBe(HOUR);
    });

    test('does not abort real work that has a timeout signal', async () => {
      let signal: AbortSignal | undefined;
      await timeToClose(() => ((signal = AbortSignal.timeout(5000)), realSleep(40)));
      expect(signal?.aborted).toBe(false);
    });

    test('runs for a beforeClose callback of a later fixture', async () => {
      let drained = false;
      const drain: Fixture<null> = {
        prepare({ beforeClose }) {
          beforeClose(() => sleep(5000).then(() => (drained = true)));
          return () => null;
        },
      };
      await withContext({ fixtures: { ...fixtures, drain } }, () => {});
      expect(drained).toBe(true);
    });

    test('fires nothing when no callback waits', async () => {
      const timer = mocker.fn();
      await timeToClose(
        async () => {},
        () => void setTimeout(timer, 1),
      );
      await realSleep(20);
      expect(timer).not.toHaveBeenCalled();
    });

    test('reports a timer that throws', async () => {
      const error = await thrownBy(() =>
        timeToClose(
          () => sleep(10),
          () => void setTimeout(() => JSON.parse('{'), 5),
        ),
      );
      expect(error.message).toMatch(/"clock" failed.*JSON/);
    });
  });

  describe('gives real timers back', () => {
    const broken = () => {
      throw new Error('broken');
    };

    test('after a failed start whose teardown waits', async () => {
      const config = [closing(() => sleep(HOUR)), bean('bad', { factory: broken })];
      expect((await failure(() => openContext({ config, fixtures }))).code).toBe('CREATION_FAILED');
    });

    test('after a throwing teardown', async () => {
      const run = () => withContext({ config: [closing(broken)], fixtures }, () => {});
      expect((await failure(run)).code).toBe('DESTROY_FAILED');
    });

    test('after the sandbox has spied on a fake timer', () =>
      withContext({ fixtures: { box: onSinon.sandbox(), ...fixtures } }, ({ box }) => {
        const spy = box.spy(globalThis, 'setInterval');
        setInterval(() => {}, 1);
        expect(spy.callCount).toBe(1);
      }));

    test('after the test has overwritten a fake timer', () =>
      withContext({ fixtures }, () => {
        globalThis.setInterval = mocker.fn() as never;
        expect(Date.now()).toBe(START);
      }));
  });
});

describe("with the runner's fake timers on already", () => {
  async function whileFake(body: () => Promise<void>) {
    mocker.useFakeTimers({ now: 77 });
    try {
      await body();
      mocker.advanceTimersByTime(3);
      expect(Date.now()).toBe(80);
    } finally {
      mocker.useRealTimers();
    }
  }

  test("the runner's clock takes over, and hands them back", () =>
    whileFake(() =>
      withContext(
        { config: [closing(() => sleep(HOUR))], fixtures: { clock: runnerClock({ now: START }) } },
        async () => {
          await new Promise((resolve) => process.nextTick(resolve));
          expect(Date.now()).toBe(START);
        },
      ),
    ));

  test("Sinon's clock says what to change", () =>
    whileFake(async () => {
      const error = await failure(() => openContext({ fixtures: { clock: onSinon.fakeClock() } }));
      expect(error.code).toBe('CLOCK_IN_USE');
      expect(error.message).toContain('Remove the useFakeTimers() call');
    }));
});
