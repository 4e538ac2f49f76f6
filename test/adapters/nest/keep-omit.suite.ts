import { Controller, Get, Module } from '@nestjs/common';
import { APP_GUARD, ModuleRef } from '@nestjs/core';
import { nestApp, nestModule, replaceModule } from 'beanbed/nest';
import { mockBean, spyBean, verifyWiring, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { Db, DbModule, failure, log, moduleOf, providerOf, who } from './support.js';
import { warningsOf } from '../../support/kit.js';

beforeEach(() => void log.splice(0));

function application() {
  const Relay = providerOf('Relay');
  const Seeder = providerOf('Seeder', Db);
  const Cron = providerOf('Cron', Db, Relay);
  const JobsModule = providerOf('JobsModule', Db);
  Module({ imports: [DbModule], providers: [Relay, Seeder, Cron] })(JobsModule);
  return { Relay, Seeder, Cron, JobsModule };
}
const { Relay, Seeder, Cron, JobsModule } = application();

async function built(options, lazy: boolean, fixtures = {}) {
  log.splice(0);
  const config = [nestModule(JobsModule, { warn: false, ...options })];
  await withContext({ config, lazy, fixtures: { db: Db, ...fixtures } }, () => {});
  return who('new').sort();
}

describe('keep', () => {
  test('builds a provider in every slice', async () => {
    expect(await built({}, true)).toEqual(['Db']);
    expect(await built({ keep: [Seeder] }, true)).toEqual(['Db', 'JobsModule', 'Seeder']);
  });

  test("builds a module's class and what nothing injects, unless omit names a token", async () => {
    expect(await built({ keep: [JobsModule] }, true)).toEqual([
      'Cron',
      'Db',
      'JobsModule',
      'Relay',
      'Seeder',
    ]);
    expect(await built({ keep: [JobsModule], omit: [Cron] }, true)).toEqual([
      'Db',
      'JobsModule',
      'Seeder',
    ]);
  });
});

describe('omit', () => {
  test('holds in the whole application', async () => {
    expect(await built({ omit: [Cron] }, false)).toEqual(['Db', 'JobsModule', 'Relay', 'Seeder']);
    expect(await built({ omit: [JobsModule] }, false)).toEqual(['Db', 'Relay']);
    expect(who('init').sort()).toEqual(['Db', 'Relay']);
    expect(await built({ omit: [Cron, Relay] }, false)).toEqual(['Db', 'JobsModule', 'Seeder']);
  });

  test.each([false, true])(
    'gives way to a fixture, and to a kept token (lazy: %s)',
    async (lazy) => {
      const omit = [JobsModule];
      for (const fixtures of [{ cron: Cron }, { cron: spyBean(Cron) }])
        expect(await built({ omit }, lazy, fixtures)).toEqual(['Cron', 'Db', 'Relay']);
      expect(await built({ omit, keep: [Cron] }, lazy)).toEqual(['Cron', 'Db', 'Relay']);
    },
  );

  test.each([false, true])('is refused for what is injected (lazy: %s)', async (lazy) => {
    const error = await failure(built({ omit: [Relay] }, lazy));
    expect(error.message).toMatch(
      /Relay in JobsModule cannot be omitted.*\n +option +omit .*keep-omit.*\n +needed by +Cron in JobsModule\n +Add mockBean\(Relay\)/,
    );
    expect(log).toEqual([]);
    expect(await built({ omit: [Relay] }, lazy, { cron: mockBean(Cron) })).not.toContain('Relay');
  });

  test('is refused for what middleware injects', async () => {
    const Stamp = providerOf('Stamp', Relay);
    Object.assign(Stamp.prototype, { use() {} });
    @Module({ providers: [Relay] })
    class Site {
      configure(consumer) {
        consumer.apply(Stamp).forRoutes('page');
      }
    }
    const config = [nestModule(Site, { omit: [Relay] })];
    const error = await failure(withContext({ config, fixtures: { app: nestApp() } }, () => {}));
    expect(error.message).toMatch(/cannot be omitted[^]*needed by +Stamp in Site/);
  });

  test('of a module leaves its controllers and global guards in place', () => {
    @Controller()
    class Door {
      @Get() open() {}
    }
    const guard = { provide: APP_GUARD, useValue: { canActivate: () => false } };
    const Auth = moduleOf('Auth', { controllers: [Door], providers: [guard] });
    const config = [nestModule(Auth, { omit: [Auth] })];
    return withContext({ config, fixtures: { app: nestApp() } }, async ({ app }) => {
      expect((await fetch(await app.getUrl())).status).toBe(403);
    });
  });

  test('is named by whatever looks for the provider', () => {
    const config = [nestModule(JobsModule, { omit: [Cron] })];
    return withContext({ config, fixtures: { ref: ModuleRef } }, ({ ref, context }) => {
      expect(() => ref.get(Cron, { strict: false })).toThrow('Cron in JobsModule is omitted');
      expect(() => context.getBean(Cron)).toThrow('is omitted');
      expect(context.describe().leftOut).toEqual([
        { name: 'Cron', source: 'JobsModule', reason: 'it is omitted' },
      ]);
    });
  });

  test('hides no fault from verifyWiring', async () => {
    const Broken = providerOf('Broken', 'ABSENT');
    const config = [nestModule({ providers: [Broken] }, { omit: [Broken] })];
    await withContext({ config }, () => {});
    expect((await failure(verifyWiring({ config }))).message).toContain('No provider of "ABSENT"');
  });
});

describe('an entry', () => {
  test('that names nothing is refused, unless the test has replaced a module', async () => {
    const error = await failure(built({ omit: ['Seedr'] }, true));
    expect(error.message).toMatch(/Did you mean "Seeder"\?[^]*take it out of "omit"/);
    const config = [nestModule({ imports: [JobsModule] }, { omit: [Cron] })];
    await withContext(
      { config, fixtures: { jobs: replaceModule(JobsModule, DbModule) } },
      () => {},
    );
    expect(who('new')).toEqual(['Db']);
  });

  test('is refused if it is undefined, or in both lists', () => {
    expect(() => nestModule(JobsModule, { keep: [undefined as never] })).toThrow(
      'is an import undefined?',
    );
    expect(() => nestModule(JobsModule, { keep: [Cron], omit: [Cron] })).toThrow('Cron in both');
  });
});

describe('the warning', () => {
  const open = (entry, fixtures: object = { db: Db }, lazy = true) =>
    warningsOf(() => withContext({ config: [entry], lazy, fixtures }, () => {}));

  test('lists all that is undecided, with lines to paste, once', async () => {
    const entry = nestModule(application().JobsModule);
    const [warning, ...more] = await open(entry);
    expect(warning!.replace(/ at \S*keep-omit\S+:\d+:/, ' at HERE:').split('\n')).toEqual([
      'beanbed: A slice leaves out what nothing injects, and these would act on it in the whole application:',
      '   JobsModule             would be given Db',
      '   Seeder in JobsModule   would be given Db',
      '   Cron in JobsModule     would be given Db',
      '   Put each name on one of these lines, in the options of nestModule() at HERE:',
      '      keep: [JobsModule, Seeder, Cron], // built in every slice',
      '      omit: [JobsModule, Seeder, Cron], // never built, in the whole application either',
      '   For a name that you cannot import, give its module. With warn: false, they stay out in silence.',
    ]);
    expect([more, await open(entry)]).toEqual([[], []]);
  });

  test('is not given for what is settled, mocked or whole, or with warn: false', async () => {
    const fresh = (options = {}) => nestModule(application().JobsModule, options);
    expect([
      await open(nestModule(JobsModule, { keep: [Seeder], omit: [JobsModule] })),
      await open(fresh(), { db: mockBean(Db) }),
      await open(fresh(), { db: Db }, false),
      await open(fresh({ warn: false })),
    ]).toEqual([[], [], [], []]);
  });

  test('offers to omit only what can be omitted', async () => {
    const Twice = providerOf('Twice', Db);
    const Used = moduleOf('Used', {
      imports: [DbModule],
      providers: [Twice],
      controllers: [providerOf('Page', Twice)],
    });
    const [warning] = await open(nestModule({ imports: [Used, DbModule], providers: [Twice] }));
    expect(warning).toMatch(/keep: \[Twice\].*\n +omit: \[\]/);
  });
});
