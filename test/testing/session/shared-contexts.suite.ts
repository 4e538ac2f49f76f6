import { Bean, bean, Configuration, createContext, Import, property } from 'beanbed';
import { contextTest, mockBean, spyBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { CardGateway, Checkout, failure, Gateway, newLog, shop } from '../../support/kit.js';

const fake = (name: string) => bean(Gateway, { name, value: { charge: () => name } });

describe('a child context', () => {
  test("sees its parent's beans in every method, and not the reverse", async () => {
    await using parent = await createContext({ config: [CardGateway, newLog().logBean] });
    await using child = await createContext({ parent, config: [Checkout] });
    const gateway = parent.getBean(Gateway);
    expect(child.getBean(Checkout).gateway).toBe(gateway);
    expect(await child.getBeanAsync('cardGateway')).toBe(gateway);
    expect(child.getBeansOfType(Gateway).get('cardGateway')).toBe(gateway);
    expect(child.getBeanNames(Gateway)).toEqual(['cardGateway']);
    expect([child.containsBean(Gateway), parent.containsBean(Checkout)]).toEqual([true, false]);
  });

  test('closes only its own beans, even if it was first to need a lazy one', async () => {
    const { log, config } = shop();
    const parent = await createContext({ config, lazy: true });
    const own = bean('own', {
      factory: () => ({ close: () => log.push('own closed') }),
      inject: [Gateway],
    });
    await (await createContext({ parent, config: [own] })).close();
    expect(log.slice(2)).toEqual(['own closed']);
    await parent.close();
    expect(log.slice(2)).toEqual(['own closed', 'gateway disconnected']);
  });

  test("wins a tie, and hides the parent's bean of the same name", async () => {
    await using parent = await createContext({ config: [fake('outer')] });
    await using tie = await createContext({ parent, config: [fake('inner'), Checkout] });
    await using hiding = await createContext({ parent, config: [fake('outer')] });
    expect(tie.getBean(Checkout).pay(1)).toBe('inner');
    expect(hiding.getBeansOfType(Gateway).size).toBe(1);
    expect(hiding.getBean('outer')).not.toBe(parent.getBean('outer'));
  });

  test("prefers its own primary to its parent's, and that to its other beans", async () => {
    const primary = (name: string) =>
      bean(Gateway, { name, primary: true, value: { charge: () => name } });
    await using parent = await createContext({ config: [primary('outer')] });
    await using both = await createContext({ parent, config: [primary('inner'), Checkout] });
    await using one = await createContext({ parent, config: [fake('inner'), Checkout] });
    expect(both.getBean(Checkout).pay(1)).toBe('inner');
    expect(both.getBean(Gateway).charge(1)).toBe('inner');
    expect(one.getBean(Checkout).pay(1)).toBe('outer');
  });

  test("takes over an alias of its parent's bean, which keeps its other names", async () => {
    const outer = bean('outer', { name: ['outer', 'taken', 'left'], value: 'outer' });
    await using parent = await createContext({ config: [outer] });
    await using child = await createContext({
      parent,
      config: [bean('taken', { value: 'inner' })],
    });
    const found = ['outer', 'taken', 'left'].map((name) => child.getBean(name));
    expect(found).toEqual(['outer', 'inner', 'outer']);
  });

  test("does not run the initMethod or destroyMethod of its parent's bean", async () => {
    const log: string[] = [];
    const pool = bean('pool', {
      factory: () => ({ open: () => log.push('open'), drain: () => log.push('drain') }),
      initMethod: 'open',
      destroyMethod: 'drain',
    });
    await using parent = await createContext({ config: [pool] });
    await withContext({ parent }, ({ context }) => context.getBean('pool'));
    expect(log).toEqual(['open']);
  });

  test("does not build a lazy parent's beans by starting", async () => {
    const { log, config } = shop();
    await using parent = await createContext({ config, lazy: true });
    await (await createContext({ parent })).close();
    expect(log).toEqual([]);
  });

  test("leaves a grandparent's bean open when a factory hands it on", async () => {
    const { log, config } = shop();
    await using top = await createContext({ config });
    await using parent = await createContext({ parent: top });
    const alias = bean('alias', { factory: () => top.getBean(Gateway) });
    await (await createContext({ parent, config: [alias] })).close();
    expect(log).toEqual(['gateway constructed', 'gateway connected']);
  });

  test("refuses a mock that a grandparent's bean would not see", async () => {
    await using top = await createContext({ config: shop().config });
    await using parent = await createContext({ parent: top });
    const fixtures = { gateway: mockBean(Gateway) };
    const error = await failure(() => withContext({ parent, fixtures }, () => {}));
    expect(error.message).toMatch(/cardGateway is in the shared context[^]*used by +checkout/);
  });

  test('inherits profiles and properties, under its own', async () => {
    await using parent = await createContext({ profiles: ['eu'], properties: { a: '1', b: '1' } });
    const text = bean('text', {
      profile: 'eu',
      factory: (value: string) => value,
      inject: [property('${a}${b}')],
    });
    await using child = await createContext({ parent, properties: { b: '2' }, config: [text] });
    expect(child.getBean('text')).toBe('12');
  });

  test('cannot start under a closed parent', async () => {
    const parent = await createContext();
    await parent.close();
    expect((await failure(() => createContext({ parent }))).code).toBe('CONTEXT_CLOSED');
  });
});

describe('a shared context', () => {
  const { log, logBean } = newLog();
  const sharing = contextTest({
    shared: { config: [logBean, CardGateway] },
    config: [Checkout],
    fixtures: { checkout: Checkout },
  });
  const STARTED_ONCE = ['gateway constructed', 'gateway connected'];

  const checkouts = new Set();
  sharing.concurrent.for([1, 2, 3])(
    'starts once, while test %i has beans of its own',
    async (_, { checkout }) => {
      expect(checkouts.has(checkout)).toBe(false);
      checkouts.add(checkout);
      expect(log).toEqual(STARTED_ONCE);
    },
  );

  sharing.with({ fixtures: { gateway: mockBean(Gateway) } })(
    'gives way to a mock in one test',
    ({ checkout, gateway }) => {
      checkout.pay(1);
      expect(gateway.charge).toHaveBeenCalledWith(1);
    },
  );

  sharing.with({ fixtures: { gateway: spyBean(Gateway) } })(
    'can be spied on',
    ({ checkout, gateway }) => {
      expect(checkout.pay(2)).toBe('card 2');
      expect(gateway.charge).toHaveBeenCalledTimes(1);
    },
  );

  sharing.with({ profiles: ['eu'] })(
    'is the same through with(), and unaltered',
    ({ checkout }) => {
      expect(checkout.pay(3)).toBe('card 3');
      expect(checkout.gateway.charge).toBe(CardGateway.prototype.charge);
      expect(log).toEqual(STARTED_ONCE);
    },
  );

  const nested = bean('nested', { factory: (gateway: Gateway) => gateway, inject: [Gateway] });
  sharing.with({ shared: { config: [nested] } })('nests a further one', ({ context, checkout }) => {
    expect(context.getBean('nested')).toBe(checkout.gateway);
    expect(log).toEqual(STARTED_ONCE);
  });

  @Configuration()
  @Import(CardGateway)
  class Payments {}
  sharing.with({ shared: { config: [Payments] } })(
    'is reused by a further one that imports its class',
    () => {
      expect(log).toEqual(STARTED_ONCE);
    },
  );

  test('takes the profiles and properties beside it, and lasts for one withContext call', async () => {
    const { log, config } = shop();
    const url = bean('url', {
      profile: 'db',
      factory: (value: string) => value,
      inject: [property('${url}')],
    });
    const options = {
      profiles: ['db'],
      properties: { url: 'memory' },
      shared: { config: [url, ...config] },
    };
    expect(await withContext(options, ({ context }) => context.getBean('url'))).toBe('memory');
    expect(log.at(-1)).toBe('gateway disconnected');
  });

  for (const [kind, gateway] of [
    ['mock', mockBean(Gateway)],
    ['spy', spyBean(Gateway)],
  ] as const) {
    test(`refuses a ${kind} that a shared bean would not see`, async () => {
      const { log, config } = shop();
      const error = await failure(() =>
        withContext({ shared: { config }, fixtures: { gateway } }, () => {}),
      );
      expect(error.code).toBe('INVALID_OVERRIDE');
      expect(error.message).toMatch(/cardGateway is in the shared context[^]*used by +checkout/);
      expect(log.at(-1)).toBe('gateway disconnected');
    });
  }

  test('refuses a mock of a bean that a @Bean method has got by calling another', async () => {
    @Configuration()
    class Shop {
      @Bean()
      gateway(): Gateway {
        return new CardGateway([]);
      }

      @Bean()
      checkout(): Checkout {
        return new Checkout(this.gateway());
      }
    }
    const options = { shared: { config: [Shop] }, fixtures: { gateway: mockBean(Gateway) } };
    const error = await failure(() => withContext(options, () => {}));
    expect(error.message).toMatch(/gateway is in the shared context[^]*used by +checkout/);
  });

  test('accepts a mock when the shared beans that use the original are mocked too', async () => {
    const fixtures = { gateway: mockBean(Gateway), checkout: mockBean(Checkout) };
    await withContext({ shared: { config: shop().config }, fixtures }, ({ context, gateway }) => {
      expect(context.getBean(Gateway)).toBe(gateway);
    });
  });

  test('is a child of the parent beside it', async () => {
    await using parent = await createContext({ config: [fake('outer')] });
    const options = { parent, shared: { config: [Checkout] }, fixtures: { checkout: Checkout } };
    expect(await withContext(options, ({ checkout }) => checkout.pay(1))).toBe('outer');
  });

  test("closes after the test's own beans", async () => {
    const { log, config } = shop();
    const own = bean('own', { factory: () => ({ close: () => log.push('own closed') }) });
    await withContext({ shared: { config }, config: [own] }, () => {});
    expect(log.slice(2)).toEqual(['own closed', 'gateway disconnected']);
  });

  test('keeps its beans real under autoMock', () =>
    withContext(
      { shared: { config: [fake('shared')] }, config: [Checkout], autoMock: mockBean },
      ({ context }) => {
        expect(context.getBean(Checkout).pay(1)).toBe('shared');
      },
    ));

  test('names a misspelt option', async () => {
    const error = await failure(() => withContext({ shared: { confg: [] } as object }, () => {}));
    expect(error.message).toContain('confg');
  });
});

describe('one `shared` object starts a context for each set of options beside it', () => {
  const shared = {
    config: [
      bean('region', { profile: 'eu', value: 'eu' }),
      bean('region', { profile: '!eu', value: 'anywhere' }),
      bean('summary', {
        factory: (...parts: unknown[]) => parts.join(' '),
        inject: ['region', property('${size:small}')],
      }),
    ],
  };

  for (const [name, beside, summary] of [
    ['none', {}, 'anywhere small'],
    ['profiles', { profiles: ['eu'] }, 'eu small'],
    ['properties', { properties: { size: 'large' } }, 'anywhere large'],
    ['env', { env: { SIZE: 'huge' } }, 'anywhere huge'],
  ] as const) {
    contextTest({ shared, ...beside })(name, ({ context }) => {
      expect(context.getBean('summary')).toBe(summary);
    });
  }
});
