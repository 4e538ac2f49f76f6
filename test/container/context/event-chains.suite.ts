import {
  ApplicationListener,
  bean,
  Component,
  createContext,
  EventListener,
  EventPublisher,
  type BeanError,
} from 'beanbed';
import { mockBean, replaceBean, withContext } from '#adapter';
import { afterEach, beforeEach, describe, expect, mocker, test } from '#runner';
import { failure, tick } from '../../support/kit.js';

class Ping {
  constructor(readonly left = Infinity) {}
}
class Pong {}

describe('an ApplicationListener', () => {
  class Plain {
    heard: unknown[] = [];
    onApplicationEvent(event: unknown) {
      this.heard.push(event);
    }
  }
  class Pings extends ApplicationListener<Ping> {
    static override readonly eventType = Ping;
    heard: unknown[] = [];
    onApplicationEvent(event: Ping) {
      this.heard.push(event);
    }
  }
  const heard = (entry: unknown, fixtures = {}) =>
    withContext({ config: [entry as never], fixtures }, ({ context }) => {
      context.publishEvent(new Ping());
      context.publishEvent(new Pong());
      return (context.getBean('it') as Plain).heard.map((event) => event!.constructor.name);
    });

  test('hears its eventType, however it is made', async () => {
    for (const source of [{ class: Pings }, { factory: () => new Pings() }, { value: new Pings() }])
      expect(await heard(bean('it', source))).toEqual(['Ping']);
  });

  test('hears everything through provides, and nothing for its method alone', async () => {
    const all = await heard(bean('it', { class: Plain, provides: ApplicationListener }));
    expect(all).toEqual(['ContextStartedEvent', 'Ping', 'Pong']);
    expect(await heard(bean('it', { class: Plain }))).toEqual([]);
  });

  test('hears once, and only what @EventListener names', async () => {
    class Pongs extends Pings {
      @EventListener(Pong) override onApplicationEvent(event: Ping) {
        this.heard.push(event);
      }
    }
    expect(await heard(bean('it', { class: Pongs }))).toEqual(['Pong']);
  });

  test("follows a replacement's own eventType", async () => {
    for (const type of [Ping, Pong]) {
      class Fake extends Plain {
        static eventType = [type];
      }
      const fixtures = { fake: replaceBean(Pings, { class: Fake }) };
      expect(await heard(bean(Pings, { name: 'it' }), fixtures)).toEqual([type.name]);
    }
  });

  test('passes its events to its mock', async () => {
    await withContext({ config: [Pings], fixtures: { pings: mockBean(Pings) } }, (f) => {
      f.context.publishEvent(new Ping());
      expect(f.pings.onApplicationEvent.mock.calls).toEqual([[new Ping()]]);
    });
  });

  test('is refused with an eventType that is no class', async () => {
    class Lost extends Plain {
      static eventType = undefined;
    }
    const error = await failure(() => heard(bean(Lost, { provides: ApplicationListener })));
    expect(error.message).toContain('Lost.eventType must be a class');
  });
});

describe("a listener's result", () => {
  @Component()
  class Pongs {
    count = 0;
    @EventListener(Pong) async on() {
      await tick();
      this.count++;
    }
  }
  const answering = (on: () => unknown, publishResult = true) =>
    bean('answers', { value: { on }, listeners: { on: [Ping, { publishResult }] } });

  test.each([
    ['an event', () => new Pong(), 1],
    ['an array', () => [new Pong(), null, new Pong()], 2],
    ['a set', () => new Set([new Pong()]), 1],
    ['a promise of an array', () => tick().then(() => [new Pong(), new Pong()]), 2],
    ['nothing', () => undefined, 0],
  ])('is published and waited for when it is %s', async (_name, on, count) => {
    const context = await createContext({ config: [Pongs, answering(on)] });
    const pongs = context.getBean(Pongs);
    await context.publishEventAsync(new Ping());
    expect(pongs.count).toBe(count);
    context.publishEvent(new Ping());
    await context.close();
    expect(pongs.count).toBe(2 * count);
  });

  test('is ignored without the option', async () => {
    await withContext({ config: [Pongs, answering(() => new Pong(), false)] }, async (f) => {
      await f.context.publishEventAsync(new Ping());
      expect(f.context.getBean(Pongs).count).toBe(0);
    });
  });

  test("goes to the parent from a parent's bean", async () => {
    const parent = await createContext({ config: [Pongs, answering(() => new Pong())] });
    await withContext({ parent, config: [bean(Pongs, { name: 'own' })] }, async ({ context }) => {
      await context.publishEventAsync(new Ping());
      expect([parent.getBean(Pongs).count, context.getBean<Pongs>('own').count]).toEqual([1, 0]);
    });
    await parent.close();
  });
});

describe('a listener that republishes its event', () => {
  type Echo = (events: EventPublisher, next: Ping) => unknown;
  async function echoing(echo: Echo, options = {}) {
    const calls = { count: 0 };
    const factory = (events: EventPublisher) => ({
      on({ left }: Ping) {
        calls.count++;
        return left > 0 ? echo(events, new Ping(left - 1)) : undefined;
      },
    });
    const listeners = { on: [Ping, { publishResult: true }] } as const;
    const config = [bean('echo', { inject: [EventPublisher], factory, listeners })];
    return { calls, context: await createContext({ config, ...options }) };
  }
  // Each look at the time finds five seconds gone, which spares the tests the real ten.
  let uptime;
  beforeEach(() => {
    let seconds = 0;
    uptime = mocker.spyOn(process, 'uptime').mockImplementation(() => (seconds += 5));
  });
  afterEach(() => uptime.mockRestore());
  const endless = /without end[^]*echo\.on\(\)/;
  const at = (events: EventPublisher, next: Ping) => events.publishEvent(next);
  const later: Echo = (events, next) => Promise.resolve().then(() => at(events, next));

  test.each<[string, Echo, number]>([
    ['at once', at, 300],
    ['as its result', (_events, next) => next, 300],
    ['as a promised result', (_events, next) => Promise.resolve(next), 3000],
    [
      'after an await',
      (events, next) => Promise.resolve().then(() => events.publishEventAsync(next)),
      3000,
    ],
  ])(
    '%s is stopped, unless the chain ends',
    async (_name, echo, depth) => {
      const { context, calls } = await echoing(echo);
      const error = await failure(() => context.publishEventAsync(new Ping()));
      expect(error.code).toBe('LISTENER_FAILED');
      expect(error.message).toMatch(endless);
      calls.count = 0;
      await context.publishEventAsync(new Ping(depth));
      expect(calls.count).toBe(depth + 1);
      await context.close();
    },
    60_000,
  );

  test.each<[string, () => void, (left: number) => unknown]>([
    ['is quick', () => uptime.mockReturnValue(0), () => undefined],
    ['lets timers fire', () => undefined, (left) => left % 500 === 0 && tick()],
  ])(
    'runs to its end, however long, if it %s',
    async (_name, setUp, pause) => {
      setUp();
      const { context, calls } = await echoing(async (events, next) => {
        await pause(next.left);
        await events.publishEventAsync(next);
      });
      await context.publishEventAsync(new Ping(30_000));
      expect(calls.count).toBe(30_001);
      await context.close();
    },
    60_000,
  );

  test.each([
    ['ends in a heap that was mostly full before', 0, undefined],
    ['is stopped once it fills the heap itself', 4, 'LISTENER_FAILED'],
  ])('%s', async (_name, growth, code) => {
    uptime.mockReturnValue(0);
    let used = 80;
    const heap = mocker
      .spyOn(process.getBuiltinModule('v8'), 'getHeapStatistics')
      .mockImplementation(() => ({ used_heap_size: (used += growth), heap_size_limit: 100 }));
    try {
      const { context } = await echoing((_events, next) => Promise.resolve(next));
      const error = await context.publishEventAsync(new Ping(30_000)).catch((it) => it);
      expect(error?.code).toBe(code);
      await context.close();
    } finally {
      heap.mockRestore();
    }
  });

  test('is stopped in every branch, even if errors are handled', async () => {
    const errors = new Set<BeanError>();
    const { context } = await echoing((events, next) => [at(events, next), at(events, next)], {
      eventErrorHandler: (error: BeanError) => void errors.add(error),
    });
    context.publishEvent(new Ping());
    expect([...errors].map(({ message }) => message)).toEqual([expect.stringMatching(endless)]);
    await context.close();
  });

  test.each<[string, Echo]>([
    ['a line', later],
    [
      'a tree',
      (events, next) => Promise.resolve().then(() => [at(events, next), at(events, next)]),
    ],
  ])(
    'fails the close when nobody awaits %s of calls',
    async (_name, echo) => {
      const { context } = await echoing(echo);
      context.publishEvent(new Ping());
      const { problems } = await failure(() => context.close());
      expect(problems.length).toBeLessThan(3);
      expect(problems[0]!.message).toMatch(endless);
    },
    60_000,
  );
});
