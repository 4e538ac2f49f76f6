import { bean } from 'beanbed';
import { fakeClock as sinonClock } from 'beanbed/sinon';
import { fakeClock as runnerClock, openContext, withContext } from '#adapter';
import { describe, expect, mocker, test } from '#runner';
import { failure } from '../../support/kit.js';

const real = { setTimeout, clearTimeout, setInterval, setImmediate, Date };
const realSignal = AbortSignal.timeout;
const faked = () =>
  Object.entries(real).flatMap(([name, value]) =>
    Reflect.get(globalThis, name) === value ? [] : name,
  );
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

describe.each([
  ["the runner's", runnerClock],
  ["Sinon's", sinonClock],
])('%s fakeClock', (_, fakeClock) => {
  test('fakes only the date, and still advances and closes', async () => {
    const config = [bean('pool', { factory: () => ({ close: () => sleep(20) }) })];
    const fixtures = { clock: fakeClock({ now: 5, toFake: ['Date'] }) };
    await withContext({ config, fixtures }, async ({ clock }) => {
      expect(faked()).toEqual(['Date']);
      await new Promise((resolve) => AbortSignal.timeout(1).addEventListener('abort', resolve));
      await clock.advance(10);
      expect([Date.now(), clock.now()]).toEqual([15, 15]);
    });
    expect(faked()).toEqual([]);
  });

  test('fakes a timer function with the one that clears it', () =>
    withContext({ fixtures: { clock: fakeClock({ toFake: ['setTimeout'] }) } }, () =>
      expect(faked()).toEqual(['setTimeout', 'clearTimeout']),
    ));

  test('moves an interval when neither setTimeout nor Date is fake', () =>
    withContext({ fixtures: { clock: fakeClock({ toFake: ['setInterval'] }) } }, async (f) => {
      const beat = mocker.fn();
      setInterval(beat, 1000);
      await f.clock.advance(3000);
      expect(beat).toHaveBeenCalledTimes(3);
    }));

  test('leaves real what toNotFake lists', () =>
    withContext(
      { fixtures: { clock: fakeClock({ toNotFake: ['setImmediate', 'nextTick'] }) } },
      () => expect(faked()).toEqual(['setTimeout', 'clearTimeout', 'setInterval', 'Date']),
    ));

  test.each([
    [{ toFake: 'Date' }, 'must be an array of names'],
    [{ toFake: [] }, 'leaves nothing to fake'],
    [{ toFake: ['date'] }, /Did you mean.*Date/],
    [{ toNotFake: ['fetch'] }, 'It can fake setTimeout'],
    [{ toFake: ['nextTick'] }, 'always stays real'],
    [{ toFake: ['Date'], toNotFake: [] }, 'not both'],
    [{ toFake: ['requestIdleCallback'] }, 'this environment has none of'],
  ])('refuses %j', async (options, message) => {
    const error = await failure(() =>
      openContext({ fixtures: { clock: fakeClock(options as never) } }),
    );
    expect(error.message).toMatch(message);
    expect(faked()).toEqual([]);
  });

  test('refuses two fixtures that want different things faked', async () => {
    const fixtures = { all: fakeClock(), date: fakeClock({ toFake: ['Date'] }) };
    expect((await failure(() => openContext({ fixtures }))).message).toContain('"all" and "date"');
  });

  test('moves AbortSignal.timeout', async () => {
    await withContext({ fixtures: { clock: fakeClock() } }, async ({ clock }) => {
      const signal = AbortSignal.timeout(60_000);
      await clock.advance(59_999);
      expect(signal.aborted).toBe(false);
      await clock.advance(1);
      expect(signal.reason.name).toBe('TimeoutError');
      expect(() => AbortSignal.timeout(-1)).toThrow('out of range');
    });
    expect(AbortSignal.timeout).toBe(realSignal);
  });

  test('names the pending timers when a start runs out of time', async () => {
    const config = [bean('slow', { factory: () => sleep(1500).then(() => ({})) })];
    const error = await failure(() =>
      openContext({ config, callbackTimeout: 30, fixtures: { clock: fakeClock() } }),
    );
    expect(error.code).toBe('CALLBACK_TIMEOUT');
    expect(error.message).toMatch(
      /1 timer pending:\n {2}setTimeout of 1500 ms .*choices.suite.ts:\d+/,
    );
  });
});

describe("the runner's own fake timers come back", () => {
  async function after(options: object, check: () => unknown) {
    mocker.useFakeTimers(options);
    try {
      await withContext({ fixtures: { clock: runnerClock() } }, async ({ clock }) => {
        const start = clock.now();
        await new Promise((resolve) => real.setTimeout(resolve, 20));
        expect(clock.now()).toBe(start);
      });
      await check();
    } finally {
      mocker.useRealTimers();
    }
  }

  test('following real time in their own steps', () =>
    after({ now: 0, shouldAdvanceTime: true, advanceTimeDelta: 7, advanceTimers: 7 }, async () => {
      await sleep(1);
      expect(Date.now() % 7).toBe(0);
    }));

  test('with their limit on loops', () =>
    after({ loopLimit: 13, timerLimit: 13 }, () => {
      setInterval(() => {}, 1);
      expect(() => mocker.runAllTimers()).toThrow('13 timers');
    }));

  test('faking what they faked', () =>
    after(
      {
        toFake: ['setInterval'],
        doNotFake: ['setTimeout', 'clearTimeout', 'setImmediate', 'Date'],
      },
      () => expect(faked()).toEqual(['setInterval']),
    ));
});
