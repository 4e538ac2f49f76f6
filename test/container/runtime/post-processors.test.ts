import {
  Autowired,
  bean,
  BeanPostProcessor,
  createContext,
  Lazy,
  Order,
  PostConstruct,
  PreDestroy,
  PriorityOrdered,
  Scope,
  type ApplicationContext,
  type Environment,
} from 'beanbed';
import { mockBean, replaceBean, spyBean, verifyWiring, withContext } from 'beanbed/vitest';
import { beforeEach, describe, expect, test } from 'vitest';
import { failure, start, startFailure, tick } from '../support.js';

let log: string[];
beforeEach(() => void (log = []));

class Clock {
  now() {
    return 1;
  }
}
class Shop {
  @Autowired() clock!: Clock;
  constructor() {
    log.push('construct');
  }
  @PostConstruct() open() {
    log.push('init');
  }
  @PreDestroy() shut() {
    log.push('destroy');
  }
  sell() {
    return 'sold';
  }
}
const HOOKS = [
  'postProcessBeforeInstantiation',
  'postProcessAfterInstantiation',
  'postProcessProperties',
  'postProcessBeforeInitialization',
  'postProcessAfterInitialization',
  'postProcessBeforeDestruction',
] as const;
const processor = (value: BeanPostProcessor, name = 'processor') => bean(name, { value });

describe.each(['sync', 'async'])('%s hooks', (mode) => {
  const onShop = (hook: string, action: (subject: never) => unknown): BeanPostProcessor => ({
    [hook]: (...args: unknown[]) => {
      if (args.at(-1) !== 'shop') return undefined;
      return mode === 'sync'
        ? action(args[0] as never)
        : tick().then(() => action(args[0] as never));
    },
  });

  test("run in Spring's order, around the aware callbacks", async () => {
    class Aware extends Shop {
      setApplicationContext(context: ApplicationContext) {
        log.push(`context ${context.containsBean(Clock)}`);
      }
      setEnvironment(environment: Environment) {
        log.push(`environment ${environment.activeProfiles}`);
      }
      setBeanName(name: string) {
        log.push(`name ${name}`);
      }
    }
    const all = Object.assign({}, ...HOOKS.map((hook) => onShop(hook, () => void log.push(hook))));
    const context = await start([bean('shop', { class: Aware }), Clock, processor(all)], {
      profiles: ['eu'],
    });
    await context.close();
    expect(log).toEqual([
      HOOKS[0],
      'construct',
      HOOKS[1],
      HOOKS[2],
      'name shop',
      'environment eu',
      'context true',
      HOOKS[3],
      'init',
      HOOKS[4],
      HOOKS[5],
      'destroy',
    ]);
  });

  test('may supply a bean, whose wiring only verifyWiring then checks', async () => {
    const supplied = { sell: () => 'supplied' };
    const config = [Shop, processor(onShop(HOOKS[0], () => supplied))];
    const context = await start(config);
    expect(context.getBean(Shop)).toBe(supplied);
    await context.close();
    expect(log).toEqual([]);
    expect((await failure(() => verifyWiring({ config }))).code).toBe('NO_SUCH_BEAN');
  });

  test('may skip injection, and otherwise meet its faults', async () => {
    const context = await start([Shop, processor(onShop(HOOKS[1], () => false))]);
    expect(context.getBean(Shop).clock).toBeUndefined();
    expect((await startFailure([Shop, processor(onShop(HOOKS[1], () => true))])).code).toBe(
      'NO_SUCH_BEAN',
    );
  });

  test('may change the values of fields', async () => {
    const clock = new Clock();
    const context = await start([
      Shop,
      Clock,
      processor(onShop(HOOKS[2], () => ({ clock, extra: 1 }))),
    ]);
    expect(context.getBean(Shop).clock).toBe(clock);
    expect(context.getBean(Shop)).toHaveProperty('extra', 1);
  });

  test('may replace a prototype, which destroyBean traces to the original', async () => {
    const context = await start([
      bean(Shop, { scope: 'prototype' }),
      Clock,
      processor(onShop(HOOKS[4], (inner) => ({ inner }))),
    ]);
    const shop = await context.getBeanAsync(Shop);
    expect(shop).toEqual({ inner: expect.any(Shop) });
    await context.destroyBean(shop);
    expect(log.at(-1)).toBe('destroy');
  });

  const boom = () => {
    throw new Error('boom');
  };
  describe.each(['singleton', 'prototype'])('that throw for a %s', (scope) => {
    test.each(HOOKS.slice(0, 5))('in %s leave nothing initialised', async (hook) => {
      const context = await start([
        bean(Shop, { scope, lazy: true }),
        Clock,
        processor(onShop(hook, boom)),
      ]);
      const error = await failure(() => context.getBeanAsync(Shop));
      expect(error.message).toContain(`Creating shop failed in processor.${hook}(): boom`);
      const expected = hook === HOOKS[4] ? ['init', 'destroy'] : [];
      expect(log.filter((entry) => entry !== 'construct')).toEqual(expected);
      await context.close();
      expect(log.filter((entry) => entry !== 'construct')).toEqual(expected);
    });
  });

  test('that throw before destruction stop no destroy callback', async () => {
    const context = await start([Shop, Clock, processor(onShop(HOOKS[5], boom))]);
    expect((await failure(() => context.close())).code).toBe('DESTROY_FAILED');
    expect(log.at(-1)).toBe('destroy');
  });
});

describe('post-processors', () => {
  class Recorder {
    postProcessAfterInitialization(_: unknown, name: string) {
      log.push(`${this.constructor.name} ${name}`);
    }
  }
  const seen = () => log.filter((entry) => entry.includes(' '));

  test('go by priority, then order, and each group processes the next', async () => {
    @Order(1)
    class Second extends Recorder {}
    @Order(2)
    class Third extends Recorder {}
    @PriorityOrdered(9)
    class First extends Recorder {}
    await start([Clock, Recorder, Third, Second, First]);
    expect(log).toEqual([
      'First second',
      'First third',
      'First recorder',
      'Second recorder',
      'Third recorder',
      'First clock',
      'Second clock',
      'Third clock',
      'Recorder clock',
    ]);
  });

  test('leave values, mocks and the beans of a parent or child alone', async () => {
    const parent = await start([
      bean('early', { class: Clock, lazy: true, autowireCandidate: false }),
    ]);
    await withContext(
      {
        parent,
        config: [Shop, Clock, Recorder, bean('port', { value: {} })],
        fixtures: { clock: mockBean(Clock) },
      },
      async ({ context }) => {
        context.getBean('early');
        await (
          await createContext({ parent: context, config: [bean('late', { class: Clock })] })
        ).close();
      },
    );
    expect(seen()).toEqual(['Recorder shop']);
  });

  test('work in a lazy slice, and see spies and replacement classes', async () => {
    class Stopped extends Clock {}
    const fixtures = { shop: spyBean(Shop), clock: replaceBean(Clock, { class: Stopped }) };
    await withContext(
      {
        lazy: true,
        config: [Shop, Clock, Recorder, bean('idle', { factory: () => ({}) })],
        fixtures,
      },
      ({ shop }) => {
        shop.sell();
        expect(shop.sell).toHaveBeenCalledTimes(1);
      },
    );
    expect(seen()).toEqual(['Recorder clock', 'Recorder shop']);
  });

  test('can be mocked away, and cannot supply what a test replaces', async () => {
    const supplier = processor({ postProcessBeforeInstantiation: () => ({}) });
    const fixtures = { recorder: mockBean(Recorder), clock: replaceBean(Clock, { class: Clock }) };
    await withContext({ config: [Clock, Recorder, supplier], fixtures }, ({ clock }) =>
      expect(clock.now()).toBe(1),
    );
    expect(log).toEqual([]);
  });

  test('that a factory hides are an error, until it says what it provides', async () => {
    class Hidden extends Clock {
      postProcessAfterInitialization() {}
    }
    const factory = () => new Recorder();
    expect((await startFailure([bean('recorder', { factory })])).code).toBe('UNKNOWN_TYPE');
    expect((await startFailure([bean(Clock, { factory: () => new Hidden() })])).code).toBe(
      'UNKNOWN_TYPE',
    );
    await start([Clock, bean('recorder', { factory, provides: BeanPostProcessor })]);
    expect(log).toEqual(['Recorder clock']);
  });

  test('do not await a bean that has a then', async () => {
    @Lazy()
    @Scope('prototype')
    class Query {
      then() {}
    }
    const context = await start([
      Query,
      processor({ postProcessAfterInitialization: (same) => same }),
    ]);
    expect(context.getBean(Query) instanceof Query).toBe(true);
  });
});

describe('a replacement in a cycle', () => {
  class Left {
    @Autowired('right') right!: { left: unknown };
    @PreDestroy() stop() {
      log.push('left');
    }
  }
  class Right {
    @Autowired('left') left!: unknown;
    @PreDestroy() stop() {
      log.push('right');
    }
  }
  const wrapper = {};
  const wrap = (_: unknown, name: string) => (name === 'left' ? wrapper : undefined);

  test('is an error, after which both beans are destroyed', async () => {
    const error = await startFailure([
      Left,
      Right,
      processor({ postProcessAfterInitialization: wrap }),
    ]);
    expect(error.message).toContain('getEarlyBeanReference');
    expect(log).toEqual(['right', 'left']);
  });

  test.each([wrap, () => undefined])('works with getEarlyBeanReference (%#)', async (after) => {
    const context = await start([
      Left,
      Right,
      processor({ getEarlyBeanReference: wrap, postProcessAfterInitialization: after }),
    ]);
    expect(context.getBean(Right).left).toBe(wrapper);
    expect(context.getBean('left')).toBe(wrapper);
  });
});

describe('what a post-processor gives', () => {
  const processor = (name: string, value: BeanPostProcessor) =>
    bean(BeanPostProcessor, { name, value });

  test('is initialised by its own callbacks when it replaces a bean before initialisation', async () => {
    class Stall {
      @PostConstruct() unfold() {
        log.push('unfold');
      }
    }
    const swap = processor('swap', {
      postProcessBeforeInitialization: (given) => (given instanceof Shop ? new Stall() : given),
    });
    await start([swap, Clock, Shop]);
    expect(log).toEqual(['construct', 'unfold']);
  });

  test('goes on to each later one after it has been awaited', async () => {
    const wrap = (name: string) =>
      processor(name, {
        postProcessAfterInitialization: async (given) => ({ [name]: given }),
      });
    const subject = bean('subject', { factory: () => ({ id: 1 }) });
    const context = await start([wrap('a'), wrap('b'), wrap('c'), subject]);
    expect(context.getBean('subject')).toEqual({ c: { b: { a: { id: 1 } } } });
  });

  test("never takes the place of a parent's bean", async () => {
    const parent = await start([Clock]);
    const supply = processor('supply', { postProcessBeforeInstantiation: () => new Clock() });
    const child = await start([supply], { parent });
    expect(child.getBean(Clock)).toBe(parent.getBean(Clock));
  });
});
