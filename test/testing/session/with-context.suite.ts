import { bean, token } from 'beanbed';
import * as testing from 'beanbed/testing';
import * as adapter from '#adapter';
import { mockBean, openContext, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import {
  CardGateway,
  Checkout,
  failure,
  Gateway,
  shop,
  thrownBy,
  tick,
} from '../../support/kit.js';

const STARTED = ['gateway constructed', 'gateway connected'];
const CLOSED = [...STARTED, 'gateway disconnected'];

const leaky = bean('leaky', {
  factory: () => ({
    close() {
      throw new Error('socket stuck');
    },
  }),
});

describe('withContext', () => {
  test('hands the body its fixtures and the context', async () => {
    const fixtures = { checkout: Checkout, byName: 'cardGateway' };
    await withContext({ config: shop().config, fixtures }, ({ checkout, byName, context }) => {
      expect(checkout.pay(5)).toBe('card 5');
      expect(checkout).toBe(context.getBean(Checkout));
      expect(byName).toBe(checkout.gateway);
    });
  });

  test('returns what the body returns', async () => {
    expect(await withContext({ config: [] }, () => 1)).toBe(1);
    expect(await withContext({ config: [] }, async () => 2)).toBe(2);
  });

  test('closes only when an async body has finished', async () => {
    const { config, log } = shop();
    await withContext({ config }, async () => {
      await tick();
      expect(log).toEqual(STARTED);
    });
    expect(log).toEqual(CLOSED);
  });

  test('closes and passes on the very error that the body throws', async () => {
    const { config, log } = shop();
    const error = new Error('body');
    const run = () =>
      withContext({ config }, () => {
        throw error;
      });
    expect(await thrownBy(run)).toBe(error);
    expect(log).toEqual(CLOSED);
  });

  test('rejects when the body rejects with undefined', async () => {
    await expect(withContext({ config: [] }, () => Promise.reject())).rejects.toBeUndefined();
  });

  test('does not destroy twice when the body closes the context', async () => {
    const { config, log } = shop();
    await withContext({ config }, ({ context }) => context.close());
    expect(log).toEqual(CLOSED);
  });

  test('fails when a destroy callback does', async () => {
    const error = await failure(() => withContext({ config: [leaky] }, () => 'fine'));
    expect(error.code).toBe('DESTROY_FAILED');
    expect(error.message).toContain('socket stuck');
  });

  test('reports both errors when the body and a destroy callback fail', async () => {
    const own = new Error('wrong total');
    const error = await thrownBy(() => withContext({ config: [leaky] }, () => Promise.reject(own)));
    expect(error).toBeInstanceOf(AggregateError);
    expect(error.message).toContain('wrong total');
    expect(error.message).toContain('socket stuck');
    expect(error.cause).toBe(own);
  });

  test('rejects without running the body when the context cannot start', async () => {
    let ran = false;
    const started = withContext({ config: [Checkout] }, () => (ran = true));
    expect((await failure(() => started)).code).toBe('NO_SUCH_BEAN');
    expect(ran).toBe(false);
  });

  test('passes profiles, properties and env to the context', async () => {
    const config = [
      bean('eu', { value: 1, profile: 'eu' }),
      bean('us', { value: 2, profile: 'us' }),
    ];
    const options = { config, properties: { currency: 'EUR' }, env: { BEANBED_PROFILES: 'eu' } };
    await withContext(options, ({ context }) => {
      expect([context.containsBean('eu'), context.containsBean('us')]).toEqual([true, false]);
      expect(context.environment.getProperty('currency')).toBe('EUR');
    });
    await withContext({ ...options, profiles: ['us'] }, ({ context }) => {
      expect([context.containsBean('eu'), context.containsBean('us')]).toEqual([false, true]);
    });
  });

  test('shares no instance between runs of the same options', async () => {
    const options = { config: shop().config, fixtures: { checkout: Checkout } };
    const open = () => withContext(options, ({ checkout }) => checkout);
    const [first, second] = await Promise.all([open(), open()]);
    expect(first).not.toBe(second);
    expect(first.gateway).not.toBe(second.gateway);
  });

  test('leaves no override behind for the next context of the same config', async () => {
    const { config } = shop();
    const pay = (fixtures = {}) =>
      withContext({ config, fixtures }, ({ context }) => context.getBean(Checkout).pay(1));
    expect(await pay()).toBe('card 1');
    expect(await pay({ gateway: mockBean(Gateway) })).toBeUndefined();
    expect(await pay()).toBe('card 1');
  });

  test('refuses an unknown option by name', async () => {
    const error = await failure(() => withContext({ config: [], fixture: {} } as never, () => {}));
    expect(error.message).toContain('"fixture"');
  });
});

describe('key fixtures', () => {
  const Db = token<{ url: string }>('Db');
  const databases = [
    bean(Db, { name: 'main', value: { url: 'main' } }),
    bean(Db, { name: 'replica', value: { url: 'replica' } }),
  ];

  test('wait for a lazy async bean', async () => {
    const config = [bean(Db, { lazy: true, factory: async () => ({ url: 'late' }) })];
    expect(await withContext({ config, fixtures: { db: Db } }, ({ db }) => db.url)).toBe('late');
  });

  test('choose among several candidates by the name of the fixture', async () => {
    const options = { config: databases, fixtures: { replica: Db } };
    expect(await withContext(options, ({ replica }) => replica.url)).toBe('replica');
  });

  test('are ambiguous when nothing picks a candidate', async () => {
    const error = await failure(() => openContext({ config: databases, fixtures: { db: Db } }));
    expect(error.code).toBe('AMBIGUOUS_BEAN');
    expect(error.message).toMatch(/main[^]*replica/);
  });

  test('leave nothing running when the bean is missing', async () => {
    const { config, log } = shop();
    const error = await failure(() => openContext({ config, fixtures: { db: Db } }));
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect([[], CLOSED]).toContainEqual(log);
  });

  test.each([undefined, null, 7, {}])('refuse %o by the name of the fixture', async (value) => {
    const error = await failure(() =>
      openContext({ config: [], fixtures: { odd: value as never } }),
    );
    expect(error.message).toContain('odd');
  });

  test('cannot be called "context"', async () => {
    const options = { config: shop().config, fixtures: { context: Checkout } };
    expect((await failure(() => openContext(options as never))).message).toContain('"context"');
  });
});

describe('openContext', () => {
  test('stays open until it is closed, and closes once', async () => {
    const { config, log } = shop();
    const opened = await openContext({ config, fixtures: { gateway: CardGateway } });
    expect(opened.gateway).toBe(opened.context.getBean(Gateway));
    expect(log).toEqual(STARTED);
    await Promise.all([opened.close(), opened.close()]);
    await opened.close();
    expect(log).toEqual(CLOSED);
    expect(() => opened.context.getBean(Gateway)).toThrow(/closed/);
  });

  test('can be destructured', async () => {
    const { config, log } = shop();
    const { close } = await openContext({ config });
    await close();
    expect(log).toEqual(CLOSED);
  });

  test('closes at the end of an `await using` block', async () => {
    const { config, log } = shop();
    {
      await using opened = await openContext({ config, fixtures: { checkout: Checkout } });
      expect(opened.checkout.pay(2)).toBe('card 2');
    }
    expect(log).toEqual(CLOSED);
  });

  test('reports a destroy failure from close()', async () => {
    const opened = await openContext({ config: [leaky] });
    expect((await failure(() => opened.close())).code).toBe('DESTROY_FAILED');
  });

  test('refuses a fixture called "close"', async () => {
    const options = { config: shop().config, fixtures: { close: Checkout } };
    expect((await failure(() => openContext(options as never))).message).toContain('"close"');
  });
});

test('the adapter exports all of beanbed/testing', () => {
  expect(Object.keys(testing)).toEqual(
    expect.arrayContaining(['withContext', 'openContext', 'replaceBean']),
  );
  expect(Object.keys(adapter)).toEqual(expect.arrayContaining(Object.keys(testing)));
});
