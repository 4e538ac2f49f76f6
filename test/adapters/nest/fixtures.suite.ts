import { forwardRef, Global, Inject, Injectable, Module, Optional, Scope } from '@nestjs/common';
import { LazyModuleLoader, REQUEST } from '@nestjs/core';
import { bean, createContext, optional, property } from 'beanbed';
import { inModule, inRequest, nestModule, replaceModule } from 'beanbed/nest';
import { contextTest, mockBean, replaceBean, spyBean, verifyWiring, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import {
  AppModule,
  Db,
  DbModule,
  LIFE,
  lifeOf,
  log,
  Logged,
  moduleOf,
  Repo,
  Reports,
  Users,
  UsersModule,
  failure,
} from './support.js';

beforeEach(() => void log.splice(0));
const app = [nestModule(AppModule)];
const start = (options: object) => withContext(options, () => {});

@Injectable({ scope: Scope.REQUEST })
class Me {
  constructor(@Inject(REQUEST) readonly request: { user: string }) {}
}

@Injectable()
class Greeter {
  constructor(readonly me: Me) {}
}

@Injectable({ scope: Scope.TRANSIENT })
class Note {
  write() {
    return 'real';
  }
}

@Injectable()
class Writer {
  constructor(readonly note: Note) {}
}

describe('fixtures', () => {
  const LIMIT = Symbol('limit');
  const tokens = nestModule({
    imports: [AppModule],
    providers: [
      { provide: 'NAME', useValue: 'shop' },
      { provide: LIMIT, useFactory: async () => 3 },
      { provide: 'LATER', useValue: Promise.resolve('here') },
      Me,
      Greeter,
      Note,
    ],
  });

  contextTest({
    config: [tokens],
    fixtures: { users: Users, name: 'NAME', limit: LIMIT, later: 'LATER' },
  })('are classes, strings and symbols', async ({ users, name, limit, later, context }) => {
    expect([users.list(), name, limit, later]).toEqual(['real', 'shop', 3, 'here']);
    expect(context.getBean(Users)).toBe(users);
    expect(context.getBean(LIMIT)).toBe(3);
    expect([context.containsBean(LIMIT), context.containsBean('NAMES')]).toEqual([true, false]);
    expect([...context.getBeansOfType(Logged).keys()]).toEqual(['Reports', 'Repo', 'Users', 'Db']);
    expect(await context.getBeanAsync(Note)).not.toBe(await context.getBeanAsync(Note));
    expect(() => context.getBean(Note)).toThrow('getBeanAsync(Note)');
  });

  test('resolve for a request, and share what that has', () => {
    const request = { user: 'ann' };
    const fixtures = {
      me: inRequest(Me, request),
      greeter: inRequest(Greeter, request),
      other: inRequest(Me, { user: 'bo' }),
    };
    return withContext({ config: [tokens], fixtures }, ({ me, greeter, other }) => {
      expect(me.request).toBe(request);
      expect(greeter.me).toBe(me);
      expect(other.request.user).toBe('bo');
    });
  });

  test('never get undefined for the request', async () => {
    const error = await failure(start({ config: [tokens], fixtures: { greeter: Greeter } }));
    expect(error.code).toBe('SCOPE_INACTIVE');
    expect(error.message).toContain('inRequest(Greeter, request)');
  });

  const [A, B] = ['A', 'B'].map((name) =>
    moduleOf(name, { providers: [{ provide: 'KEY', useValue: name }, Db], exports: ['KEY'] }),
  );

  test.each([['KEY'], [Db]])('that differ between modules are ambiguous', async (key) => {
    const error = await failure(
      start({ config: [nestModule({ imports: [A, B] })], fixtures: { key } }),
    );
    expect(error.code).toBe('AMBIGUOUS_BEAN');
    expect(error.message).toMatch(/in A\n.* in B\n.*inModule\(A, /);
    expect(log).toEqual([]);
  });

  test('of factories are ambiguous only if their products differ', async () => {
    const product = {};
    const config = (make: () => object) =>
      ['A', 'B'].map((name) =>
        nestModule(moduleOf(name, { providers: [{ provide: 'KEY', useFactory: make }] })),
      );
    expect(
      await withContext(
        { config: config(() => product), fixtures: { key: 'KEY' } },
        ({ key }) => key,
      ),
    ).toBe(product);
    expect(
      (await failure(start({ config: config(() => ({})), fixtures: { key: 'KEY' } }))).code,
    ).toBe('AMBIGUOUS_BEAN');
  });

  test('see what one module sees', async () => {
    const C = moduleOf('C', { imports: [B] });
    const config = [nestModule({ imports: [A, C] })];
    const fixtures = { a: inModule(A, 'KEY'), c: inModule(C, 'KEY') };
    expect(await withContext({ config, fixtures }, ({ a, c }) => [a, c])).toEqual(['A', 'B']);
    const error = await failure(start({ config, fixtures: { db: inModule(C, Db) } }));
    expect(error.message).toContain('Add Db to the exports of B.');
  });

  contextTest({
    config: [nestModule(A, { profile: 'a' }), nestModule(B, { profile: '!a' })],
    fixtures: { key: 'KEY' },
  }).eachProfile(['a', 'b'])('follow the profile', ({ key, profile }) => {
    expect(key).toBe(profile.toUpperCase());
  });
});

describe('an override', () => {
  test('is a mock on which Nest calls no hook, also where a factory hands it on', async () => {
    const again = { provide: 'AGAIN', useFactory: (db: Db) => db, inject: [Db] };
    const config = [nestModule({ imports: [AppModule, DbModule], providers: [again] })];
    const db = await withContext(
      { config, fixtures: { db: mockBean(Db), users: Users } },
      ({ db, users }) => {
        db.query.mockReturnValue('mocked');
        expect(users.list()).toBe('mocked');
        return db;
      },
    );
    expect(lifeOf('Db')).toEqual([]);
    expect(db.onModuleInit).not.toHaveBeenCalled();
    expect(db.onApplicationShutdown).not.toHaveBeenCalled();
  });

  test('reaches each copy and alias with one replacement, whose hooks run once', async () => {
    class FakeDb extends Db {}
    const [A, B] = ['A', 'B'].map((name) =>
      moduleOf(name, { providers: [Db, Repo, { provide: name, useExisting: Db }] }),
    );
    const fixtures = {
      db: replaceBean(Db, { class: FakeDb }),
      a: inModule(A, Repo),
      b: inModule(B, Repo),
      alias: 'B',
    };
    await withContext(
      { config: [nestModule({ imports: [A, B] })], fixtures },
      ({ db, a, b, alias }) => {
        expect(db).toBeInstanceOf(FakeDb);
        expect([a.db === db, b.db === db, alias === db]).toEqual([true, true, true]);
      },
    );
    expect(lifeOf('FakeDb')).toEqual(LIFE);
    expect(lifeOf('Db')).toEqual([]);
  });

  test('reaches transient and request-scoped providers', async () => {
    const config = [nestModule({ providers: [Note, Writer, Me, Greeter] })];
    await withContext(
      {
        config,
        fixtures: { note: spyBean(Note), writer: Writer, me: mockBean(Me), greeter: Greeter },
      },
      ({ note, writer, me, greeter }) => {
        expect(writer.note.write()).toBe('real');
        expect(note.write).toHaveBeenCalledTimes(1);
        expect(greeter.me).toBe(me);
      },
    );
    const note = replaceBean(Note, { factory: () => ({ write: () => 'fake' }) });
    await withContext(
      { config, fixtures: { note, writer: Writer } },
      async ({ note, writer, context }) => {
        expect([note.write(), writer.note.write()]).toEqual(['fake', 'fake']);
        expect(await context.getBeanAsync(Note)).not.toBe(writer.note);
      },
    );
  });

  test('reaches a module that is loaded later', () => {
    const Late = moduleOf('Late', { providers: [Db, Repo] });
    return withContext(
      { config: app, fixtures: { db: mockBean(Db), loader: LazyModuleLoader } },
      async ({ db, loader }) => {
        expect((await loader.load(() => Late)).get(Repo).db).toBe(db);
      },
    );
  });

  test('is a spy before onModuleInit, on classes, factories, values and cycles', async () => {
    @Injectable()
    class Hen {
      constructor(@Inject(forwardRef(() => Egg)) readonly egg: unknown) {}
      lay() {
        return 1;
      }
    }
    @Injectable()
    class Egg {
      constructor(@Inject(forwardRef(() => Hen)) readonly hen: { lay(): number }) {}
    }
    const value = { ping: () => 'value' };
    const providers = [
      Hen,
      Egg,
      { provide: 'VALUE', useValue: value },
      { provide: 'MADE', useFactory: async () => ({ ping: () => 'made' }) },
    ];
    const fixtures = {
      db: spyBean(Db),
      hen: spyBean(Hen),
      egg: Egg,
      value: spyBean('VALUE'),
      made: spyBean('MADE'),
    };
    await withContext(
      { config: [nestModule({ imports: [AppModule], providers })], fixtures },
      ({ db, hen, egg, context, ...spies }) => {
        expect(db.onModuleInit).toHaveBeenCalledTimes(1);
        expect(egg.hen.lay()).toBe(1);
        expect(hen.lay).toHaveBeenCalledTimes(1);
        expect(['VALUE', 'MADE'].map((key) => context.getBean<typeof value>(key).ping())).toEqual([
          'value',
          'made',
        ]);
        expect(spies.value.ping).toHaveBeenCalledTimes(1);
        expect(spies.made.ping).toHaveBeenCalledTimes(1);
      },
    );
    expect(value.ping).not.toHaveProperty('mock');
    expect(lifeOf('Db')).toEqual(LIFE);
  });

  test("injects Nest's providers and beanbed's beans, which close after Nest", async () => {
    const pool = Object.assign(new (class Pool extends Logged {})(), {
      close: () => log.push('pool closed'),
    });
    const db = replaceBean(Db, {
      inject: ['pool', property('${name}'), optional('absent'), 'SECRET'],
      factory: (...given: unknown[]) => Object.assign(pool, { query: () => given.slice(1).join() }),
    });
    const Secrets = moduleOf('Secrets', {
      providers: [{ provide: 'SECRET', useFactory: async () => 'key' }],
    });
    const config = [...app, nestModule(Secrets), bean('pool', { factory: () => pool })];
    await withContext(
      { config, properties: { name: 'test' }, fixtures: { db, users: Users } },
      ({ users }) => {
        expect(users.list()).toBe('test,,key');
      },
    );
    expect(lifeOf('Pool')).toEqual(['new']);
    expect(log.at(-1)).toBe('pool closed');
  });

  test.each([
    ['mockBean', () => mockBean('Usres')],
    ['spyBean', () => spyBean('Usres')],
    ['replaceBean', () => replaceBean('Usres', { value: 1 })],
  ])('by %s that reaches nothing is refused with near names', async (_, make) => {
    const error = await failure(start({ config: app, fixtures: { users: make() } }));
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('Did you mean "Users"?');
    expect(
      (
        await failure(
          start({ config: [app, bean('own', { value: 1 })], fixtures: { users: make() } }),
        )
      ).code,
    ).toBe('NO_SUCH_BEAN');
    expect(log).toEqual([]);
  });

  test('is refused twice over, and by name', async () => {
    for (const fixtures of [
      { a: mockBean(Db), b: mockBean(Db) },
      { a: mockBean(Db, { name: 'db' }) },
    ])
      expect((await failure(start({ config: app, fixtures }))).code).toBe('INVALID_OVERRIDE');
  });
});

describe('replaceModule', () => {
  @Module({})
  class MailModule {
    static forRoot(global = false) {
      return {
        module: MailModule,
        global,
        imports: [DbModule],
        providers: [{ provide: 'MAIL', useValue: 'real' }],
        exports: ['MAIL'],
      };
    }
  }
  const Fake = moduleOf('Fake', {
    providers: [{ provide: 'MAIL', useValue: 'fake' }],
    exports: ['MAIL'],
  });
  const reader = { provide: 'READ', useFactory: (mail: string) => mail, inject: ['MAIL'] };
  const fixtures = { mail: replaceModule(MailModule, Fake), read: 'READ' };

  test.each([
    ['a dynamic module', () => ({ imports: [MailModule.forRoot()], providers: [reader] })],
    [
      'a promised one',
      () => ({ imports: [Promise.resolve(MailModule.forRoot())], providers: [reader] }),
    ],
    [
      'a re-exported one',
      () => ({
        imports: [moduleOf('Via', { imports: [MailModule.forRoot()], exports: [MailModule] })],
        providers: [reader],
      }),
    ],
    [
      'one that a dynamic module imports',
      () => ({
        imports: [
          { module: moduleOf('Via', {}), imports: [MailModule.forRoot()], providers: [reader] },
        ],
      }),
    ],
    [
      'a global one',
      () => ({ imports: [MailModule.forRoot(true), moduleOf('Far', { providers: [reader] })] }),
    ],
  ])('replaces %s, with its imports', async (_, metadata) => {
    expect(
      await withContext({ config: [nestModule(metadata())], fixtures }, ({ read }) => read),
    ).toBe('fake');
    expect(log).toEqual([]);
  });

  test('is refused for a module that nothing imports', async () => {
    const error = await failure(start({ config: app, fixtures: { mail: fixtures.mail } }));
    expect([error.code, error.message.split('\n')[0]]).toEqual([
      'NO_SUCH_BEAN',
      expect.stringContaining('Nothing imports the module MailModule.'),
    ]);
  });
});

describe('unit mode', () => {
  const AUDIT = Symbol('audit');
  @Injectable()
  class Orders {
    @Inject(AUDIT) audit!: object;
    constructor(
      @Inject('ORDERS') readonly orders: Repo,
      @Inject('ITEMS') readonly items: Repo,
      readonly db: Db,
      @Optional() @Inject('EXTRA') readonly extra?: object,
    ) {}
  }
  const config = [nestModule({ providers: [Orders] })];

  contextTest({ config, autoMock: mockBean, fixtures: { service: Orders, db: mockBean(Db) } })(
    'gives one mock for each token',
    ({ service, db, mockOf }) => {
      expect(service.orders).toBe(mockOf('ORDERS'));
      expect(service.items).toBe(mockOf('ITEMS'));
      expect(service.items).not.toBe(service.orders);
      expect(service.audit).toBe(mockOf(AUDIT));
      expect([service.db === db, mockOf(Db) === db, service.extra]).toEqual([
        true,
        true,
        undefined,
      ]);
      expect(() => mockOf(Orders)).toThrow('the application has the real provider');
    },
  );

  test('does not hide a missing export', async () => {
    const config = [
      nestModule({
        imports: [UsersModule],
        providers: [{ provide: 'X', useFactory: () => 1, inject: [Repo] }],
      }),
    ];
    for (const more of [{ autoMock: mockBean }, { fixtures: { repo: mockBean(Repo) } }])
      expect((await failure(start({ config, ...more }))).message).toContain(
        'Add Repo to the exports of UsersModule.',
      );
  });
});

describe('verifyWiring', () => {
  test('describes an application and builds nothing', async () => {
    const { beans } = await verifyWiring({ config: app, fixtures: { db: mockBean(Db) } });
    expect(beans.find(({ name }) => name === 'Repo')).toMatchObject({
      source: 'UsersModule',
      created: false,
      dependencies: [{ beans: ['Db'] }],
    });
    expect(beans.find(({ name }) => name === 'Db')!.override!.replacedBy).toBe('db');
    expect(log).toEqual([]);
  });

  test('lists every missing provider, with the export or import that is missing', async () => {
    const needs = (provide: string, ...inject: never[]) => ({
      provide,
      useFactory: () => log.push(provide),
      inject,
    });
    const Far = moduleOf('Far', {
      providers: [
        Reports,
        needs('a', Repo as never),
        needs('b', 'DB_URI' as never),
        needs('c', 'd' as never),
        needs('d', 'c' as never),
      ],
    });
    const providers = [{ provide: 'DB_URL', useValue: '' }];
    const error = await failure(
      verifyWiring({ config: [nestModule({ imports: [UsersModule, Far], providers })] }),
    );
    expect(error.problems!.map(({ code }) => code)).toEqual([
      'NO_SUCH_BEAN',
      'NO_SUCH_BEAN',
      'NO_SUCH_BEAN',
      'CIRCULAR_DEPENDENCY',
    ]);
    expect(error.problems![0]!.message).toBe(
      [
        'No provider of Users in Far.',
        '   needed by  Reports in Far, argument 0',
        '   found      Users in UsersModule, which exports it',
        '   Add UsersModule to the imports of Far.',
      ].join('\n'),
    );
    expect(error.message).toContain(
      'Add Repo to the exports of UsersModule, and UsersModule to the imports of Far.',
    );
    expect(error.message).toContain('Did you mean "DB_URL"?');
    expect(log).toEqual([]);
  });

  test('refuses a constructor whose types were not recorded', async () => {
    class Bare {
      constructor(readonly db: Db) {}
    }
    await verifyWiring({ config: [nestModule({ providers: [Bare] })] });
    Injectable()(Bare);
    expect(
      (await failure(verifyWiring({ config: [nestModule({ providers: [Bare] })] }))).code,
    ).toBe('UNKNOWN_TYPE');
  });

  test("passes on what Nest's scanner refuses", async () => {
    @Global()
    @Module({ exports: [Db] })
    class Wrong {}
    expect((await failure(verifyWiring({ config: [nestModule(Wrong)] }))).code).toBe(
      'INVALID_DEFINITION',
    );
  });
});

test('what needs a Nest application says so elsewhere', async () => {
  expect((await failure(createContext({ config: app }))).message).toContain(
    'belongs in the "config" of a test',
  );
  expect((await failure(start({ shared: { config: app } }))).message).toContain(
    'Move it to "config"',
  );
  expect((await failure(start({ fixtures: { db: inModule(DbModule, Db) } }))).message).toContain(
    'Add nestModule(AppModule)',
  );
  expect((await failure(start({ fixtures: { db: mockBean(Symbol('db')) } }))).message).toContain(
    'Use token()',
  );
  expect(() => nestModule(undefined as never)).toThrow('is an import undefined?');
  expect(() => nestModule({ provider: [] } as never)).toThrow('Did you mean "providers"?');
});
