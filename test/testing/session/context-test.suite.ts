import { bean, token } from 'beanbed';
import { contextTest, mockBean, replaceBean } from '#adapter';
import { afterEach, beforeEach, describe, expect, test as plainTest } from '#runner';
import { Checkout, Gateway, shop, tick } from '../../support/kit.js';

describe('contextTest', () => {
  const test = contextTest({
    config: shop().config,
    fixtures: { checkout: Checkout, gateway: mockBean(Gateway) },
  });

  test('hands the test its fixtures and the context', ({ checkout, gateway, context }) => {
    gateway.charge.mockReturnValue('mocked');
    expect(checkout.pay(1)).toBe('mocked');
    expect(context.getBean(Checkout)).toBe(checkout);
  });

  test('applies an override that the test does not name', ({ checkout }) => {
    expect(checkout.pay(1)).toBeUndefined();
  });

  test('needs no destructuring', (fixtures) => {
    expect(fixtures.checkout.gateway).toBe(fixtures.gateway);
  });

  test('takes a timeout', ({ gateway }) => expect(gateway.charge).not.toHaveBeenCalled(), 10_000);

  const seen = new Set<unknown>();
  test.for([1, 2, 3])(
    'gives case %i beans and mocks of its own',
    (amount, { checkout, gateway }) => {
      expect(seen.has(checkout)).toBe(false);
      seen.add(checkout);
      checkout.pay(amount);
      expect(gateway.charge.mock.calls).toEqual([[amount]]);
    },
  );

  test.for([[1, 2] as const])('passes an array case whole', (pair, { checkout }) => {
    expect(pair).toEqual([1, 2]);
    expect(checkout).toBeInstanceOf(Checkout);
  });

  test.concurrent.for([1, 2, 3])('keeps concurrent case %i apart', async (amount, f) => {
    f.checkout.pay(amount);
    await tick();
    expect(f.gateway.charge.mock.calls).toEqual([[amount]]);
  });
});

describe("the runner's hooks", () => {
  const { config, log } = shop();
  beforeEach(() => void log.push('beforeEach'));
  afterEach(() => {
    expect(log).toEqual([
      'beforeEach',
      'gateway constructed',
      'gateway connected',
      'body',
      'gateway disconnected',
    ]);
  });

  contextTest({ config })('run outside the life of the context', () => void log.push('body'));
});

describe('with', () => {
  const Store = token<string>('Store');
  const base = contextTest({
    config: [
      ...shop().config,
      bean('a', { value: 1, profile: 'a' }),
      bean('b', { value: 2, profile: 'b' }),
    ],
    profiles: ['a'],
    properties: { kept: 'base', changed: 'base' },
    fixtures: { checkout: Checkout, gateway: mockBean(Gateway) },
  });
  const derived = base.with({
    config: [bean(Store, { value: 'store' })],
    profiles: ['b'],
    properties: { changed: 'derived' },
    fixtures: { store: Store },
  });

  derived('appends lists', ({ context }) => {
    expect([context.getBean('a'), context.getBean('b'), context.getBean(Store)]).toEqual([
      1,
      2,
      'store',
    ]);
  });

  derived('merges maps', ({ context: { environment }, store, checkout, gateway }) => {
    expect(environment.getProperty('kept')).toBe('base');
    expect(environment.getProperty('changed')).toBe('derived');
    expect(store).toBe('store');
    expect(checkout.gateway).toBe(gateway);
  });

  base('leaves the original as it was', ({ context }) => {
    expect([context.containsBean('b'), context.containsBean(Store)]).toEqual([false, false]);
    expect(context.environment.getProperty('changed')).toBe('base');
  });

  derived.with({
    fixtures: { gateway: replaceBean(Gateway, { value: { charge: () => 'fixed' } }) },
  })('chains, and a fixture takes the place of one with its name', ({ checkout, store }) =>
    expect([checkout.pay(1), store]).toEqual(['fixed', 'store']),
  );

  base.with({ fixtures: { gateway: Gateway } })('can bring the real bean back', ({ checkout }) => {
    expect(checkout.pay(1)).toBe('card 1');
  });
});

describe('eachProfile', () => {
  const Store = token<string>('Store');
  const test = contextTest({
    config: [
      bean(Store, { name: 'memoryStore', value: 'memory', profile: 'memory & test' }),
      bean(Store, { name: 'fileStore', value: 'file', profile: 'file & test' }),
    ],
    profiles: ['test'],
    fixtures: { store: Store },
  });

  test.eachProfile(['memory', 'file'])('adds the profile to the others', ({ store, profile }) => {
    expect(store).toBe(profile);
  });
});

describe('bad options', () => {
  const test = contextTest({ config: [] });

  plainTest('are refused by name where the test is defined', () => {
    expect(() => contextTest({ config: [], profile: ['a'] } as never)).toThrow('"profile"');
    expect(() => test.with({ fixture: {} } as never)).toThrow('"fixture"');
  });
});
