import {
  allOf,
  bean,
  Component,
  ConfigurationProperties,
  Environment,
  lazy,
  Lookup,
  optional,
  property,
  providerOf,
  qualified,
  token,
  type Dependency,
  type Provider,
} from 'beanbed';
import { contextTest, mockBean, replaceBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import {
  CardGateway,
  Checkout,
  failure,
  Gateway,
  newLog,
  shop,
  warningsOf,
} from '../../support/kit.js';

const Mailer = token<{ send(to: string): void }>('Mailer');
const Holder = token<{ held: unknown }>('Holder');
const holding = (dependency: Dependency) =>
  bean(Holder, { factory: (held: unknown) => ({ held }), inject: [dependency] });
const unit = { autoMock: mockBean };

describe('autoMock', () => {
  const unitTest = contextTest({
    config: [Checkout],
    autoMock: mockBean,
    fixtures: { checkout: Checkout },
  });

  unitTest.for([1, 2])(
    'tests a class alone, on a fresh mock (%i)',
    (amount, { checkout, mockOf }) => {
      mockOf(Gateway).charge.mockReturnValue('mocked');
      expect(checkout.pay(amount)).toBe('mocked');
      expect(mockOf(Gateway).charge.mock.calls).toEqual([[amount]]);
    },
  );

  unitTest.with({ config: [holding(Gateway)] })(
    'makes one mock for each key',
    ({ checkout, context }) => {
      expect(context.getBean(Holder).held).toBe(checkout.gateway);
    },
  );

  unitTest.with({ config: [holding(Mailer)] })('mocks a token', ({ context, mockOf }) => {
    (context.getBean(Holder).held as { send(to: string): void }).send('c1');
    expect(mockOf(Mailer).send).toHaveBeenCalledWith('c1');
  });

  unitTest.with({ config: [CardGateway, newLog().logBean] })(
    'keeps a listed class real',
    async ({ checkout, mockOf }) => {
      expect(checkout.pay(5)).toBe('card 5');
      expect((await failure(() => mockOf(Gateway))).message).toContain('has the real bean');
    },
  );

  unitTest.with({ fixtures: { gateway: mockBean(Gateway) } })(
    "gives way to a fixture's mock",
    ({ checkout, gateway, mockOf }) => {
      expect(checkout.gateway).toBe(gateway);
      expect(mockOf(Gateway)).toBe(gateway);
    },
  );

  unitTest('lists its mocks when asked for another', async ({ mockOf }) => {
    expect((await failure(() => mockOf(Mailer))).message).toMatch(/No mock of Mailer[^]*Gateway/);
  });

  const reach: [string, Dependency, (held: unknown) => unknown][] = [
    ['optional', optional(Gateway), (held) => held],
    ['lazy', lazy(Gateway), (held) => held],
    ['qualified', qualified(Gateway, 'card'), (held) => held],
    ['provider', providerOf(Gateway), (held) => (held as Provider<Gateway>).get()],
  ];
  for (const [kind, dependency, unwrap] of reach) {
    test(`covers a dependency that is ${kind}`, () =>
      withContext({ ...unit, config: [holding(dependency)] }, ({ context, mockOf }) => {
        (unwrap(context.getBean(Holder).held) as Gateway).charge(4);
        expect(mockOf(Gateway).charge).toHaveBeenCalledWith(4);
      }));
  }

  test('covers a lookup', async () => {
    @Component()
    class Till {
      @Lookup(Gateway)
      gateway(): Gateway {
        throw new Error('not replaced');
      }
    }
    await withContext({ ...unit, config: [Till] }, ({ context, mockOf }) => {
      expect(context.getBean(Till).gateway()).toBe(mockOf(Gateway));
    });
  });

  test('covers the delegate of a bean that wraps its own type', async () => {
    @Component()
    class Doubling extends Gateway {
      constructor(readonly inner: Gateway) {
        super();
      }

      charge(amount: number) {
        return this.inner.charge(amount * 2);
      }
    }
    await withContext({ ...unit, config: [Doubling] }, ({ context, mockOf }) => {
      context.getBean(Doubling).charge(2);
      expect(mockOf(Gateway).charge).toHaveBeenCalledWith(4);
    });
  });

  test('leaves a collection empty, and a default in place', async () => {
    const own = { charge: () => 'default' };
    @Component()
    class Defaulted {
      constructor(readonly gateway: Gateway = own) {}
    }
    await withContext({ ...unit, config: [holding(allOf(Mailer)), Defaulted] }, ({ context }) => {
      expect(context.getBean(Holder).held).toEqual([]);
      expect(context.getBean(Defaulted).gateway).toBe(own);
    });
  });

  test('leaves the Environment real, unless a fixture mocks it', async () => {
    const options = { ...unit, config: [holding(Environment)] };
    await withContext(options, ({ context }) => {
      expect(context.getBean(Holder).held).toBe(context.environment);
    });
    await withContext(
      { ...options, fixtures: { env: mockBean(Environment) } },
      ({ context, env }) => {
        expect(context.getBean(Holder).held).toBe(env);
      },
    );
  });

  test('hides no ambiguity, failing constructor or missing name', async () => {
    const gateway = (name: string) => bean(Gateway, { name, value: { charge: () => name } });
    class Broken {
      constructor() {
        throw new Error('no licence');
      }
    }
    const configs = [[Checkout, gateway('a'), gateway('b')], [Broken], [holding('nobody')]];
    const errors = await Promise.all(
      configs.map((config) => failure(() => withContext({ ...unit, config }, () => {}))),
    );
    expect(errors.map(({ code }) => code)).toEqual([
      'AMBIGUOUS_BEAN',
      'CREATION_FAILED',
      'NO_SUCH_BEAN',
    ]);
  });
});

describe('slices', () => {
  test('builds only what the fixtures need, and the rest on demand', async () => {
    const { log, config } = shop();
    const mailer = bean(Mailer, { factory: () => (log.push('mailer'), { send() {} }) });
    await withContext(
      { config: [mailer, ...config], lazy: true, fixtures: { checkout: Checkout } },
      ({ context }) => {
        expect(log).toEqual(['gateway constructed', 'gateway connected']);
        context.getBean(Mailer);
      },
    );
    expect(log.slice(2)).toEqual(['mailer', 'gateway disconnected']);
  });

  test('does not build what only a replaced bean needed', async () => {
    const { log, config } = shop();
    const fixtures = { holder: replaceBean(Holder, { value: { held: 1 } }) };
    await withContext({ config: [...config, holding(Checkout)], lazy: true, fixtures }, () => {});
    expect(log).toEqual([]);
  });

  test('reports a fault inside the slice, and none outside it', async () => {
    const options = { config: [...shop().config, holding(Mailer)], lazy: true };
    expect(
      await withContext({ ...options, fixtures: { checkout: Checkout } }, (f) => f.checkout.pay(1)),
    ).toBe('card 1');
    const error = await failure(() =>
      withContext({ ...options, fixtures: { holder: Holder } }, () => {}),
    );
    expect(error.code).toBe('NO_SUCH_BEAN');
  });
});

describe('a settings class under autoMock', () => {
  @ConfigurationProperties('shop')
  class Settings {
    maxItems = 1;
  }
  const options = { ...unit, config: [holding(Settings)], properties: { 'shop.max-items': 5 } };
  const held = (more: object) =>
    withContext(
      { ...options, ...more },
      ({ context }) => (context.getBean(Holder).held as Settings).maxItems,
    );

  test('is warned of where its properties are lost, and bound once it is in config', async () => {
    const warnings = await warningsOf(async () => expect(typeof (await held({}))).toBe('function'));
    expect(warnings).toEqual([
      expect.stringMatching(/"shop.max-items" has no effect[^]*Add Settings to config/),
    ]);
    expect(await held({ config: [...options.config, Settings] })).toBe(5);
  });

  test('is mocked where the test asks for that', async () => {
    const mock = () => mockBean(Settings, { values: { maxItems: 7 } });
    expect(await held({ fixtures: { settings: mock() } })).toBe(7);
    expect(await held({ autoMock: mock })).toBe(7);
  });

  test('is mocked where no property is for it alone', async () => {
    const reader = bean('reader', { factory: String, inject: [property('${shop.max-items}')] });
    for (const more of [
      { properties: { 'shop.other': 5 }, env: { SHOP_MAX_ITEMS: '5' } },
      { config: [...options.config, reader] },
    ]) {
      await withContext({ ...options, ...(more as object) }, ({ context, mockOf }) => {
        expect(context.getBean(Holder).held).toBe(mockOf(Settings));
      });
    }
  });
});
