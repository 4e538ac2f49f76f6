import { bean, Component, property, Value } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, type Options, start, startFailure } from '../support.js';

type Properties = Options['properties'];

async function resolve(text: string, properties: Properties = {}, type?: unknown) {
  const holder = bean('holder', {
    factory: (value: unknown) => ({ value }),
    inject: [property(text, type as never)],
  });
  return (await start([holder], { properties })).getBean<{ value: unknown }>('holder').value;
}

describe('placeholders', () => {
  test.for<[string, Properties, string]>([
    ['plain', {}, 'plain'],
    ['${a}', { a: 'x' }, 'x'],
    ['${a}-${a}:${b}', { a: 'x', b: 'y' }, 'x-x:y'],
    ['${a:fallback}', {}, 'fallback'],
    ['${a:fallback}', { a: '' }, ''],
    ['${a:}', {}, ''],
    ['${a:http://localhost:80}', {}, 'http://localhost:80'],
    ['${a:${b:${c:deep}}}', {}, 'deep'],
    ['${a:${absent}}', { a: 'x' }, 'x'],
    ['${db.${stage}.url}', { stage: 'test', 'db.test.url': 'memory' }, 'memory'],
    ['${db.${stage:dev}:none}', { 'db.dev': 'local' }, 'local'],
    ['${a}', { a: '${b}!', b: 'x' }, 'x!'],
    ['${a:{"b":1}}', {}, '{"b":1}'],
    ['${a}', { a: '$& $1 $$' }, '$& $1 $$'],
    ['\\${a}', { a: 'x' }, '${a}'],
    ['${unclosed', {}, '${unclosed'],
    ['${a}', { a: '#{1 + 1}' }, '#{1 + 1}'],
    ['${constructor:none}', {}, 'none'],
    ['${__proto__:none}', {}, 'none'],
  ])('%s with %j gives %j', async ([text, properties, expected]) => {
    expect(await resolve(text, properties)).toBe(expected);
  });

  test('a missing property stops the start, with its place and a near name', async () => {
    class Shop {
      @Value('${shop.curency}') currency!: string;
    }
    const error = await startFailure([Shop], { properties: { 'shop.currency': 'EUR' } });
    expect(error.code).toBe('MISSING_PROPERTY');
    for (const text of ['"shop.curency"', '"shop.currency"', 'placeholders.test.ts'])
      expect(error.message).toContain(text);
  });

  test('properties that refer to each other are refused', async () => {
    const error = await failure(() => resolve('${hen}', { hen: '${egg}', egg: '${hen}' }));
    expect(error.code).toBe('INVALID_PROPERTY');
    expect(error.message).toMatch(/hen[^]*egg/);
  });

  test('contexts with one config have their own properties', async () => {
    class Shop {
      @Value('${currency}') currency!: string;
    }
    const config = [Shop];
    const euro = await start(config, { properties: { currency: 'EUR' } });
    const pound = await start(config, { properties: { currency: 'GBP' } });
    expect([euro.getBean(Shop).currency, pound.getBean(Shop).currency]).toEqual(['EUR', 'GBP']);
    expect((await startFailure(config)).code).toBe('MISSING_PROPERTY');
  });
});

describe('conversion', () => {
  test('follows the declared type of a field or parameter', async () => {
    @Component()
    class Server {
      @Value('${secure:false}') secure!: boolean;
      @Value('${hosts:a, b}') hosts!: string[];
      @Value('${port}') text!: string;
      @Value('${port}', Number) explicit: unknown;
      @Value('${port}') big!: bigint;
      constructor(@Value('${port}') readonly port: number) {}
    }
    const server = (await start([Server], { properties: { port: '80' } })).getBean(Server);
    expect({ ...server }).toEqual({
      secure: false,
      hosts: ['a', 'b'],
      text: '80',
      explicit: 80,
      big: 80n,
      port: 80,
    });
  });

  test.for<[string, unknown, unknown]>([
    ['-1.5', Number, -1.5],
    [' 42 ', Number, 42],
    ['1e3', Number, 1000],
    ['TRUE', Boolean, true],
    ['yes', Boolean, true],
    ['on', Boolean, true],
    ['1', Boolean, true],
    ['false', Boolean, false],
    ['off', Boolean, false],
    ['0', Boolean, false],
    ['9007199254740993', BigInt, 9007199254740993n],
    ['a,b , c', Array, ['a', 'b', 'c']],
    ['', Array, []],
    ['2024-02-29T12:00:00Z', Date, new Date(Date.UTC(2024, 1, 29, 12))],
    ['https://shop.example/a', URL, new URL('https://shop.example/a')],
  ])('converts %j', async ([text, type, expected]) => {
    expect(await resolve('${a}', { a: text }, type)).toEqual(expected);
  });

  test.for<[string, string, unknown]>([
    ['80x', 'a number', Number],
    ['', 'a number', Number],
    ['NaN', 'a number', Number],
    ['maybe', 'a boolean', Boolean],
    ['1.5', 'a whole number', BigInt],
    ['', 'a whole number', BigInt],
    ['soon', 'an ISO date', Date],
    ['2023-02-30', 'an ISO date', Date],
    ['no scheme', 'an absolute URL', URL],
  ])('refuses %j as %s', async ([text, expected, type]) => {
    const error = await failure(() => resolve('${setting}', { setting: text }, type));
    expect(error.code).toBe('INVALID_PROPERTY');
    expect(error.message).toContain('setting');
    expect(error.message).toContain(expected);
  });

  test('takes numbers and booleans as property values', async () => {
    expect(await resolve('${a:1}', { a: 0 }, Number)).toBe(0);
    expect(await resolve('${a:true}', { a: false }, Boolean)).toBe(false);
    expect(await resolve('${a}', { a: 80 }, String)).toBe('80');
  });

  test('gives each bean its own array', async () => {
    class Server {
      @Value('${hosts:a,b}') hosts!: string[];
    }
    const context = await start([bean(Server, { scope: 'prototype' })]);
    context.getBean(Server).hosts.pop();
    expect(context.getBean(Server).hosts).toEqual(['a', 'b']);
  });

  test('refuses a declared type that text cannot become', async () => {
    class Money {}
    class Shop {
      @Value('${price:1}') price!: Money;
    }
    expect((await startFailure([Shop])).message).toContain('Money');
  });
});

describe('the environment', () => {
  test('reads properties and resolves their placeholders', async () => {
    const { environment } = await start([], {
      properties: { host: 'shop', url: 'http://${host}' },
    });
    expect(environment.getProperty('url')).toBe('http://shop');
    expect(environment.getProperty('absent')).toBeUndefined();
    expect(environment.getProperty('absent', 'fallback')).toBe('fallback');
    expect(environment.getRequiredProperty('host')).toBe('shop');
    expect([environment.containsProperty('host'), environment.containsProperty('absent')]).toEqual([
      true,
      false,
    ]);
    expect(environment.resolvePlaceholders('${url}/${page:home}')).toBe('http://shop/home');
    expect((await failure(() => environment.getRequiredProperty('absent'))).code).toBe(
      'MISSING_PROPERTY',
    );
  });

  test('flattens nested properties', async () => {
    const { environment } = await start([], { properties: { shop: { hosts: ['a', 'b'] } } });
    expect(environment.resolvePlaceholders('${shop.hosts} ${shop.hosts[1]}')).toBe('a,b b');
  });

  test('falls back from properties to environment variables', async () => {
    const env = { SHOP_CURRENCY: 'USD', SHOP_NAME: 'Corner' };
    const { environment } = await start([], { env, properties: { 'shop.currency': 'EUR' } });
    expect(environment.resolvePlaceholders('${shop.currency} ${shop.name} ${SHOP_NAME}')).toBe(
      'EUR Corner Corner',
    );
  });
});
