import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { bean } from 'beanbed';
import { nestApp, nestModule } from 'beanbed/nest';
import {
  contextTest,
  mockBean,
  replaceBean,
  spyBean,
  verifyWiring,
  withContext,
  wrapBean,
} from '#adapter';
import { describe, expect, test } from '#runner';
import { failure, providerOf } from './support.js';
import { warningsOf } from '../../support/kit.js';

class Pool {
  readonly #log: string[] = [];
  readonly client = { end: () => this.note('client end') };
  constructor(readonly url: string) {}
  note(event: string) {
    this.#log.push(event);
  }
  get log() {
    return [...this.#log];
  }
  onModuleInit() {
    this.note('own init');
  }
}

@Injectable()
class Closer {
  constructor(readonly pool: Pool) {}
  onModuleDestroy() {
    this.pool.note('closer');
  }
}

@Module({
  providers: [
    { provide: 'URL', useFactory: () => process.env.POOL_URL ?? 'production' },
    { provide: Pool, useFactory: async (url) => new Pool(url), inject: ['URL'] },
    Closer,
  ],
  exports: [Pool],
})
class PoolModule {
  constructor(
    @Inject(Pool) readonly pool: Pool,
    readonly ref: ModuleRef,
  ) {}
  onModuleInit() {
    this.pool.note('module init');
  }
  onApplicationShutdown() {
    this.pool.client.end();
    this.ref.get(Pool).note('fetched end');
  }
}

@Injectable()
class Store {
  constructor(readonly pool: Pool) {}
  onModuleDestroy() {
    this.pool.note('flush');
  }
}

const config = [nestModule({ imports: [PoolModule], providers: [Store] })];
const shared = { providers: [Pool] };
const STARTED = ['own init', 'module init'];
const CLOSED = ['closer', 'client end', 'fetched end'];

test('a slice does not warn of what opens and closes a shared provider', async () => {
  const config = [nestModule({ imports: [PoolModule], providers: [Store] })];
  const options = { config, lazy: true, shared: { ...shared }, fixtures: { store: Store } };
  const warnings = await warningsOf(() =>
    withContext(options, ({ store }) => expect(store.pool.log).toEqual(STARTED)),
  );
  expect(warnings).toEqual([]);
});

describe.each([false, true])('a shared provider, with lazy: %s,', (lazy) => {
  const sharing = contextTest({
    config,
    lazy,
    shared: { ...shared },
    env: { POOL_URL: 'test' },
    fixtures: { store: Store },
  });
  const stores: Store[] = [];

  describe('in the tests of one file', () => {
    sharing.for([0, 1])('is built once and left open (%i)', (earlier, { store }) => {
      stores.push(store);
      expect([new Set(stores).size, store.pool === stores[0]!.pool, store.pool.url]).toEqual([
        earlier + 1,
        true,
        'test',
      ]);
      expect(store.pool.log).toEqual([...STARTED, ...Array(earlier).fill('flush')]);
    });

    sharing.with({ fixtures: { pool: mockBean(Pool, { deep: true }) } })(
      'gives way to a mock',
      ({ store, pool }) => {
        expect(store.pool).toBe(pool);
      },
    );
  });

  test.each([
    ['as it is', {}],
    ['under a spy', { spy: spyBean(Pool) }],
    [
      'under wrapBean',
      { wrap: wrapBean(Pool, (pool, use) => use({ note: (it) => pool.note(it) } as Pool)) },
    ],
  ])('closes once, after the test, %s', async (_, more) => {
    const options = {
      config,
      lazy,
      shared: { ...shared, fixtures: { real: Pool } },
      fixtures: { ...more, store: Store },
    };
    const [pool] = await withContext(options, ({ real }) => [real]);
    expect(pool!.log).toEqual([...STARTED, 'flush', ...CLOSED]);
  });

  test('that is a bean, and that a replacement passes on, is not closed by the module', async () => {
    const own = { config: [bean(Pool, { factory: () => new Pool('bean') })] };
    const pool = replaceBean(Pool, { inject: [Pool], factory: (it) => it });
    const [{ log }] = await withContext(
      { config, lazy, shared: own, fixtures: { pool, store: Store } },
      ({ pool }) => [pool],
    );
    expect(log.filter((event) => CLOSED.includes(event))).toEqual([]);
  });
});

test("the shared context's own overrides hold for it and for the test", () => {
  const fixtures = { url: replaceBean('URL', { value: 'fake' }) };
  return withContext({ config, shared: { ...shared, fixtures } }, ({ context }) => {
    expect([context.getBean(Pool).url, context.getBean('URL')]).toEqual(['fake', 'fake']);
  });
});

test("a test's override that a shared provider cannot have is a warning", async () => {
  const options = { config, shared, fixtures: { url: replaceBean('URL', { value: 'late' }) } };
  expect(await warningsOf(() => withContext(options, () => {}))).toEqual([
    expect.stringContaining('but the shared Pool was built before the test'),
  ]);
});

test('a shared provider is real to the warning of a slice', async () => {
  const config = [nestModule({ imports: [PoolModule], providers: [providerOf('Host', Pool)] })];
  const warnings = await warningsOf(() => withContext({ config, shared, lazy: true }, () => {}));
  expect(warnings).toEqual([expect.stringMatching(/keep: \[.*Host/)]);
});

test('beans beside shared providers are shared too, and verifyWiring builds neither', async () => {
  const options = { config, shared: { ...shared, config: [bean('port', { value: 1 })] } };
  expect(await withContext(options, ({ context }) => context.getBean('port'))).toBe(1);
  expect((await verifyWiring(options)).beans.filter(({ created }) => created)).toEqual([]);
});

test('a shared bean that a provider of its class passes over is refused', async () => {
  const own = { config: [bean(Pool, { factory: () => new Pool('bean') })] };
  const error = await failure(withContext({ config, shared: own }, () => {}));
  expect(error.message).toMatch(
    /Nothing uses the shared Pool[^]*shared: \{ providers: \[Pool\] \}/,
  );
  const urls = await withContext(
    { config, shared: { ...own, fixtures: { own: Pool } } },
    ({ own, context }) => [own.url, context.getBean(Pool).url],
  );
  expect(urls).toEqual(['bean', 'production']);
});

test.each([
  [
    'a token that nothing provides',
    { config, shared: { providers: ['ULR'] } },
    'Did you mean "URL"?',
  ],
  [
    'an HTTP application',
    { config, shared: { ...shared, fixtures: { app: nestApp() } } },
    'Move it out of "shared"',
  ],
  ['no Nest application', { shared }, 'Add nestModule(AppModule)'],
  [
    'a request-scoped provider',
    {
      config: [
        nestModule({ providers: [{ provide: 'ME', useFactory: () => 1, scope: Scope.REQUEST }] }),
      ],
      shared: { providers: ['ME'] },
    },
    'no one instance to share',
  ],
])('sharing with %s is refused', async (_, options, advice) => {
  expect((await failure(withContext(options, () => {}))).message).toContain(advice);
});
