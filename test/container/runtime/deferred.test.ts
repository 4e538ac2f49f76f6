import {
  Autowired,
  bean,
  Component,
  Lazy,
  lazy,
  optional,
  type Provider,
  providerOf,
  Scope,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start, tick } from '../support.js';

class Counter {
  #count = 0;
  label = 'counter';
  get count() {
    return this.#count;
  }
  set count(count) {
    this.#count = count;
  }
  add() {
    return ++this.#count;
  }
}

describe('a lazy proxy', () => {
  @Component({ inject: [lazy(Counter)] })
  class User {
    constructor(readonly counter: Counter) {}
  }

  test('builds its bean on first use', async () => {
    let built = 0;
    const context = await start([
      User,
      bean(Counter, { lazy: true, factory: () => (built++, new Counter()) }),
    ]);
    const { counter } = context.getBean(User);
    expect(built).toBe(0);
    expect([counter.add(), counter.add(), built]).toEqual([1, 2, 1]);
  });

  test('comes from @Lazy on a field or parameter', async () => {
    let built = 0;
    @Component()
    class Decorated {
      @Autowired() @Lazy() field!: Counter;
      constructor(@Lazy() readonly argument: Counter) {}
    }
    const context = await start([
      Decorated,
      bean(Counter, { lazy: true, factory: () => (built++, new Counter()) }),
    ]);
    expect(built).toBe(0);
    const { field, argument } = context.getBean(Decorated);
    expect([field.add(), argument.add()]).toEqual([1, 2]);
  });

  test('forwards reads, writes and accessors over #private fields', async () => {
    const context = await start([User, Counter]);
    const { counter } = context.getBean(User);
    counter.count = 5;
    counter.label = 'changed';
    expect(counter.count).toBe(5);
    expect(context.getBean(Counter).add()).toBe(6);
    expect(context.getBean(Counter).label).toBe('changed');
  });

  test('answers instanceof, in and Object.keys as its bean does', async () => {
    const { counter } = (await start([User, Counter])).getBean(User);
    expect(counter instanceof Counter).toBe(true);
    expect('add' in counter).toBe(true);
    expect(Object.keys(counter)).toEqual(['label']);
  });

  test('works for a frozen bean', async () => {
    const value = new Counter();
    Object.freeze(value);
    const { counter } = (await start([User, bean(Counter, { value })])).getBean(User);
    expect({ ...counter }).toEqual({ label: 'counter' });
  });

  test('is not built by being injected next to an async bean', async () => {
    let built = 0;
    await start([
      bean('pair', { factory: (...pair: unknown[]) => pair, inject: ['slow', lazy(Counter)] }),
      bean('slow', { factory: async () => (await tick(), {}) }),
      bean(Counter, { lazy: true, factory: () => (built++, new Counter()) }),
    ]);
    expect(built).toBe(0);
  });

  test('reports a missing bean on first use', async () => {
    const { counter } = (await start([User])).getBean(User);
    expect((await failure(() => counter.add())).code).toBe('NO_SUCH_BEAN');
  });

  test('builds nothing after close', async () => {
    const context = await start([User, bean(Counter, { lazy: true })]);
    const { counter } = context.getBean(User);
    await context.close();
    expect((await failure(() => counter.add())).code).toBe('CONTEXT_CLOSED');
  });
});

describe('a provider', () => {
  class User {
    @Autowired(providerOf(Counter)) counters!: Provider<Counter>;
  }

  test('gives the singleton each time', async () => {
    const context = await start([User, Counter]);
    expect(context.getBean(User).counters.get()).toBe(context.getBean(Counter));
    expect(await context.getBean(User).counters.getAsync()).toBe(context.getBean(Counter));
  });

  test('gives a new prototype each time, with the arguments of the call', async () => {
    @Scope('prototype')
    @Component()
    class Job {
      constructor(
        readonly id: number,
        readonly counter: Counter,
      ) {}
    }
    class Queue {
      @Autowired(providerOf(Job)) jobs!: Provider<Job>;
    }
    const { jobs } = (await start([Queue, Job, Counter])).getBean(Queue);
    expect(jobs.get(1)).toMatchObject({ id: 1, counter: expect.any(Counter) });
    expect((await jobs.getAsync(2)).id).toBe(2);
  });

  test('needs getAsync for an async bean', async () => {
    const slow = bean(Counter, { scope: 'prototype', factory: async () => new Counter() });
    const { counters } = (await start([User, slow])).getBean(User);
    expect((await failure(() => counters.get())).code).toBe('ASYNC_BEAN');
    expect(await counters.getAsync()).toBeInstanceOf(Counter);
  });

  test('reports a missing bean on first use, or gives undefined when optional', async () => {
    class Tolerant {
      @Autowired(providerOf(optional(Counter))) counters!: Provider<Counter | undefined>;
    }
    const context = await start([User, Tolerant]);
    expect((await failure(() => context.getBean(User).counters.get())).code).toBe('NO_SUCH_BEAN');
    expect(context.getBean(Tolerant).counters.get()).toBeUndefined();
  });

  test('fails after close', async () => {
    const context = await start([User, Counter]);
    const { counters } = context.getBean(User);
    await context.close();
    expect((await failure(() => counters.get())).code).toBe('CONTEXT_CLOSED');
    await expect(counters.getAsync()).rejects.toMatchObject({ code: 'CONTEXT_CLOSED' });
  });
});
