import { inspect } from 'node:util';
import { bean, property } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { warningsOf } from '../../support/kit.js';
import { failure, type Options, start, startFailure } from '../support.js';

type Properties = Options['properties'];

async function injected(text: string, options: Options, type?: unknown) {
  const holder = bean('holder', {
    factory: (value: unknown) => [value],
    inject: [property(text, type as never)],
  });
  return (await start([holder], { env: {}, ...options })).getBean<unknown[]>('holder')[0];
}

async function bound(target: object, app: object, schema?: z.ZodType, env = {}) {
  const settings = bean('settings', {
    factory: () => target,
    configurationProperties: schema ? { prefix: 'app', schema } : 'app',
  });
  return (await start([settings], { env, properties: { app } as Properties })).getBean('settings');
}

describe('dotted keys of a map', () => {
  const level = { 'com.shop': 'DEBUG', 'com.shop.web': 'WARN', 'org.db': 'OFF' };
  const reversed = Object.fromEntries(Object.entries(level).reverse());

  test.for([level, reversed])('stay whole when one begins another', async (given) => {
    expect(await bound({ level: {} }, { level: given })).toEqual({ level });
    expect(await bound(new (class {})(), { level: given })).toEqual({ level });
    expect(await bound({ level: new Map() }, { level: given })).toEqual({
      level: new Map(Object.entries(level)),
    });
    expect(await bound({ level: { root: 'INFO' } }, { level: given })).toEqual({
      level: { root: 'INFO', ...level },
    });
  });

  test('nest otherwise, and a list is no overlap', async () => {
    expect(await bound({ map: {} }, { map: { 'a.b': ['x'], 'a.c': 'y' } })).toEqual({
      map: { a: { b: ['x'], c: 'y' } },
    });
  });

  test('replace a default of that name, also from a variable', async () => {
    const env = { APP_LEVEL_C_D: 'env', APP_LEVEL_C_D_E: 'other' };
    expect(
      await bound({ level: { 'a.b': '', 'c.d': '' } }, { 'level.a.b': 'x' }, undefined, env),
    ).toEqual({ level: { 'a.b': 'x', 'c.d': 'env', cDE: 'other' } });
  });

  test("follow a schema's record", async () => {
    const of = (entry: z.ZodType) => z.object({ map: z.record(z.string(), entry) });
    expect(await bound({}, { 'map.a.b': '1' }, of(z.number()))).toEqual({ map: { 'a.b': 1 } });
    const error = await failure(() =>
      bound({}, { 'map.a': '1', 'map.a.b': '2' }, of(z.object({ b: z.string() }))),
    );
    expect(error.message).toContain('"app.map.a" (properties) is a single value');
  });
});

describe('a big whole number', () => {
  const id = '1234567890123456789';

  test.for([id, `-${id}`, `${id}.0`, '9007199254740993', '0x20000000000001', '9'.repeat(400)])(
    'is not rounded',
    async (a) => {
      const error = await failure(() => injected('${a}', { properties: { a } }, Number));
      expect(error.message).toContain('Take it as a bigint or a string');
    },
  );

  test('is refused by a bound field or item', async () => {
    const error = await failure(() => bound({ id: 0, ids: [0] }, { id, ids: `1,${id}` }));
    expect(error.problems).toHaveLength(2);
  });

  test('reaches a type that holds it', async () => {
    expect(
      await bound(
        { big: 0n, text: '', all: [0n], edge: 0, float: 0 },
        { big: id, text: id, all: [id], edge: '9007199254740992', float: '1e30' },
      ),
    ).toEqual({ big: BigInt(id), text: id, all: [BigInt(id)], edge: 2 ** 53, float: 1e30 });
  });
});

describe('an injected list', () => {
  test.for<[Options, string]>([
    [{ properties: { 'a[0]': 'x', 'a[2]': 'z' } }, 'has no item 1'],
    [{ properties: { 'a[1]': 'y' } }, 'has no item 0'],
    [{ env: { A_0: 'x', A_2: 'z' } }, '(the environment variable A_0) has no item 1'],
    [{ properties: { a: ['x', { b: 1 }, 'z'] } }, 'has keys under item 1'],
  ])('is never cut short: %j', async ([options, cause]) => {
    expect((await failure(() => injected('${a:none}', options, Array))).message).toContain(cause);
  });

  test.for(['${my-hosts}', '${absent:${my-hosts}}', '${my-${what}:none}'])(
    'is found by %s',
    async (text) => {
      const properties = { 'myHosts[0]': 'a,b', 'myHosts[1]': '${what}', what: 'hosts' };
      expect(await injected(text, { properties }, Array)).toEqual(['a,b', 'hosts']);
    },
  );
});

describe("a placeholder's key", () => {
  test.for<[string, Properties, string]>([
    ['${pool.max-size:1}', { 'pool.maxSize': 5 }, '5'],
    ['${pool.max-size:1}', { 'Pool.max_size': 5 }, '5'],
    ['${my-list[0].a-b}', { myList: [{ aB: 5 }] }, '5'],
    ['${max-size}', { maxSize: 1, 'max-size': 5 }, '5'],
    ['${maxSize:1}', { 'max-size': 5 }, '1'],
    ['${map[a-b]:1}', { 'map[aB]': 5 }, '1'],
    ['${maxSize}', { maxSize: '${max-size:1}' }, '1'],
    ['${a\\:b}', { 'a:b': 5, a: 1 }, '5'],
    ['${a\\:b:c\\:d}', {}, 'c\\:d'],
    ['${a\\:${b\\:c}}', { 'b:c': 'd', 'a:d': 5 }, '5'],
    ['${a\\:b:#{null}}', { 'a:b': 5 }, '5'],
  ])('%s with %j gives %j', async ([text, properties, expected]) => {
    expect(await injected(text, { properties })).toBe(expected);
  });

  test('is taken from the highest source that has any spelling of it', async () => {
    const env = { MAX_SIZE: '1' };
    expect(await injected('${max-size}', { env, properties: { maxSize: 5 } })).toBe('5');
    expect(await injected('${maxSize}', { env, properties: { maxSize: '${max-size}0' } })).toBe(
      '10',
    );
  });
});

describe('an error shows no part of a value', () => {
  const secret = 'zq7hunter2-xkcd,wombat99';
  const refusing = (message: (text: string) => string) =>
    z.object({ pin: z.string().superRefine((text, context) => context.addIssue(message(text))) });
  const parsed = z.string().transform((text): unknown => JSON.parse(text));
  const parsing = {
    set pin(text: string) {
      new URL(text);
    },
  };
  const reading = bean('reader', {
    inject: [property('${pin}')],
    factory: (pin: string) => ({
      get data(): unknown {
        return JSON.parse(pin);
      },
    }),
  });
  const asking = bean('asker', { inject: [property('#{reader.data}')], factory: () => 1 });

  test.for<[string, () => Promise<unknown>]>([
    ['a placeholder in it', () => injected('${a}', { properties: { a: 'zq7${hunter}x' } })],
    ['a dotted placeholder in it', () => injected('${a}', { properties: { a: 'z${hunt.er}' } })],
    [
      'a slice',
      () =>
        bound(
          {},
          { pin: secret },
          refusing((text) => `Bad ${text.slice(1, 8)}…`),
        ),
    ],
    [
      'an item',
      () =>
        bound(
          {},
          { pin: secret },
          refusing((text) => `No ${text.split(',')[1]}`),
        ),
    ],
    ["a parser's message", () => bound({}, { pin: secret }, z.object({ pin: parsed }))],
    [
      'a path inside it',
      () =>
        bound(
          {},
          { pin: '{"hunter2":1}' },
          z.object({ pin: parsed.pipe(z.record(z.string(), z.string())) }),
        ),
    ],
    ["a setter's error", () => bound(parsing, { pin: secret })],
    ["a getter's error", () => start([reading, asking], { properties: { pin: secret } })],
    ["a getter's error about a variable", () => start([reading, asking], { env: { PIN: secret } })],
  ])('through %s', async ([, action]) => {
    const error = await failure(action);
    expect(inspect([error, error.problems], { depth: 9 })).not.toMatch(/zq7|hunt|xkcd|wombat|'z'/);
  });

  test('but names the key of a value that is only a reference', async () => {
    const error = await failure(() => injected('${a}', { properties: { a: '${DB_URL}' } }));
    expect(error.message).toContain('No property "DB_URL", which the value of "a" refers to');
  });
});

test.for([(n: number) => `port${n}`, (n: number) => property(`\${port${n}}`)])(
  'every fault is listed, and those that are shown get a near name',
  async (need) => {
    const numbers = Array.from({ length: 60 }, (_, n) => n);
    const config = numbers.map((n) => bean(`part${n}`, { inject: [need(n)], factory: () => n }));
    const properties = Object.fromEntries(numbers.map((n) => [`part${n}`, n]));
    const { problems } = await startFailure(config, { properties });
    expect(problems).toHaveLength(60);
    expect(problems![49]!.message).toContain('Did you mean "part49"?');
    expect(problems![59]!.message).toMatch(/"port59"[^]*part59, factory argument 0/);
  },
);

describe('a key without ${}', () => {
  const properties = { app: { name: 'shop' }, same: 'same' };

  test('is text, with one warning that has both ways to write it', async () => {
    const warnings = await warningsOf(async () => {
      for (let turn = 0; turn < 2; turn++)
        expect(await injected('app.name', { properties })).toBe('app.name');
    });
    expect(warnings).toEqual([
      expect.stringMatching(
        /values.test.ts:\d+[^]*'\$\{app.name\}' for the property, or '\$\{:app.name\}' for the text/,
      ),
    ]);
    expect(await injected('${:app.name}', { properties })).toBe('app.name');
  });

  test.for(['app.title', 'app', 'same', 'HOME'])('stays text as %s', async (text) => {
    expect(await injected(text, { properties, env: { HOME: '/', APP_TITLE: 'x' } })).toBe(text);
  });
});
