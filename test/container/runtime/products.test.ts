import {
  allOf,
  Autowired,
  bean,
  Bean,
  BeanPostProcessor,
  Configuration,
  EventListener,
  FactoryBean,
  lazy,
  mapOf,
  PostConstruct,
  PreDestroy,
  token,
  type ApplicationContext,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, startFailure } from '../support.js';

class Ping {}

describe('a product that is another bean', () => {
  function queueClass(log: string[]) {
    class Queue {
      @PostConstruct() start() {
        log.push('start');
      }
      @EventListener(Ping) hear() {
        log.push('hear');
      }
      @PreDestroy() stop() {
        log.push('stop');
      }
    }
    return Queue;
  }

  test.for(['singleton', 'prototype'])('has its callbacks once, if that is a %s', async (scope) => {
    const log: string[] = [];
    const Queue = queueClass(log);
    const config = [
      bean(Queue, { scope }),
      bean('holder', { inject: [Queue], factory: (queue) => ({ queue }) }),
      bean('jobs', { inject: ['holder'], factory: ({ queue }) => queue }),
    ];
    await (await start(config, { destroyPrototypes: true })).close();
    expect(log).toEqual(['start', 'stop']);
  });

  test.for([
    ['a prototype', { scope: 'prototype' }, ['dispose']],
    ['a value', { value: undefined }, ['dispose']],
    ['a class with close()', { class: undefined }, ['close']],
  ] as const)('is destroyed as a product, if that is %s', async ([, options, expected]) => {
    const log: string[] = [];
    class Client {
      close() {
        log.push('close');
      }
    }
    class Disposable {
      [Symbol.dispose]() {
        log.push('dispose');
      }
    }
    const way =
      'value' in options
        ? { value: new Disposable() }
        : 'class' in options
          ? { class: Client }
          : { class: Disposable, ...options };
    const context = await start([
      bean('first', way),
      bean('holder', { inject: ['first'], factory: (first) => ({ first }) }),
      bean('alias', { inject: ['holder'], factory: ({ first }) => first }),
    ]);
    await context.close();
    expect(log).toEqual(expected);
  });

  test('hears an event once', async () => {
    const log: string[] = [];
    const Queue = queueClass(log);
    const alias = bean(Queue, { name: 'jobs', inject: ['queue'], factory: (queue) => queue });
    (await start([Queue, alias])).publishEvent(new Ping());
    expect(log).toEqual(['start', 'hear']);
  });

  test("is left to the parent, if it is the parent's", async () => {
    const log: string[] = [];
    const Queue = queueClass(log);
    const parent: ApplicationContext = await start([Queue]);
    await (
      await start([bean('jobs', { factory: () => parent.getBean(Queue) })], { parent })
    ).close();
    expect(log).toEqual(['start']);
  });

  test('is not fetched, if it is a lazy proxy', async () => {
    const log: string[] = [];
    const Queue = queueClass(log);
    await start([
      bean(Queue, { lazy: true }),
      bean('holder', { inject: [lazy(Queue)], factory: (queue) => ({ queue }) }),
      bean('jobs', { inject: ['holder'], factory: ({ queue }) => queue }),
    ]);
    expect(log).toEqual([]);
  });

  test("outlives the alias's users", async () => {
    const log: string[] = [];
    const shared = { close: () => log.push('shared') };
    const context = await start([
      bean('user', {
        factory: () => ({ close: () => log.push('user') }),
        fields: { of: lazy('alias') },
      }),
      bean('first', { factory: () => shared }),
      bean('alias', { factory: () => shared }),
    ]);
    expect(context.getBean<{ of: typeof shared }>('user').of.close).toBeDefined();
    await context.close();
    expect(log).toEqual(['user', 'shared']);
  });
});

describe('an object that answers to every name', () => {
  function remote(calls: PropertyKey[], own: object = {}, more: ProxyHandler<object> = {}) {
    const get = (target: object, key: PropertyKey) =>
      Reflect.get(target, key) ?? (() => void calls.push(key));
    return new Proxy(own, { get, ...more });
  }

  test('is neither awaited nor given callbacks, whatever it says that it has', async () => {
    const calls: PropertyKey[] = [];
    class Client {
      constructor() {
        return remote(calls);
      }
    }
    const claiming = bean('claiming', { factory: () => remote(calls, {}, { has: () => true }) });
    await (
      await start([bean('plain', { factory: () => remote(calls) }), claiming, Client])
    ).close();
    expect(calls).toEqual([]);
  });

  test('gets those that it defines, and those that are named', async () => {
    const calls: PropertyKey[] = [];
    const factory = () => remote(calls, { close: () => calls.push('own close') });
    await (await start([bean('client', { factory, initMethod: 'connect' })])).close();
    expect(calls).toEqual(['connect', 'own close']);
  });

  test('is not a proxy that passes names on', async () => {
    const calls: string[] = [];
    const real = { close: () => calls.push('close') };
    const factory = () => new Proxy({}, { get: (_, key) => Reflect.get(real, key) });
    await (await start([bean('client', { factory })])).close();
    expect(calls).toEqual(['close']);
  });
});

describe('a product that is null', () => {
  class Rule {
    @EventListener(Ping) hear() {}
  }
  const callbacks = { initMethod: 'open', destroyMethod: 'shut' };
  const none = bean(Rule, { name: 'none', factory: () => null as never, ...callbacks });

  test('has no callbacks, and hears nothing', async () => {
    const context = await start([none]);
    context.publishEvent(new Ping());
    expect(context.getBean('none')).toBeNull();
    await context.close();
  });

  test('is in no collection', async () => {
    const engine = bean('engine', { inject: [allOf(Rule), mapOf(Rule)], factory: (...all) => all });
    const context = await start([none, Rule, engine]);
    const rule = context.getBean('rule');
    expect(context.getBean('engine')).toEqual([[rule], new Map([['rule', rule]])]);
    expect([...context.getBeansOfType(Rule).keys()]).toEqual(['rule']);
  });

  test('is no post-processor, and has no properties', async () => {
    const config = [
      bean(BeanPostProcessor, { factory: () => null as never }),
      bean('settings', { factory: () => null, configurationProperties: 'shop' }),
      Rule,
    ];
    const context = await start(config, { properties: { shop: { limit: 1 } } });
    expect(context.getBean('settings')).toBeNull();
  });
});

describe("a cycle through a factory bean's product", () => {
  const Pool = token<object>('Pool');
  class Monitor {
    @Autowired(Pool) pool!: object;
  }
  class Pools extends FactoryBean<object> {
    static override objectType = Pool;
    @Autowired() monitor!: Monitor;
    made = 0;
    getObject() {
      return { number: ++this.made };
    }
  }

  test.for([[[Pools, Monitor]], [[Monitor, Pools]]])(
    'starts in any order (%#)',
    async ([config]) => {
      const context = await start(config);
      expect(context.getBean(Monitor).pool).toBe(context.getBean(Pool));
      expect(context.getBean(Pools)).toMatchObject({ made: 1, monitor: context.getBean(Monitor) });
    },
  );

  test('is refused if it runs through constructors', async () => {
    const config = [
      bean(Pools, { inject: ['user'] }),
      bean('user', { inject: [Pool], factory: Object }),
    ];
    expect((await startFailure(config)).code).toBe('CIRCULAR_DEPENDENCY');
  });
});

test('a @Bean method that hands out a field of its configuration initialises nothing again', async () => {
  let starts = 0;
  class Queue {
    afterPropertiesSet() {
      starts++;
    }
  }
  @Configuration()
  class Jobs {
    @Autowired() queue!: Queue;
    @Bean({ type: token('Jobs') }) backlog() {
      return this.queue;
    }
  }
  await start([Queue, Jobs]);
  expect(starts).toBe(1);
});
