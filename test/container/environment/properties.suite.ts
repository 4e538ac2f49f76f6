import { inspect } from 'node:util';
import { contextTest, replaceBean, verifyWiring, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import {
  Bean,
  bean,
  ConfigurationProperties,
  createContext,
  optional,
  property,
  Value,
  type ContextOptions,
} from 'beanbed';
import { z } from 'zod';
import { failure } from '../../support/kit.js';

describe('a properties function', () => {
  const shared = {
    config: [
      bean('server', { factory: (host) => ({ host, port: 81 }), inject: [property('${host}')] }),
    ],
  };
  const withPort = contextTest({ shared, properties: { host: 'local', name: 'a' } })
    .with({
      properties: async ({ parent }) => ({
        name: 'b',
        port: (parent!.getBean('server') as { port: number }).port,
      }),
    })
    .with({ properties: { last: 'c' } });

  withPort('reads the shared context, and merges through with()', ({ context }) => {
    expect(context.environment.resolvePlaceholders('${host} ${name} ${port} ${last}')).toBe(
      'local b 81 c',
    );
  });

  test('is not handed on to the shared context', async () => {
    const parents: boolean[] = [];
    const properties = ({ parent }: { parent: unknown }) => ({ calls: parents.push(!!parent) });
    await verifyWiring({ shared: {}, properties });
    expect(parents).toEqual([true]);
  });

  test('fails as a BeanError when it rejects, gives no object or hangs', async () => {
    const cause = new Error('no port');
    expect(
      (await failure(() => createContext({ properties: () => Promise.reject(cause) }))).cause,
    ).toBe(cause);
    expect(
      (await failure(() => createContext({ properties: () => 1 as never }))).message,
    ).toContain('must be an object');
    const hanging = { properties: () => new Promise<never>(() => {}), callbackTimeout: 5 };
    expect((await failure(() => createContext(hanging))).message).toContain('within 5 ms');
  });
});

describe('@ConfigurationProperties', () => {
  const LIMITS = { max: 1, maxSize: 2 };

  @ConfigurationProperties('shop')
  class Shop {
    name = 'shop';
    open = false;
    limits = LIMITS;
    ports = [0];
    headers: Record<string, string> = {};
    servers = [{ host: '', port: 0 }];
    declare homePage: string;
    declare tags: string[];
  }

  const start = (options: ContextOptions) => createContext({ config: [Shop], env: {}, ...options });

  test("binds nested objects and lists to the types of the fields' defaults", async () => {
    const shop = {
      open: 'yes',
      limits: { 'max-size': '5' },
      ports: '80, 81',
      headers: { 'X-Api-Key': '${key}' },
      servers: [{ host: 'a', port: '1' }, { host: 'b' }],
      home_page: 'p',
      tags: [],
    };
    expect({ ...(await start({ properties: { shop, key: 'k' } })).getBean(Shop) }).toEqual({
      name: 'shop',
      open: true,
      limits: { max: 1, maxSize: 5 },
      ports: [80, 81],
      headers: { 'X-Api-Key': 'k' },
      servers: [{ host: 'a', port: 1 }, { host: 'b' }],
      homePage: 'p',
      tags: [],
    });
    expect(LIMITS).toEqual({ max: 1, maxSize: 2 });
  });

  test('binds environment variables, under properties of any spelling', async () => {
    const env = {
      SHOP_LIMITS_MAX_SIZE: '7',
      SHOP_LIMITS_MAX: '8',
      SHOP_HOME_PAGE: 'p',
      SHOP_SERVERS_0_PORT: '9',
      SHOP_NAME: 'env',
      SHOPPING: 'x',
    };
    expect(
      (await start({ env, properties: { 'shop.Name': 'given' } })).getBean(Shop),
    ).toMatchObject({
      name: 'given',
      limits: { max: 8, maxSize: 7 },
      homePage: 'p',
      servers: [{ port: 9 }],
    });
  });

  test('reports all faults by key, without their values', async () => {
    const properties = {
      shop: { open: 'hunter2', limits: 'hunter2', 'ports[1]': 1, name: '${shop.name}' },
    };
    const error = await failure(() => start({ properties }));
    expect(error.problems!.map(({ message }) => /"(.*?)"/.exec(message)![1])).toEqual([
      'shop.open',
      'shop.limits',
      'shop.ports',
      'shop.name',
    ]);
    expect(inspect(error)).not.toContain('hunter2');
  });

  test("binds a @Bean method's product, and leaves a test's replacement alone", async () => {
    class Config {
      @Bean({ inject: [] })
      @ConfigurationProperties('pool')
      pool() {
        return { size: 1 };
      }
    }
    const fixtures = { shop: replaceBean(Shop, { factory: () => new Shop() }), pool: 'pool' };
    const options = {
      config: [Config, Shop],
      properties: { 'pool.size': '3', 'shop.name': 'x' },
      fixtures,
    };
    expect(await withContext(options, ({ pool, shop }) => [pool, shop.name])).toEqual([
      { size: 3 },
      'shop',
    ]);
  });

  class Database {
    host = 'localhost';
  }
  const schema = z.strictObject({
    host: z.string(),
    port: z.number().min(1024),
    pool: z.object({ maxSize: z.int() }).optional(),
    user: z.string().transform((user) => user.toUpperCase()),
  });
  const config = [bean(Database, { configurationProperties: { prefix: 'db', schema } })];

  test('a schema gives the types and names, sees the defaults, and its output is bound', async () => {
    const env = { DB_POOL_MAX_SIZE: '4', DB_PORT: '5432', DB_USER: '1a', DB_OTHER: 'x' };
    expect({ ...(await createContext({ config, env })).getBean(Database) }).toEqual({
      host: 'localhost',
      port: 5432,
      pool: { maxSize: 4 },
      user: '1A',
    });
  });

  test("a schema's issues come together with the other faults", async () => {
    const error = await failure(() =>
      createContext({ config, env: { DB_PORT: '80', DB_POOL_MAX_SIZE: 'x' } }),
    );
    expect(error.problems!.map(({ message }) => message)).toEqual([
      expect.stringContaining(
        '"db.pool.maxSize" (the environment variable DB_POOL_MAX_SIZE) is not a number',
      ),
      expect.stringContaining('"db.port" (the environment variable DB_PORT) is refused'),
      expect.stringContaining('No property "db.user"'),
    ]);
  });

  function withSchema(validate: (value: { pin: unknown }) => object, pin: string) {
    const own = {
      '~standard': { validate: async (value: unknown) => validate(value as { pin: unknown }) },
    };
    return createContext({
      config: [bean(Database, { configurationProperties: { prefix: 'db', schema: own } })],
      properties: { db: { pin } },
    });
  }

  test('an async schema gets the type that it asks for, and cannot quote a value', async () => {
    const validate = (value: { pin: unknown }) =>
      typeof value.pin === 'number'
        ? { value }
        : { issues: [{ path: [{ key: 'pin' }], message: `Expected number, not ${value.pin}` }] };
    expect((await withSchema(validate, '12')).getBean(Database)).toHaveProperty('pin', 12);
    expect((await failure(() => withSchema(validate, 'hunter2'))).message).toContain(
      'Expected number, not ***',
    );
    const thrown = await failure(() => withSchema(({ pin }) => new URL(String(pin)), 'hunter2'));
    expect(inspect(thrown)).not.toContain('hunter2');
  });

  test('verifyWiring checks the values that are set against the schema', async () => {
    expect(
      (await failure(() => verifyWiring({ config, env: { DB_PORT: '80' } }))).problems,
    ).toHaveLength(1);
    expect((await verifyWiring({ config, env: { DB_PORT: '8080' } })).beans).toHaveLength(1);
  });
});

describe('expressions', () => {
  const server = () => ({
    port: 81,
    text: '${a}',
    list: [{ 'a-b': 1 }],
    none: null,
    map: new Map([['k', 2]]),
    stop() {},
  });

  async function valueOf(text: string, type?: NumberConstructor | StringConstructor) {
    const context = await createContext({
      config: [
        bean('value', { factory: (value) => [value], inject: [property(text, type)] }),
        bean('server', { factory: server }),
      ],
      properties: { a: 'A', code: '#{server.port}' },
      env: {},
    });
    return (context.getBean('value') as unknown[])[0];
  }

  const GIVES: [string, unknown][] = [
    ['#{server.port}', 81],
    ["#{ @server.list[0]['a-b'] }", 1],
    ['#{server.map.k}', 2],
    ['#{server.none?.x}', undefined],
    ["#{server.nothing ?: 'x'}", 'x'],
    ['${a}:#{server.port}/#{server.map.k}', 'A:81/2'],
    ['${unset:#{server.port}}', 81],
    ['${a:#{server.port}}', 'A'],
    ['${unset:#{null}}', null],
    ['\\#{server.port}', '#{server.port}'],
    ['${code}', '#{server.port}'],
    ['${code} #{server.text}', '#{server.port} ${a}'],
  ];
  for (const [text, expected] of GIVES)
    test(`${text} gives ${expected}`, async () => expect(await valueOf(text)).toBe(expected));

  const REFUSED: [string, string][] = [
    ['#{server.constructor}', 'not allowed'],
    ["#{server['__proto__']}", 'not allowed'],
    ['#{server?.stop["prototype"]}', 'not allowed'],
    ['#{server.__lookupGetter__}', 'not allowed'],
    ["#{server['\\u0063onstructor']}", 'is not a path'],
    ["#{server['con' + 'structor']}", 'is not a path'],
    ['#{server.stop()}', 'is not a path'],
    ['#{server.stop.call}', 'is a function'],
    ['#{server.toString}', 'has no property "toString"'],
    ['#{server.${a}}', 'holds a placeholder'],
    ['${a.#{server.port}}', 'is inside a placeholder'],
    ['#{server.prot}', 'Did you mean "port"?'],
    ['#{server.none.x}', '#{server.none} is null'],
    ['#{servr.port}', 'No bean named "servr". Did you mean "server"?'],
  ];
  for (const [text, cause] of REFUSED) {
    test(`${text} is refused`, async () =>
      expect((await failure(() => valueOf(text))).message).toContain(cause));
  }

  test('the value is converted to the type', async () => {
    expect(await valueOf('#{server.port}', String)).toBe('81');
    expect((await failure(() => valueOf('#{server.text}', Number))).message).toContain(
      '#{server.text} is not a number',
    );
  });

  test('an optional one needs no bean', async () => {
    const config = [
      bean('value', { factory: (value) => [value], inject: [optional(property('#{none.x}'))] }),
    ];
    expect((await createContext({ config })).getBean('value')).toEqual([undefined]);
  });

  test('the bean is a dependency: overridden, described and destroyed later', async () => {
    const log: string[] = [];
    class Client {
      @Value('#{server.port}') port!: number;
    }
    const config = [
      bean('client', {
        factory: () => Object.assign(new Client(), { close: () => log.push('client') }),
      }),
      bean(Client, { name: 'other' }),
      bean('server', { factory: server }),
    ];
    const fixtures = {
      server: replaceBean('server', {
        factory: () => ({ port: 9, close: () => log.push('server') }),
      }),
    };
    await withContext({ config, fixtures }, ({ context }) => {
      expect(context.getBean('client')).toHaveProperty('port', 9);
      expect(context.describe().beans[1]!.dependencies).toMatchObject([
        { wants: '#{server.port}', beans: ['server'] },
      ]);
    });
    expect(log).toEqual(['client', 'server']);
  });
});
