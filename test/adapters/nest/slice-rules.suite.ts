import { Controller, Get, Injectable, Module, SetMetadata } from '@nestjs/common';
import {
  DiscoveryModule,
  DiscoveryService,
  HttpAdapterHost,
  ModuleRef,
  RouterModule,
} from '@nestjs/core';
import { nestApp, nestModule } from 'beanbed/nest';
import { mockBean, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { Db, DbModule, failure, log, moduleOf, providerOf, who } from './support.js';
import { warningsOf } from '../../support/kit.js';

beforeEach(() => void log.splice(0));

/** Opens a slice, and gives the logged classes that it built and the names in its warning. */
async function slice(metadata, fixtures, body: (values) => unknown = () => {}) {
  const config = [nestModule(metadata)];
  const warnings = await warningsOf(() => withContext({ config, lazy: true, fixtures }, body));
  const named = /keep: \[(.*)\]/.exec(warnings.join())?.[1]!.split(', ') ?? [];
  return { built: who('new').sort(), named };
}

describe('a dynamic module', () => {
  function library() {
    const Client = providerOf('Client');
    const Hidden = moduleOf('Hidden', { providers: [providerOf('Core')] });
    const providers = [
      Client,
      { provide: 'OPTIONS', useFactory: async () => ({}) },
      providerOf('Registrar', Client, 'OPTIONS'),
      providerOf('Exporter', Client, Db),
    ];
    const module = {
      module: class Library {},
      imports: [Hidden, DbModule],
      providers,
      exports: [Client],
    };
    return { Client, root: { imports: [module] } };
  }

  test('in real use brings its rest and its unused imports, as far as they need nothing more', async () => {
    const { Client, root } = library();
    expect(await slice(root, { client: Client })).toEqual({
      built: ['Client', 'Core', 'Registrar'],
      named: ['Exporter'],
    });
  });

  test('that is present only as a mock stays out', async () => {
    const { Client, root } = library();
    expect(await slice(root, { client: mockBean(Client) })).toEqual({ built: [], named: [] });
  });

  test('leaves the jobs of a plain module that it imports undecided', async () => {
    const Job = providerOf('Job', Db);
    SetMetadata('cron', true)(Job);
    const Jobs = moduleOf('Jobs', { imports: [DbModule], providers: [Job] });
    const Shop = providerOf('Shop', Db);
    const root = { module: class App {}, imports: [Jobs, DbModule], providers: [Shop] };
    expect(await slice(root, { shop: Shop })).toEqual({ built: ['Db', 'Shop'], named: ['Job'] });
  });

  test('has a product that is made from another, even if only an unbuilt provider injects it', () => {
    const providers = [
      { provide: 'MODEL', useFactory: () => [] },
      { provide: 'KIND', useFactory: (model) => model.push('kind'), inject: ['MODEL'] },
    ];
    const imports = [{ module: class Models {}, providers, exports: providers }];
    return slice(
      { imports, providers: [providerOf('Other', 'KIND')] },
      { model: 'MODEL' },
      ({ model }) => expect(model).toEqual(['kind']),
    );
  });

  test("has its loader run if another module of its class is in use, as @nestjs/config's do", () => {
    const Host = moduleOf('Host', {
      providers: [{ provide: 'HOST', useFactory: () => [] }],
      exports: ['HOST'],
    });
    const Settings = moduleOf('Settings', { imports: [Host] });
    const reader = { provide: 'READER', useExisting: 'HOST' };
    const loader = {
      provide: 'LOADER',
      useFactory: (host) => host.push('loaded'),
      inject: ['HOST'],
    };
    const imports = [reader, loader].map((it) => ({ module: Settings, providers: [it] }));
    return slice({ imports }, { host: 'READER' }, ({ host }) => expect(host).toEqual(['loaded']));
  });
});

test('a factory of a plain module is judged by its token, and never by its source', async () => {
  const providers = [
    { provide: 'LIST', useFactory: () => [] },
    {
      provide: 'SILENT',
      useFactory: (list) => {
        list.push('silent');
      },
      inject: ['LIST'],
    },
    { provide: 'COUNT', useFactory: (list) => list.push('count'), inject: ['LIST'] },
    { provide: Symbol('private'), useFactory: (list) => list.push('private'), inject: ['LIST'] },
  ];
  const { named } = await slice({ providers }, { list: 'LIST' }, ({ list }) =>
    expect(list).toEqual(['private']),
  );
  expect(named).toEqual(['"SILENT"', '"COUNT"']);
});

test('a provider that may close what it opened itself is undecided', async () => {
  @Injectable()
  class Consumer {
    constructor(readonly db: Db) {}
    onApplicationShutdown() {}
  }
  expect((await slice({ imports: [DbModule], providers: [Consumer] }, { db: Db })).named).toEqual([
    'Consumer',
  ]);
});

describe('a discoverer', () => {
  const found = (discovery: DiscoveryService) =>
    discovery
      .getProviders()
      .filter(({ name }) => name === 'Subject')
      .forEach(() => log.push('Subject.found'));
  @Injectable()
  class InConstructor {
    constructor(discovery: DiscoveryService) {
      found(discovery);
    }
  }
  @Injectable()
  class InHook {
    constructor(readonly discovery: DiscoveryService) {}
    onApplicationBootstrap() {
      found(this.discovery);
    }
  }
  @Module({ imports: [DiscoveryModule] })
  class InModuleClass {
    constructor(readonly discovery: DiscoveryService) {}
    onModuleInit() {
      found(this.discovery);
    }
  }
  const homeOf = (type) =>
    moduleOf('Home', { imports: [DiscoveryModule, DbModule], providers: [type] });
  const homes = [
    ['a constructor', homeOf(InConstructor)],
    ['a hook', homeOf(InHook)],
    ["a module's class", InModuleClass],
  ] as const;
  const onClass = providerOf('Subject');
  SetMetadata('mark', true)(onClass);
  const onMethod = class Subject {
    work() {}
  };
  Reflect.defineMetadata('mark', true, onMethod.prototype.work);

  describe.each(homes)('that works in %s', (_, home) => {
    test.each([
      ['class', onClass],
      ['method', onMethod],
    ])('finds a marked %s', async (_, type) => {
      const { named } = await slice({ imports: [home], providers: [type] }, { subject: type });
      expect([who('found'), named]).toEqual([['Subject'], []]);
    });
  });

  test('is undecided if it needs more, or if nothing is marked', async () => {
    const Needy = providerOf('Needy', DiscoveryService, Db);
    expect(
      await slice({ imports: [homeOf(Needy)], providers: [onMethod] }, { subject: onMethod }),
    ).toEqual({ built: [], named: ['Needy'] });
    expect((await slice({ imports: [homeOf(InHook), DbModule] }, { db: Db })).named).toEqual([
      'InHook',
    ]);
  });

  test.each([
    ['has only options to build', [], ['Subject']],
    ['has a client that nothing uses', ['CLIENT'], []],
  ])('of a library that %s joins or not, without a warning', async (_, exports, finds) => {
    class Explorer extends InHook {}
    Reflect.defineMetadata('design:paramtypes', [DiscoveryService, 'CLIENT'], Explorer);
    const providers = [Explorer, { provide: 'CLIENT', useFactory: () => ({}) }];
    const imports = [{ module: class Library {}, imports: [DiscoveryModule], providers, exports }];
    const { named } = await slice({ imports, providers: [onClass] }, { subject: onClass });
    expect([who('found'), named]).toEqual([finds, []]);
  });

  test('stays out with a library that is only mocked', async () => {
    class Library {}
    const imports = [
      { module: Library, imports: [DiscoveryModule], providers: [InHook] },
      {
        module: Library,
        providers: [{ provide: 'QUEUE', useFactory: () => ({}) }],
        exports: ['QUEUE'],
      },
    ];
    const { named } = await slice(
      { imports, providers: [onMethod] },
      { subject: onMethod, queue: mockBean('QUEUE') },
    );
    expect([who('found'), named]).toEqual([[], []]);
  });
});

describe('what a hook fetches from its own module', () => {
  const POOL = Symbol();
  const pool = {
    provide: POOL,
    useFactory: async () => (log.push('Pool.opened'), { use: () => log.push('Pool.used') }),
  };
  const Settings = providerOf('Settings');
  function fetching(hook: string, ...providers) {
    @Module({ providers: [Settings, pool, ...providers] })
    class PoolModule {
      constructor(readonly ref: ModuleRef) {}
      [hook]() {
        this.ref.get(POOL).use();
        log.push('Hook.ended');
      }
    }
    return PoolModule;
  }

  test.each(['onModuleInit', 'onApplicationShutdown'])('is built for %s', async (hook) => {
    await slice(fetching(hook), { settings: Settings });
    expect([who('used'), who('ended')]).toEqual([['Pool'], ['Hook']]);
  });

  test('is not opened only to be closed, if its consumer is mocked', async () => {
    const Store = providerOf('Store', POOL);
    await slice(fetching('onApplicationShutdown', Store), {
      settings: Settings,
      store: mockBean(Store),
    });
    expect([who('opened'), who('ended')]).toEqual([[], ['Hook']]);
  });

  test('is asked for by its module, if it cannot be built unasked', async () => {
    @Module({ imports: [DbModule], providers: [Settings, { ...pool, inject: [Db] }] })
    class PoolModule {
      constructor(readonly ref: ModuleRef) {}
      onModuleInit() {
        this.ref.get(POOL).use();
      }
    }
    const error = await failure(slice(PoolModule, { settings: Settings }));
    expect(error.message).toContain('Add PoolModule to "keep" in nestModule()');
    const config = [nestModule(PoolModule, { keep: [PoolModule] })];
    await withContext({ config, lazy: true, fixtures: { settings: Settings } }, () => {});
    expect(who('used')).toEqual(['Pool']);
  });
});

describe('with nestApp()', () => {
  @Controller('shelves')
  class Shelves {
    @Get() list() {
      return 'fiction';
    }
  }
  const statusOf = async (app, path: string) =>
    (await fetch(`${await app.getUrl()}${path}`)).status;

  test("a controller has RouterModule's prefix", () => {
    const module = moduleOf('ShelfModule', { controllers: [Shelves] });
    const imports = [module, RouterModule.register([{ path: 'library', module }])];
    return slice({ imports }, { app: nestApp() }, async ({ app }) => {
      expect([await statusOf(app, '/library/shelves'), await statusOf(app, '/shelves')]).toEqual([
        200, 404,
      ]);
    });
  });

  test("a module's class that takes the server is built, and a provider that does is undecided", async () => {
    const Pages = providerOf('Pages', HttpAdapterHost);
    Module({ providers: [providerOf('Dashboard', HttpAdapterHost)] })(Pages);
    expect(await slice({ imports: [Pages] }, { app: nestApp() })).toEqual({
      built: ['Pages'],
      named: ['Dashboard'],
    });
  });
});
