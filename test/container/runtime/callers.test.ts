import {
  allOf,
  ApplicationContext,
  Autowired,
  bean,
  BeanScope,
  ContextClosedEvent,
  EventPublisher,
  lazy,
  Lazy,
  Scope,
  ScopeInstance,
} from 'beanbed';
import { mockBean, withContext } from 'beanbed/vitest';
import { describe, expect, test } from 'vitest';
import { failure, gate, start, startFailure, tick } from '../support.js';

/** A bean whose init callback awaits, and then uses the context. */
const asking = (name: string, use: (context: ApplicationContext) => unknown, options = {}) =>
  bean(name, {
    inject: [ApplicationContext],
    factory: (context) => ({ init: () => tick().then(() => use(context)) }),
    initMethod: 'init',
    ...options,
  });

class Pool {
  ready = false;
  async connect() {
    await tick();
    await tick();
    this.ready = true;
  }
}
const orders = bean('orders', { inject: [Pool], factory: (pool) => ({ ready: pool.ready }) });
const pools = {
  'an async factory': bean(Pool, {
    factory: () => tick().then(() => Object.assign(new Pool(), { ready: true })),
  }),
  'an async init callback': bean(Pool, { initMethod: 'connect' }),
};

describe.for(Object.entries(pools))('requests that overlap on a bean with %s', ([, pool]) => {
  test('share it when one callback makes both', async () => {
    const both = (context: ApplicationContext) =>
      Promise.all([context.getBeanAsync(Pool), context.getBeanAsync('orders')]);
    const context = await start([asking('warmUp', both), orders, pool]);
    expect(context.getBean('orders')).toEqual({ ready: true });
  });

  test("share it when one comes from a finished bean's background work", async () => {
    let found: Promise<unknown> | undefined;
    const eager = bean('eager', {
      inject: [ApplicationContext],
      factory: (context) => ({
        init: () => void (found = Promise.resolve().then(() => context.getBeanAsync('orders'))),
      }),
      initMethod: 'init',
    });
    await start([eager, pool, orders]);
    expect(await found).toEqual({ ready: true });
  });
});

describe('a true cycle after an await', () => {
  test('is reported beside a request that merely overlaps', async () => {
    const head = bean('head', {
      inject: [ApplicationContext],
      factory: (context) => tick().then(() => context.getBeanAsync('tail')),
    });
    const tail = bean('tail', { inject: ['head'], factory: () => ({}) });
    const both = (context: ApplicationContext) =>
      Promise.all([context.getBeanAsync(Pool), context.getBeanAsync('head')]);
    const config = [asking('warmUp', both), head, tail, pools['an async init callback']];
    expect((await startFailure(config)).code).toBe('CIRCULAR_DEPENDENCY');
  });

  test('gets the unfinished bean, also from work that its constructor began', async () => {
    class Cache {
      loading: Promise<unknown>;
      constructor(context: ApplicationContext) {
        this.loading = tick().then(() => context.getBeanAsync('loader'));
      }
      afterPropertiesSet() {
        return this.loading;
      }
    }
    const loader = bean('loader', { inject: [Cache], factory: (cache) => ({ cache }) });
    const context = await start([bean(Cache, { inject: [ApplicationContext] }), loader]);
    expect(context.getBean<{ cache: Cache }>('loader').cache).toBe(context.getBean(Cache));
  });
});

describe('a listener that close() waits for', () => {
  class Placed {}

  test.for([
    ['an event that was still being handled', Placed],
    ['ContextClosedEvent', ContextClosedEvent],
  ] as const)('can have beans built, on %s, and they are destroyed', async ([, event]) => {
    const log: string[] = [];
    const mailer = bean('mailer', {
      inject: [ApplicationContext],
      factory: (context) => ({
        async hear() {
          await tick();
          log.push(
            context.getBean('mail'),
            (await context.getBeanAsync<Pool>('outbox')).constructor.name,
          );
        },
      }),
      listeners: { hear: event },
    });
    const context = await start([
      mailer,
      bean('mail', { scope: 'prototype', factory: () => 'mail' }),
      bean('outbox', { lazy: true, factory: () => ({ close: () => log.push('closed') }) }),
    ]);
    context.publishEvent(new Placed());
    await context.close();
    expect(log).toEqual(['mail', 'Object', 'closed']);
  });

  test('is the only reason to build anything after close() was called', async () => {
    const { open, opened } = gate();
    const context = await start([
      bean('slow', { lazy: true, factory: () => opened.then(() => ({})) }),
      bean('late', { lazy: true, factory: () => ({}) }),
    ]);
    const slow = context.getBeanAsync('slow');
    const closing = context.close();
    expect((await failure(() => context.getBean('late'))).code).toBe('CONTEXT_CLOSED');
    open();
    await Promise.all([slow, closing]);
  });
});

test('a @Lazy point fetches a prototype on each use, and lazy() once', async () => {
  let made = 0;
  @Scope('prototype')
  class Ticket {
    #id = ++made;
    read() {
      return this.#id;
    }
  }
  class Desk {
    @Lazy() @Autowired() fresh!: Ticket;
    @Lazy() @Autowired(allOf(Ticket)) all!: Ticket[];
    @Autowired(lazy(Ticket)) kept!: Ticket;
  }
  const { fresh, all, kept } = (await start([Desk, Ticket])).getBean(Desk);
  const reads = [fresh, fresh, kept, kept].map((ticket) => ticket.read());
  expect([...reads, all[0]!.read(), all[0]!.read()]).toEqual([1, 2, 3, 3, 4, 5]);
});

describe('setApplicationEventPublisher', () => {
  class Sender {
    calls: string[] = [];
    publisher!: EventPublisher;
    setApplicationContext() {
      this.calls.push('context');
    }
    setApplicationEventPublisher(publisher: EventPublisher) {
      this.publisher = publisher;
      this.calls.push('publisher');
    }
    setEnvironment() {
      this.calls.push('environment');
    }
  }

  test('is called between the environment and the context', async () => {
    const context = await start([Sender]);
    expect(context.getBean(Sender).calls).toEqual(['environment', 'publisher', 'context']);
    expect(context.getBean(Sender).publisher).toBe(context);
  });

  test("gets a test's mock", () =>
    withContext(
      { config: [Sender], fixtures: { sender: Sender, publisher: mockBean(EventPublisher) } },
      ({ sender, publisher }) => expect(sender.publisher).toBe(publisher),
    ));
});

test.for([
  ['cache', 'greeter'],
  ['greeter', 'cache'],
])('a singleton cannot keep a scoped bean through prototypes, given %s first', async (inject) => {
  class Jobs extends BeanScope {
    static override scopeName = 'job';
    instance = new ScopeInstance();
    current() {
      return this.instance;
    }
  }
  const made = (name: string, scope: string, inject: string[]) =>
    bean(name, { scope, lazy: true, inject, factory: () => ({}) });
  const context = await start([
    Jobs,
    made('user', 'job', []),
    made('name', 'prototype', ['user']),
    made('greeter', 'prototype', ['name']),
    made('cache', 'singleton', ['greeter']),
    made('handler', 'job', inject),
  ]);
  expect((await failure(() => context.getBean('handler'))).code).toBe('SCOPE_MISMATCH');
  expect(context.getBean('greeter')).toEqual({});
});

describe('a bean whose argument is being built', () => {
  const shop = bean('shop', { inject: ['stock'], factory: (stock) => ({ stock }) });

  test('is a cycle for that argument', async () => {
    const error = await startFailure([
      shop,
      asking('stock', (context) => context.getBeanAsync('shop')),
    ]);
    expect(error.message).toContain('Circular dependency: shop → stock → shop');
  });

  test.for([
    ['is built once', () => ({}), 'fulfilled'],
    ['fails with it', () => Promise.reject(new Error('no stock')), 'rejected'],
  ] as const)('%s, for a request that comes meanwhile', async ([, finish, status]) => {
    let asked!: Promise<PromiseSettledResult<unknown>[]>;
    const eager = bean('eager', {
      inject: [ApplicationContext],
      factory(context) {
        asked = Promise.resolve().then(() => Promise.allSettled([context.getBeanAsync('shop')]));
        return {};
      },
    });
    const stock = bean('stock', { factory: () => tick().then(finish) });
    const [started] = await Promise.allSettled([start([eager, shop, stock])]);
    const [found] = await asked;
    expect([started.status, found!.status]).toEqual([status, status]);
    if (started.status === 'fulfilled')
      expect(found).toHaveProperty('value', started.value.getBean('shop'));
    else expect(found).toHaveProperty('reason.message', expect.stringContaining('no stock'));
  });
});
