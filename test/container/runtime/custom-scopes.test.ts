import { AsyncLocalStorage } from 'node:async_hooks';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  Autowired,
  bean,
  BeanScope,
  Component,
  ContextClosedEvent,
  EventListener,
  lazy,
  PostConstruct,
  PreDestroy,
  providerOf,
  scan,
  Scope,
  ScopeInstance,
  type Provider,
} from 'beanbed';
import { mockBean, replaceBean, spyBean, verifyWiring, withContext } from 'beanbed/vitest';
import { beforeEach, describe, expect, test } from 'vitest';
import { failure, gate, start, startFailure, tick } from '../support.js';

const storage = new AsyncLocalStorage<ScopeInstance>();
class JobScope extends BeanScope {
  static override scopeName = 'job';
  static override hint = 'Use inJob().';
  current() {
    return storage.getStore();
  }
}
async function inJob<T>(body: (job: ScopeInstance) => T) {
  const job = new ScopeInstance();
  try {
    return await storage.run(job, body, job);
  } finally {
    await job.close();
  }
}

let log: string[];
beforeEach(() => void (log = []));

class Pool {
  @PreDestroy() stop() {
    log.push('pool');
  }
}
@Scope('job')
class Counter {
  #count = 0;
  @Autowired() pool!: Pool;
  next() {
    return ++this.#count;
  }
  @PreDestroy() async stop() {
    await tick();
    log.push('counter');
  }
}
class Worker {
  @Autowired() counter!: Counter;
  @PreDestroy() stop() {
    log.push('worker');
  }
}
const base = [JobScope, Pool];
const proxied = bean(Counter, { proxy: true });

describe('a custom scope', () => {
  test('has one bean for each instance, and destroys consumers first', async () => {
    const context = await start([...base, Counter, bean(Worker, { scope: 'job' })]);
    for (let round = 0; round < 2; round++) {
      await inJob(() =>
        expect([context.getBean(Worker).counter.next(), context.getBean(Counter).next()]).toEqual([
          1, 2,
        ]),
      );
      expect(log.splice(0)).toEqual(['worker', 'counter']);
    }
    expect(context.describe().beans.find(({ name }) => name === 'counter')).toMatchObject({
      scope: 'job',
      created: false,
    });
  });

  test('is inactive outside, after its end, and once its beans are destroyed', async () => {
    const context = await start([...base, Counter]);
    expect((await failure(() => context.getBean(Counter))).message).toContain('Use inJob().');
    const ended = await inJob((job) => {
      job.onClose(async () =>
        log.push((await failure(() => storage.run(job, () => context.getBean(Counter)))).code),
      );
      context.getBean(Counter);
      return job;
    });
    expect(log).toEqual(['counter', 'SCOPE_INACTIVE']);
    expect((await failure(() => storage.run(ended, () => context.getBean(Counter)))).code).toBe(
      'SCOPE_INACTIVE',
    );
  });

  test('shares one async creation inside an instance, and none between them', async () => {
    const context = await start([
      JobScope,
      bean('slow', { scope: 'job', factory: () => tick().then(() => ({})) }),
    ]);
    const pair = () =>
      inJob(() => Promise.all([context.getBeanAsync('slow'), context.getBeanAsync('slow')]));
    const beans = (await Promise.all([pair(), pair(), pair()]))
      .map((both) => [...new Set(both)])
      .flat();
    expect(beans).toHaveLength(3);
    expect(new Set(beans).size).toBe(3);
  });

  test('resolves a cycle that an init callback closes after an await', async () => {
    @Scope('job')
    class First {
      @Autowired(providerOf('second')) provider!: Provider<{ first: First }>;
      second!: { first: First };
      @PostConstruct() async load() {
        await tick();
        this.second = await this.provider.getAsync();
      }
    }
    @Scope('job')
    class Second {
      @Autowired() first!: First;
    }
    const context = await start([JobScope, First, Second]);
    const first = await inJob(() => context.getBeanAsync(First));
    expect(first.second.first).toBe(first);
  });

  test.each(['scope', 'context'])(
    'destroys a bean that was being built when the %s closed',
    async (which) => {
      const { open, opened } = gate();
      const factory = () => opened.then(() => ({ close: () => log.push('closed') }));
      const context = await start([JobScope, bean('slow', { scope: 'job', factory })]);
      const job = new ScopeInstance();
      const building = storage.run(job, () => context.getBeanAsync('slow'));
      const closing = (which === 'scope' ? job : context).close();
      await tick();
      open();
      await Promise.all([building, closing]);
      expect(log).toEqual(['closed']);
      await Promise.all([job.close(), context.close()]);
      expect(log).toEqual(['closed']);
    },
  );

  test('keeps the order when it closes while the context does', async () => {
    const job = new ScopeInstance();
    class Closer {
      @PreDestroy() async stop() {
        void job.close();
        await Promise.resolve();
        await Promise.resolve();
      }
    }
    const context = await start([...base, Counter, bean(Closer, { lazy: true })]);
    storage.run(job, () => context.getBean(Counter));
    context.getBean(Closer);
    await context.close();
    expect(log).toEqual(['counter', 'pool']);
  });

  test('can be closed by a listener of ContextClosedEvent', async () => {
    const job = new ScopeInstance();
    class Closer {
      @EventListener(ContextClosedEvent) async closed() {
        await job.close();
        log.push('job closed');
      }
    }
    const context = await start([...base, Counter, Closer]);
    storage.run(job, () => context.getBean(Counter));
    await context.close();
    expect(log).toEqual(['counter', 'job closed', 'pool']);
  });

  test.each(['scope', 'context'])(
    'lets a destroy callback use a proxy of its own instance when the %s closes',
    async (which) => {
      @Scope('job')
      class Saver {
        @Autowired() counter!: Counter;
        @PreDestroy() save() {
          log.push(`saved ${this.counter.next()}`);
        }
      }
      const context = await start([...base, proxied, Saver]);
      const job = new ScopeInstance();
      storage.run(job, () => context.getBean(Saver).counter.next());
      await (which === 'scope' ? job : context).close();
      expect(log.slice(0, 2)).toEqual(['saved 2', 'counter']);
    },
  );

  test('reports every failure of closing, once', async () => {
    const close = () => {
      throw new Error('bean');
    };
    const context = await start([
      JobScope,
      bean('bad', { scope: 'job', factory: () => ({ close }) }),
    ]);
    const job = new ScopeInstance();
    job.onClose(() => Promise.reject(new Error('callback')));
    job.onClose(() => log.push('withdrawn'))();
    storage.run(job, () => context.getBean('bad'));
    expect((await failure(() => job.close())).problems).toHaveLength(2);
    await Promise.all([job.close(), context.close()]);
    expect(log).toEqual([]);
  });

  test('keeps its beans from destroyBean', async () => {
    const context = await start([...base, Counter]);
    await inJob(() =>
      expect(context.destroyBean(context.getBean(Counter))).rejects.toThrow('until its job ends'),
    );
  });

  test('serves a child, and its beans', async () => {
    const parent = await start([...base, Counter]);
    const child = await start([bean(Worker, { scope: 'job' })], { parent });
    await inJob(() => expect(child.getBean(Worker).counter).toBe(parent.getBean(Counter)));
    expect(log).toEqual(['worker', 'counter']);
  });

  test('keeps nothing of an instance that has closed', async () => {
    setFlagsFromString('--expose-gc');
    const context = await start([...base, proxied, Worker]);
    const refs: WeakRef<object>[] = [];
    for (let round = 0; round < 20; round++) {
      await inJob((job) => {
        context.getBean(Worker).counter.next();
        refs.push(new WeakRef(job), new WeakRef(context.getBean(Counter)));
      });
    }
    await tick();
    runInNewContext('gc')();
    expect(refs.slice(0, -2).filter((ref) => ref.deref())).toEqual([]);
  });
});

describe('a longer-lived consumer', () => {
  test('is a wiring error with remedies, also through a prototype', async () => {
    expect((await startFailure([...base, Counter, Worker])).message).toMatch(
      /proxy: true[^]*providerOf[^]*@Lookup/,
    );
    const config = [
      ...base,
      Counter,
      bean(Worker, { scope: 'prototype' }),
      bean('boss', { lazy: true, inject: [Worker], factory: (worker: Worker) => ({ worker }) }),
    ];
    expect((await failure(() => verifyWiring({ config }))).code).toBe('SCOPE_MISMATCH');
    const context = await start([
      ...config,
      bean('late', { value: { postProcessAfterInstantiation() {} } }),
    ]);
    await inJob(async () => {
      context.getBean(Worker);
      expect((await failure(() => context.getBean('boss'))).code).toBe('SCOPE_MISMATCH');
    });
  });

  test.each([
    ['a scoped proxy', [proxied, Worker]],
    [
      'lazy()',
      [
        Counter,
        bean('worker', { inject: [lazy(Counter)], factory: (counter: Counter) => ({ counter }) }),
      ],
    ],
  ])('reaches the bean of each concurrent instance through %s', async (_, config) => {
    const { counter } = (await start([...base, ...config])).getBean<Worker>('worker');
    const count = () =>
      inJob(async () => [counter.next(), await tick().then(() => counter.next())]);
    expect(await Promise.all([count(), count()])).toEqual([
      [1, 2],
      [1, 2],
    ]);
    expect(counter instanceof Counter).toBe(true);
    expect(() => counter.next()).toThrow('not active');
  });

  test('gets one new prototype for each call on a proxy, which a scan can ask for', async () => {
    let built = 0;
    @Component()
    @Scope('prototype')
    class Ticket {
      id = ++built;
      read() {
        return this.id;
      }
    }
    class Desk {
      @Autowired() ticket!: Ticket;
    }
    const { ticket } = (
      await start([Desk, scan({ modules: [{ Ticket }], scopedProxy: true })])
    ).getBean(Desk);
    expect([ticket.read(), ticket.read()]).toEqual([1, 2]);
  });
});

describe('a scoped bean in a test', () => {
  const config = [...base, proxied, Worker];

  test('is one mock, with no scope needed', () =>
    withContext(
      { config, fixtures: { counter: mockBean(Counter), worker: Worker } },
      ({ counter, worker }) => expect(worker.counter).toBe(counter),
    ));

  test('keeps its scope when a class replaces it', () => {
    class Double extends Counter {
      override next() {
        return super.next() * 2;
      }
    }
    return withContext(
      {
        config,
        lazy: true,
        fixtures: { counter: replaceBean(Counter, { class: Double }), worker: Worker },
      },
      async ({ worker }) => {
        expect([
          await inJob(() => worker.counter.next()),
          await inJob(() => worker.counter.next()),
        ]).toEqual([2, 2]);
      },
    );
  });

  test('is spied on in each instance', () =>
    withContext(
      { config, fixtures: { counter: spyBean(Counter), worker: Worker } },
      ({ counter, worker }) =>
        inJob(() => {
          worker.counter.next();
          expect(counter.next).toHaveBeenCalledTimes(1);
        }),
    ));
});
