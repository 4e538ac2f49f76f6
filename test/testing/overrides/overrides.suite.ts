import {
  allOf,
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  lazy,
  Lookup,
  mapOf,
  optional,
  providerOf,
  qualified,
  Resource,
  token,
} from 'beanbed';
import { mockBean, openContext, replaceBean, spyBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { CardGateway, Checkout, failure, Gateway, Log, newLog, shop } from '../../support/kit.js';

class FakeGateway extends Gateway {
  charge(amount: number) {
    return `fake ${amount}`;
  }
}

describe('replaceBean', () => {
  test('injects a value, and never constructs the original', async () => {
    const { config, log } = shop();
    const value = new FakeGateway();
    const fixtures = { checkout: Checkout, gateway: replaceBean(Gateway, { value }) };
    await withContext({ config, fixtures }, ({ checkout, gateway }) => {
      expect(gateway).toBe(value);
      expect(checkout.gateway).toBe(value);
    });
    expect(log).toEqual([]);
  });

  test('builds a class afresh for each context', async () => {
    const fixtures = { checkout: Checkout, gateway: replaceBean(Gateway, { class: FakeGateway }) };
    const run = () => withContext({ config: shop().config, fixtures }, (f) => ({ ...f }));
    const [first, second] = [await run(), await run()];
    expect(first.checkout.pay(1)).toBe('fake 1');
    expect(first.checkout.gateway).toBe(first.gateway);
    expect(first.gateway).not.toBe(second.gateway);
  });

  test("runs a replacement class's own injection and lifecycle", async () => {
    const { config, log } = shop();
    const gateway = replaceBean(Gateway, { class: CardGateway });
    await withContext({ config: [config[0]!, FakeGateway], fixtures: { gateway } }, () => {});
    expect(log).toEqual(['gateway constructed', 'gateway connected', 'gateway disconnected']);
  });

  test('injects into an async factory, and closes its product', async () => {
    const { config, log } = shop();
    const gateway = replaceBean(Gateway, {
      inject: [Log],
      factory: async (log: string[]) => ({ charge: () => 'made', close: () => log.push('closed') }),
    });
    expect(await withContext({ config, fixtures: { gateway } }, (f) => f.gateway.charge(1))).toBe(
      'made',
    );
    expect(log).toEqual(['closed']);
  });

  test('does not close a value', async () => {
    const { config, log } = shop();
    const value = { charge: () => '', close: () => log.push('closed') };
    await withContext({ config, fixtures: { gateway: replaceBean(Gateway, { value }) } }, () => {});
    expect(log).toEqual([]);
  });

  test.each([0, '', false, null])('accepts the value %o', async (value) => {
    const Setting = token<unknown>('Setting');
    const config = [bean(Setting, { value: 'real' })];
    const fixtures = { setting: replaceBean(Setting, { value }) };
    await withContext({ config, fixtures }, ({ setting, context }) => {
      expect([setting, context.getBean(Setting)]).toEqual([value, value]);
    });
  });

  test('keeps the scope of a prototype', async () => {
    const config = [bean(Gateway, { class: CardGateway, scope: 'prototype' })];
    const fixtures = { gateway: replaceBean(Gateway, { class: FakeGateway }) };
    await withContext({ config, fixtures }, ({ gateway, context }) => {
      expect(context.getBean(Gateway)).toBeInstanceOf(FakeGateway);
      expect(context.getBean(Gateway)).not.toBe(context.getBean(Gateway));
      expect(gateway.charge(1)).toBe('fake 1');
    });
  });

  test.each([{}, { value: 1, factory: () => 1 }])(
    'needs exactly one source, not %o',
    async (source) => {
      const error = await failure(() =>
        openContext({ config: [], fixtures: { gateway: replaceBean(Gateway, source as never) } }),
      );
      expect(error.message).toMatch(/replaceBean\(Gateway\)[^]*factory[^]*value/);
    },
  );
});

describe('the target of an override', () => {
  const gateway = (name: string, options = {}) =>
    bean(Gateway, { name, factory: () => ({ charge: () => name }), ...options });
  const charges = ({ context }: { context: { getBean(name: string): unknown } }) =>
    ['a', 'b'].map((name) => (context.getBean(name) as Gateway).charge(1));

  test('is the primary candidate, which stays primary', async () => {
    const config = [gateway('a'), gateway('b', { primary: true }), Checkout];
    await withContext({ config, fixtures: { a: mockBean(Gateway) } }, (f) => {
      expect(charges(f)).toEqual(['a', undefined]);
      expect(f.context.getBean(Checkout).gateway).toBe(f.a);
    });
  });

  test('is otherwise the candidate named like the fixture', async () => {
    const options = { config: [gateway('a'), gateway('b')], fixtures: { b: mockBean(Gateway) } };
    expect(await withContext(options, charges)).toEqual(['a', undefined]);
  });

  test('is the one that `name` gives, primary or not', async () => {
    const config = [gateway('a'), gateway('b', { primary: true })];
    const fixtures = { mock: mockBean(Gateway, { name: 'a' }) };
    expect(await withContext({ config, fixtures }, charges)).toEqual([undefined, 'b']);
  });

  test('can be given as a name alone', async () => {
    const fixtures = { fake: replaceBean('b', { value: new FakeGateway() }) };
    const config = [gateway('a'), gateway('b')];
    expect(await withContext({ config, fixtures }, charges)).toEqual(['a', 'fake 1']);
  });

  test('is never a bean that injection passes over', async () => {
    const config = [gateway('a', { autowireCandidate: false }), gateway('b')];
    const fixtures = { mock: mockBean(Gateway) };
    expect(await withContext({ config, fixtures }, charges)).toEqual(['a', undefined]);
  });

  test('is ambiguous when nothing picks one', async () => {
    const config = [gateway('visa'), gateway('amex')];
    const error = await failure(() =>
      openContext({ config, fixtures: { mock: mockBean(Gateway) } }),
    );
    expect(error.code).toBe('AMBIGUOUS_BEAN');
    expect(error.message).toMatch(/visa[^]*amex/);
  });

  test('is added when no bean has the type, or a profile leaves it out', async () => {
    for (const config of [[Checkout], [Checkout, gateway('a', { profile: 'live' })]]) {
      await withContext({ config, fixtures: { mock: mockBean(Gateway) } }, ({ mock, context }) => {
        expect(context.getBean(Checkout).gateway).toBe(mock);
      });
    }
  });

  test('must exist with enforceOverride', async () => {
    const fixtures = { mock: mockBean(Gateway, { enforceOverride: true }) };
    expect((await failure(() => openContext({ config: [], fixtures }))).code).toBe('NO_SUCH_BEAN');
    await withContext({ config: [gateway('a')], fixtures }, ({ mock, context }) => {
      expect(context.getBean('a')).toBe(mock);
    });
  });

  test('must exist when it is named, and near names are offered', async () => {
    const fixtures = { mock: mockBean(Gateway, { name: 'cardGatway' }) };
    const { config, log } = shop();
    const error = await failure(() => openContext({ config, fixtures }));
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('"cardGateway"');
    expect(log).toEqual([]);
  });

  test('cannot be replaced twice', async () => {
    const fixtures = { first: mockBean(Gateway), second: mockBean(CardGateway) };
    const error = await failure(() => openContext({ config: shop().config, fixtures }));
    expect(error.code).toBe('INVALID_OVERRIDE');
    expect(error.message).toContain('first');
    expect(error.message).toContain('second');
  });

  test('cannot be added twice', async () => {
    const fixtures = { first: mockBean(Gateway), second: mockBean(Gateway) };
    const error = await failure(() => openContext({ config: [Checkout], fixtures }));
    expect(error.code).toBe('INVALID_OVERRIDE');
  });

  test('can be replaced and spied on, in either order', async () => {
    const [fake, spy] = [replaceBean(Gateway, { class: FakeGateway }), spyBean(Gateway)];
    for (const fixtures of [
      { fake, spy },
      { spy, fake },
    ]) {
      await withContext({ config: shop().config, fixtures }, (f) => {
        expect(f.context.getBean(Checkout).pay(1)).toBe('fake 1');
        expect(f.spy.charge).toHaveBeenCalledTimes(1);
      });
    }
  });

  test('passes its qualifiers and aliases on', async () => {
    const config = [
      bean(FakeGateway, { name: ['card', 'plastic'], qualifier: 'fast' }),
      bean(FakeGateway, { name: 'cash' }),
      bean(Checkout, { inject: [qualified(Gateway, 'fast')] }),
    ];
    const fixtures = { card: mockBean(Gateway, { name: 'card' }), checkout: Checkout };
    await withContext({ config, fixtures }, ({ card, checkout, context }) => {
      expect(checkout.gateway).toBe(card);
      expect(context.getBean('plastic')).toBe(card);
      expect(context.getBeanDefinition('card').aliases).toEqual(['plastic']);
    });
  });

  test('stays out of injection by type if the original was', async () => {
    const config = [
      bean(FakeGateway, { name: 'card', autowireCandidate: false }),
      bean(FakeGateway, { name: 'cash' }),
      Checkout,
    ];
    const fixtures = { card: mockBean(Gateway, { name: 'card' }), checkout: Checkout };
    await withContext({ config, fixtures }, ({ checkout, context }) => {
      expect(checkout.gateway).toBe(context.getBean('cash'));
    });
  });

  test('stays lazy', async () => {
    const config = [bean(FakeGateway, { lazy: true })];
    const fixtures = { gateway: replaceBean(Gateway, { class: FakeGateway }) };
    await withContext({ config, fixtures }, ({ context }) => {
      expect(context.getBeanDefinition(Gateway).lazy).toBe(true);
    });
  });

  test('is not built at the start for being a spied prototype', async () => {
    const { log, logBean } = newLog();
    const last = bean('last', { factory: () => log.push('last singleton built') });
    const config = [logBean, bean(CardGateway, { scope: 'prototype' }), last];
    await withContext({ config, fixtures: { gateway: spyBean(Gateway) } }, () => {
      expect(log).toEqual(['last singleton built', 'gateway constructed', 'gateway connected']);
    });
  });

  test('passes its order on', async () => {
    const config = [
      gateway('c', { order: 3 }),
      gateway('a', { order: 1 }),
      gateway('b', { order: 2 }),
      bean('all', { inject: [allOf(Gateway)], factory: (all: Gateway[]) => all }),
    ];
    await withContext({ config, fixtures: { b: mockBean(Gateway) } }, ({ context }) => {
      const all = context.getBean('all') as Gateway[];
      expect(all.map((each) => each.charge(1))).toEqual(['a', undefined, 'c']);
    });
  });
});

describe('every route to an overridden bean', () => {
  const Payments = token<Gateway>('Payments');

  @Configuration()
  class Config {
    @Bean({ name: ['gateway', 'alias'], type: FakeGateway, provides: [Payments] })
    gateway(): FakeGateway {
      return new FakeGateway();
    }

    @Bean({ type: Checkout })
    checkout(): Checkout {
      return new Checkout(this.gateway());
    }
  }

  @Component({
    inject: [
      Gateway,
      optional(Gateway),
      providerOf(Gateway),
      allOf(Gateway),
      mapOf(Gateway),
      lazy(Gateway),
    ],
  })
  class Routes {
    @Autowired(Payments) field!: Gateway;
    @Resource('alias') resource!: Gateway;
    setter!: Gateway;

    constructor(
      readonly argument: Gateway,
      readonly maybe: Gateway,
      readonly provider: { get(): Gateway },
      readonly all: Gateway[],
      readonly map: Map<string, Gateway>,
      readonly proxy: Gateway,
    ) {}

    @Autowired()
    setGateway(gateway: Gateway) {
      this.setter = gateway;
    }

    @Lookup(Gateway)
    lookUp(): Gateway {
      throw new Error('never runs');
    }
  }

  test.each([
    ['mockBean', () => mockBean(Gateway)],
    ['spyBean', () => spyBean(Gateway)],
    ['replaceBean', () => replaceBean(Gateway, { factory: () => ({ charge: () => 'other' }) })],
  ])('yields the %s', async (_name, fixture) => {
    const fixtures = { override: fixture(), routes: Routes, plain: Gateway };
    await withContext({ config: [Config, Routes], fixtures }, async (f) => {
      const { context, routes, override } = f;
      const reached = {
        keyFixture: f.plain,
        baseClass: context.getBean(Gateway),
        ownClass: context.getBean(FakeGateway),
        token: context.getBean(Payments),
        name: context.getBean('gateway'),
        alias: context.getBean('alias'),
        async: await context.getBeanAsync(Gateway),
        beanMethod: context.getBean(Checkout).gateway,
        argument: routes.argument,
        optional: routes.maybe,
        provider: routes.provider.get(),
        allOf: routes.all[0],
        mapOf: routes.map.get('gateway'),
        field: routes.field,
        resource: routes.resource,
        setter: routes.setter,
        lookup: routes.lookUp(),
      };
      expect(Object.entries(reached).filter(([, found]) => found !== override)).toEqual([]);
      expect(routes.all).toHaveLength(1);
      Object.assign(override, { charge: () => 'through the proxy' });
      expect(routes.proxy.charge(1)).toBe('through the proxy');
    });
  });

  test('yields the same mock on each lookup of a prototype, with or without arguments', async () => {
    class Job {
      constructor(readonly id: number) {}
    }
    @Component()
    class Runner {
      @Lookup(Job)
      job(_id: number): Job {
        throw new Error('never runs');
      }
    }
    const config = [bean(Job, { class: Job, scope: 'prototype' }), Runner];
    const fixtures = { job: mockBean(Job), runner: Runner };
    await withContext({ config, fixtures }, ({ job, runner, context }) => {
      for (const found of [
        runner.job(1),
        runner.job(2),
        context.getBean(Job),
        context.getBean(Job, 3),
      ]) {
        expect(found).toBe(job);
      }
    });
  });
});

test('an override by type is not added beside an untyped bean of the same name', async () => {
  class Ledger {}
  const config = [bean('ledger', { factory: async () => new Ledger() })];
  const error = await failure(() =>
    withContext({ config, fixtures: { fake: replaceBean(Ledger, { value: {} }) } }, () => {}),
  );
  expect(error.code).toBe('UNKNOWN_TYPE');
  expect(error.message).toContain('{ name: "ledger" }');
});

test('a fixture in the wrong place, or one that is not called, is refused with the fix', async () => {
  class Ledger {}
  const messageOf = async (options: object) =>
    (await failure(() => withContext(options, () => {}))).message;
  expect(await messageOf({ config: [mockBean(Ledger)] })).toContain('belongs in "fixtures"');
  expect(await messageOf({ fixtures: { ledger: bean(Ledger) } })).toContain('Put that in config');
  expect(await messageOf({ fixtures: { ledger: mockBean } })).toContain('Call it: mockBean(…)');
  type Use = (value: number) => Promise<void>;
  const db = async ({ task }: { task: number }, provide: Use) => provide(task);
  for (const fixture of [db, [db, { auto: true }], (_: unknown, use: Use) => use(1)])
    expect(await messageOf({ fixtures: { db: fixture } })).toContain("Vitest's test.extend()");
  expect(await messageOf({ fixtures: { db: () => 1 } })).toContain('bean(Key, { factory })');
  expect(await messageOf({ providers: [] })).toContain('declarations in "config"');
  expect(await messageOf({ shared: { imports: [] } })).toContain('declarations in "config"');
});
