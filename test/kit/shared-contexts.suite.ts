import { bean, createContext, property } from 'beanbed';
import { contextTest, mockBean, spyBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { CardGateway, Checkout, failure, Gateway, newLog, shop } from './support.js';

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
