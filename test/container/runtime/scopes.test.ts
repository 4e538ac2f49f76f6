import { Autowired, bean, Component, DependsOn, Lazy, Scope } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start, startFailure } from '../support.js';

class Clock {}

describe('prototypes', () => {
  test('are built for each request and each injection, and not at start', async () => {
    let built = 0;
    @Scope('prototype')
    class Job {
      id = ++built;
    }
    @Lazy()
    class Queue {
      @Autowired() first!: Job;
      @Autowired() second!: Job;
    }
    const context = await start([Job, Queue]);
    expect(built).toBe(0);
    const queue = context.getBean(Queue);
    expect([queue.first.id, queue.second.id, context.getBean(Job).id]).toEqual([1, 2, 3]);
  });

  @Scope('prototype')
  @Component()
  class Job {
    constructor(
      readonly id: number | undefined,
      readonly clock: Clock,
    ) {}
  }

  test('take call arguments first and have the other parameters injected', async () => {
    const context = await start([Job, Clock]);
    expect(context.getBean(Job, 1).clock).toBe(context.getBean(Clock));
    expect(context.getBean(Job, 1).id).toBe(1);
    expect((await context.getBeanAsync(Job, 2)).id).toBe(2);
  });

  test('count undefined as an argument', async () => {
    const job = (await start([Job, Clock])).getBean(Job, undefined);
    expect([job.id, job.clock]).toStrictEqual([undefined, new Clock()]);
  });

  test('need no bean for a parameter that the call fills', async () => {
    const clock = new Clock();
    expect((await start([Job])).getBean(Job, 1, clock).clock).toBe(clock);
  });

  test('do not await a promise passed as an argument', async () => {
    const promise = Promise.resolve(1);
    expect((await start([Job, Clock])).getBean(Job, promise).id).toBe(promise);
  });

  test('read an inject list with no room for the arguments as the parameters after them', async () => {
    const factory = (id: number, clock: Clock) => [id, clock];
    const context = await start([
      Clock,
      bean('job', { scope: 'prototype', factory: factory, inject: [Clock] }),
    ]);
    expect(context.getBean('job', 7)).toStrictEqual([7, new Clock()]);
  });

  test('let arguments replace the first entries of a full inject list', async () => {
    const factory = (id: number, clock: Clock) => [id, clock];
    const context = await start([
      Clock,
      bean('id', { value: 0 }),
      bean('job', { scope: 'prototype', factory, inject: ['id', Clock] }),
    ]);
    expect(context.getBean('job')).toStrictEqual([0, new Clock()]);
    expect(context.getBean('job', 7)).toStrictEqual([7, new Clock()]);
  });

  test('say which parameter is unfilled when the arguments are left out', async () => {
    const context = await start([Job, Clock]);
    expect((await failure(() => context.getBean(Job))).message).toMatch(/argument 0/);
  });
});

describe('singletons', () => {
  test('refuse call arguments', async () => {
    const context = await start([Clock]);
    expect((await failure(() => context.getBean(Clock, 1))).message).toMatch(/singleton/);
  });

  test('wait for first use when @Lazy, unless an eager bean needs them', async () => {
    const log: string[] = [];
    @Lazy()
    class Idle {
      constructor() {
        log.push('idle');
      }
    }
    @Lazy()
    class Needed {
      constructor() {
        log.push('needed');
      }
    }
    class Eager {
      @Autowired() needed!: Needed;
    }
    const context = await start([Idle, Needed, Eager]);
    expect(log).toEqual(['needed']);
    expect(context.getBean(Idle)).toBe(context.getBean(Idle));
    expect(log).toEqual(['needed', 'idle']);
  });

  test('all wait for first use in a lazy context', async () => {
    let built = 0;
    const context = await start([bean('job', { factory: () => ++built })], { lazy: true });
    expect(built).toBe(0);
    expect(context.getBean('job')).toBe(1);
  });

  test('report a missing dependency on first use when lazy', async () => {
    const context = await start([
      bean('job', { lazy: true, factory: (clock: Clock) => ({ clock }), inject: [Clock] }),
    ]);
    const error = await failure(() => context.getBean('job'));
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toMatch(/Clock[^]*job/);
  });
});

describe('an unknown scope', () => {
  test('is refused at start with the ones that exist', async () => {
    const error = await failure(() => start([bean(Clock, { scope: 'prototyp' })]));
    expect(error.code).toBe('UNKNOWN_SCOPE');
    expect(error.message).toMatch(/"prototyp"[^]*prototype/);
  });
});

describe('@DependsOn', () => {
  test('starts the named beans first and destroys them last', async () => {
    const log: string[] = [];
    const resource = (name: string) =>
      bean(name, {
        lazy: true,
        factory: () => (log.push(`open ${name}`), { close: () => log.push(`close ${name}`) }),
      });
    @DependsOn('b', 'a')
    class App {
      constructor() {
        log.push('open app');
      }
      [Symbol.dispose]() {
        log.push('close app');
      }
    }
    await (await start([App, resource('a'), resource('b')])).close();
    expect(log).toEqual(['open b', 'open a', 'open app', 'close app', 'close a', 'close b']);
  });

  test('refuses a name that does not exist', async () => {
    @DependsOn('clok')
    class App {}
    const error = await startFailure([App, Clock]);
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('Did you mean "clock"?');
  });

  test('refuses a cycle', async () => {
    @DependsOn('egg')
    class Hen {}
    @DependsOn('hen')
    class Egg {}
    expect((await startFailure([Hen, Egg])).code).toBe('CIRCULAR_DEPENDENCY');
  });
});
