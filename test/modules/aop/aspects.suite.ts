import {
  Autowired,
  Bean,
  BeanScope,
  bean,
  Component,
  Configuration,
  createContext,
  EventListener,
  Lookup,
  marker,
  Order,
  PostConstruct,
  PreDestroy,
  Scope,
  ScopeInstance,
  Service,
  token,
} from 'beanbed';
import {
  After,
  AfterReturning,
  AfterThrowing,
  Around,
  Aspect,
  aspect,
  Before,
  enableAspects,
  type JoinPoint,
  type Pointcut,
  type ProceedingJoinPoint,
} from 'beanbed/aop';
import { mockBean, replaceBean, spyBean, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';

const log: string[] = [];
beforeEach(() => void log.splice(0));
const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
const Retry = marker<[times: number]>('Retry');

@Service({ name: ['till', 'register'] })
class Till {
  #total = 0;
  get total() {
    return this.#total;
  }
  set total(value: number) {
    this.#total = value;
  }
  add(amount: number) {
    log.push('add');
    if (amount < 0) throw new Error('negative');
    return (this.#total += amount);
  }
  @Retry(3)
  async pay(amount: number) {
    await tick();
    return this.add(amount);
  }
  later(amount: number) {
    return tick().then(() => this.add(amount));
  }
  reset() {
    this.#total = 0;
    return this;
  }
  async open() {
    return this;
  }
}

const tracing = (pointcut: Pointcut) =>
  aspect('trace', pointcut, {
    value: {
      before: (call: JoinPoint) => void log.push(`> ${call.beanName}.${String(call.method)}`),
    },
  });
const tillWith = async (advice: object, pointcut: Pointcut = Till) => {
  const context = await createContext({
    config: [Till, aspect('advice', pointcut, { value: advice })],
  });
  return { till: context.getBean(Till), context };
};

@Aspect()
class Everything {
  @AfterThrowing(Till) threw(_: JoinPoint, error: Error) {
    log.push(`threw ${error.message}`);
  }
  @After(Till) after() {
    log.push('after');
  }
  @AfterReturning(Till) returned(_: JoinPoint, result: unknown) {
    log.push(`returned ${result}`);
  }
  @Before(Till) before() {
    log.push('before');
  }
  @Around(Till) around(call: ProceedingJoinPoint) {
    log.push('around');
    return call.proceed();
  }
}

describe('advice', () => {
  test.each(['add', 'pay', 'later'] as const)("runs in Spring's order for %s()", (method) =>
    withContext({ config: [Till, Everything], fixtures: { till: Till } }, async ({ till }) => {
      expect(await till[method](2)).toBe(2);
      expect(log.splice(0)).toEqual(['around', 'before', 'add', 'returned 2', 'after']);
      await expect((async () => till[method](-1))()).rejects.toThrow('negative');
      expect(log).toEqual(['around', 'before', 'add', 'threw negative', 'after']);
    }),
  );

  test('nests aspects by @Order, unordered ones innermost', async () => {
    const named = (name: string, order?: number) =>
      aspect(name, Till, {
        ...(order ? { order } : {}),
        value: { before: () => log.push(`${name}>`), after: () => log.push(`<${name}`) },
      });
    @Aspect()
    @Order(1)
    class First {
      @Before(Till) enter() {
        log.push('a>');
      }
      @After(Till) leave() {
        log.push('<a');
      }
      @After(Till) leaveAgain() {
        log.push('<a2');
      }
    }
    const context = await createContext({ config: [Till, named('c'), named('b', 2), First] });
    expect(context.getBean(Till).add(1)).toBe(1);
    expect(log).toEqual(['a>', 'b>', 'c>', 'add', '<c', '<b', '<a', '<a2']);
  });

  test('retries with other arguments, and reads a marker', async () => {
    const { till } = await tillWith(
      {
        async around(call: ProceedingJoinPoint) {
          for (let amount = -2; ; amount++) {
            try {
              return await call.proceed([amount]);
            } catch (error) {
              if (log.length >= call.markerArgs(Retry)![0]) throw error;
            }
          }
        },
      },
      Retry,
    );
    expect(await till.pay(9)).toBe(0);
    expect(log).toEqual(['add', 'add', 'add']);
  });

  test('is awaited on an async method, and its throw becomes a rejection', async () => {
    const slow = (text: string) => () =>
      tick()
        .then(tick)
        .then(() => log.push(text));
    await (await tillWith({ before: slow('before'), after: slow('after') })).till.pay(1);
    expect(log).toEqual(['before', 'add', 'after']);
    const { till } = await tillWith({
      before() {
        throw new Error('denied');
      },
    });
    await expect(till.pay(1)).rejects.toThrow('denied');
    expect(till.total).toBe(0);
  });

  test('cannot make a synchronous method wait', async () => {
    const guarded = await tillWith({ before: () => Promise.reject(new Error('denied')) });
    expect(() => guarded.till.add(1)).toThrow(/advice\.before\(\) on till\.add\(\).*not called/);
    expect(log).toEqual([]);
    const wrapped = await tillWith({ around: async (call: ProceedingJoinPoint) => call.proceed() });
    expect(() => wrapped.till.add(1)).toThrow('Declare the method async');
  });

  test('that is async after a synchronous method is awaited and reported by close()', async () => {
    const { till, context } = await tillWith({
      after: () => tick().then(() => Promise.reject(new Error('disk full'))),
    });
    expect(till.add(1)).toBe(1);
    await expect(context.close()).rejects.toThrow(
      /till\.add\(\) failed after the call had returned: disk full/,
    );
  });
});

describe('pointcuts', () => {
  const Audited = marker('Audited');
  const MONEY = token('money');
  @Audited()
  @Service({ name: 'safe', provides: MONEY })
  class Safe extends Till {}

  test.each<[string, Pointcut, string]>([
    ['a class and its subclasses', Till, 'till.add till.pay safe.add safe.pay'],
    ['a token', MONEY, 'safe.add safe.pay'],
    ['a marker on a method', Retry, 'till.pay safe.pay'],
    ['a marker on a class', Audited, 'safe.add safe.pay'],
    ['a stereotype', { marker: Service, method: 'add' }, 'till.add safe.add'],
    ['a method pattern', 'p*y', 'till.pay safe.pay'],
    ['a class pattern', 'S*.a*', 'safe.add'],
    ['an alias', { bean: 'reg*' }, 'till.add till.pay'],
    ['any of several', [Audited, 'add'], 'till.add safe.add safe.pay'],
    ['all but some', { and: [Till, Retry], not: Safe }, 'till.pay'],
    ['no overlapping ends', ['ad*dd', `${'*a'.repeat(50)}*b`], ''],
  ])('match %s', async (_, pointcut, expected) => {
    const context = await createContext({ config: [Till, Safe, tracing(pointcut)] });
    for (const till of context.getBeansOfType(Till).values()) {
      till.add(1);
      await till.pay(1);
    }
    expect(
      log
        .filter((line) => line !== 'add')
        .map((line) => line.slice(2))
        .join(' '),
    ).toBe(expected);
  });

  test.each<[unknown, string]>([
    [undefined, 'Check the import'],
    ['execution(* *(..))', 'not a name pattern'],
    ['a.b.c', 'not a name pattern'],
    [[], 'empty array'],
    [{}, 'has no test'],
    [/add/, 'has no test'],
    [{ methd: 'a' }, 'Did you mean "method"'],
    [{ type: undefined, method: 'a' }, 'Check the import'],
    [{ marker: Till }, 'a decorator without parentheses'],
    [Retry(1), 'a marker without parentheses'],
  ])('are refused where they are declared (%#)', (pointcut, message) => {
    expect(() => Before(pointcut as Pointcut)).toThrow(message);
  });

  test('are required', () => {
    expect(() => Reflect.apply(Before, undefined, [Till.prototype, 'add', {}])).toThrow(
      'needs a pointcut',
    );
  });
});

describe('an advised bean', () => {
  test('keeps its class, accessors, method identity and fluent calls', async () => {
    const { till } = await tillWith({ before: () => log.push('before') });
    till.total = 5;
    expect(till.total).toBe(5);
    expect(till).toBeInstanceOf(Till);
    expect(till.constructor).toBe(Till);
    expect(till.add === till.add).toBe(true);
    expect([till.add.name, till.add.length]).toEqual(['add', 1]);
    expect(till.reset() === till).toBe(true);
    expect((await till.open()) === till).toBe(true);
    expect(log).toEqual(['before', 'before']);
  });

  test('may be frozen, while one that does not match is left alone', async () => {
    const other = { stop() {} };
    const context = await createContext({
      config: [
        tracing('go'),
        bean('ice', { factory: () => Object.freeze({ size: 1, go: () => 2 }) }),
        bean('other', { factory: () => other }),
      ],
    });
    const ice = context.getBean<{ go(): number }>('ice');
    expect([ice.go(), Object.keys(ice)]).toEqual([2, ['size', 'go']]);
    expect(log).toEqual(['> ice.go']);
    expect(context.getBean('other')).toBe(other);
  });

  test('is one object throughout a field cycle', async () => {
    @Component()
    class Hen {
      @Autowired('egg') egg!: { hen: unknown; hatch(): void };
      lay() {}
    }
    @Component()
    class Egg {
      @Autowired('hen') hen!: unknown;
      hatch() {}
    }
    const context = await createContext({ config: [Hen, Egg, tracing('*')] });
    const hen = context.getBean(Hen);
    expect(hen.egg.hen === hen).toBe(true);
    hen.lay();
    hen.egg.hatch();
    expect(log).toEqual(['> hen.lay', '> egg.hatch']);
  });

  test('has its listeners and lookups advised, but no callback or configuration', async () => {
    class Ping {}
    @Configuration()
    class Config {
      #size = 3;
      @Bean() size() {
        return this.#size;
      }
    }
    @Component()
    class Desk {
      #pings = 0;
      @PostConstruct() start() {}
      @PreDestroy() stop() {}
      @EventListener(Ping) hear() {
        log.push(`ping ${++this.#pings}`);
      }
      @Lookup('size') size(): unknown {
        return undefined;
      }
    }
    const context = await createContext({ config: [Config, Desk, tracing('*')] });
    context.publishEvent(new Ping());
    expect(context.getBean(Desk).size()).toBe(3);
    await context.close();
    expect(log).toEqual(['> desk.hear', 'ping 1', '> desk.size']);
  });
});

describe('an aspect', () => {
  @Component()
  class Journal {
    ready = false;
    @PostConstruct() start() {
      this.ready = true;
    }
    note() {}
  }
  @Aspect({ inject: [Journal] })
  class Slow {
    state = 'new';
    constructor(readonly journal: Journal) {}
    @PostConstruct() async start() {
      await tick();
      this.journal.note();
      this.state = this.journal.ready ? 'ready' : 'too early';
    }
    @PreDestroy() stop() {
      log.push('aspect stopped');
    }
    @Before('*') enter() {
      log.push(this.state);
    }
  }
  @Component()
  class Shop {
    sell() {}
    @PreDestroy() stop() {
      log.push('shop stopped');
    }
  }

  test.each([
    [false, [Shop, Journal, Slow]],
    [false, [Journal, Slow, Shop]],
    [false, [Slow, Shop, Journal]],
    [true, [Shop, Journal, Slow]],
  ])('is ready before its advice runs, and outlives the bean (%#)', async (lazy, config) => {
    const context = await createContext({ config, lazy });
    (await context.getBeanAsync(Shop)).sell();
    context.getBean(Journal).note();
    await context.close();
    expect(log).toEqual(['ready', 'ready', 'shop stopped', 'aspect stopped']);
  });

  test('is ready for its own dependency in a lazy slice', async () => {
    const options = { config: [Journal, Slow], lazy: true };
    await withContext({ ...options, fixtures: { journal: Journal } }, ({ journal }) =>
      journal.note(),
    );
    (await (await createContext(options)).getBeanAsync(Journal)).note();
    expect(log).toEqual(['ready', 'aspect stopped', 'ready']);
  });

  test('is not built in a lazy slice that it does not match', async () => {
    const context = await createContext({ config: [Shop, Till, Everything], lazy: true });
    const built = () => context.describe().beans.find(({ name }) => name === 'everything')!.created;
    context.getBean(Shop);
    expect(built()).toBe(false);
    context.getBean(Till);
    expect(built()).toBe(true);
  });

  test('with a scope is fetched for each call', async () => {
    let current = new ScopeInstance();
    class Tenant extends BeanScope {
      static override scopeName = 'tenant';
      current() {
        return current;
      }
    }
    class Counting {
      calls = 0;
      after() {
        log.push(`call ${++this.calls}`);
      }
    }
    const context = await createContext({
      config: [Till, Tenant, aspect(Counting, Till, { scope: 'tenant' })],
    });
    context.getBean(Till).reset().reset();
    current = new ScopeInstance();
    context.getBean(Till).reset();
    expect(log).toEqual(['call 1', 'call 2', 'call 1']);
  });

  test('reports a cycle in its own wiring', async () => {
    const loop = aspect('loop', Till, { inject: ['loop'], factory: () => ({ before() {} }) });
    const context = await createContext({ config: [Till, loop], lazy: true });
    expect(() => context.getBean(Till)).toThrow(/ircular|ycle/);
  });

  test('may come from a @Bean method or a parent', async () => {
    @Configuration()
    class Config {
      @Bean({ type: Everything }) all() {
        return new Everything();
      }
    }
    const parent = await createContext({ config: [Config] });
    const child = await createContext({ parent, config: [Till, enableAspects()] });
    child.getBean(Till).add(1);
    expect(log).toContain('returned 1');
  });

  test('is refused as a prototype, with static advice or with none', async () => {
    @Aspect()
    @Scope('prototype')
    class Many {}
    @Aspect()
    class Fixed {
      @Before(Till) static enter() {}
    }
    await expect(createContext({ config: [Many] })).rejects.toThrow('is a prototype');
    await expect(createContext({ config: [Fixed] })).rejects.toThrow('static or #private');
    await expect(tillWith({ befor() {} })).rejects.toThrow('has no advice');
  });
});

describe('under withContext', () => {
  const config = [Till, Everything];
  const advised = ['around', 'before', 'add', 'returned 1', 'after'];

  test('a mock is not advised', () =>
    withContext({ config, fixtures: { till: mockBean(Till) } }, ({ till, context }) => {
      context.getBean(Till).add(1);
      expect(till.add).toHaveBeenCalledWith(1);
      expect(log).toEqual([]);
    }));

  test('a spy is advised and records', () =>
    withContext({ config, fixtures: { till: spyBean(Till) } }, async ({ till, context }) => {
      await context.getBean(Till).pay(1);
      expect(till.pay).toHaveBeenCalledWith(1);
      expect(log.splice(0)).toEqual(advised);
      till.add.mockReturnValue(7);
      expect(context.getBean(Till).add(1)).toBe(7);
      expect(log).toEqual(['around', 'before', 'returned 7', 'after']);
    }));

  test('a replacement class is advised', () =>
    withContext(
      { config, fixtures: { till: replaceBean(Till, { class: class extends Till {} }) } },
      ({ till }) => {
        till.add(1);
        expect(log).toEqual(advised);
      },
    ));

  test('a spied aspect records its advice', () =>
    withContext({ config, fixtures: { till: Till, all: spyBean(Everything) } }, ({ till, all }) => {
      till.add(1);
      expect(all.returned.mock.calls.map(([call, result]) => [call.method, result])).toEqual([
        ['add', 1],
      ]);
      expect(log).toEqual(advised);
    }));

  test('a mocked aspect records, and lets calls through until it is stubbed', () =>
    withContext(
      { config, fixtures: { till: Till, all: mockBean(Everything) } },
      ({ till, all }) => {
        expect(till.add(1)).toBe(1);
        expect(all.before).toHaveBeenCalledTimes(1);
        all.around.mockReturnValue(9);
        expect(till.add(1)).toBe(9);
        expect(log).toEqual(['add']);
      },
    ));

  test("an aspect's dependency can be mocked", () => {
    class Audit {
      note(_: string) {}
    }
    class Auditing {
      constructor(readonly audit: Audit) {}
      after(call: JoinPoint) {
        this.audit.note(String(call.method));
      }
    }
    return withContext(
      {
        config: [Till, aspect(Auditing, '*', { inject: [Audit] })],
        fixtures: { till: Till, audit: mockBean(Audit) },
      },
      ({ till, audit }) => {
        till.add(1);
        expect(audit.note.mock.calls).toEqual([['add']]);
      },
    );
  });
});

describe('contexts that start from the same definitions', () => {
  class Audit {
    before({ method }: JoinPoint) {
      log.push(String(method));
    }
  }
  class Shelf {
    findOld() {}
  }

  test('advise a method that only a later instance has', async () => {
    let extra = {};
    const factory = () => Object.assign(new Shelf(), extra);
    const config = [bean(Shelf, { factory }), aspect(Audit, 'findNew')];
    await withContext({ config, fixtures: { shelf: Shelf } }, ({ shelf }) => shelf.findOld());
    extra = { findNew() {} };
    await withContext({ config, fixtures: { shelf: Shelf } }, ({ shelf }) =>
      (shelf as Shelf & { findNew(): void }).findNew(),
    );
    expect(log).toEqual(['findNew']);
  });

  test('match each product of a factory by its own class', async () => {
    class TallShelf extends Shelf {}
    const products = [new Shelf(), new TallShelf(), new Shelf()];
    const config = [bean(Shelf, { factory: () => products.shift()! }), aspect(Audit, TallShelf)];
    const counts = [];
    while (products.length > 0) {
      await withContext({ config, fixtures: { shelf: Shelf } }, ({ shelf }) => shelf.findOld());
      counts.push(log.splice(0).length);
    }
    expect(counts).toEqual([0, 1, 0]);
  });
});
