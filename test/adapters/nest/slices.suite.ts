import { Inject, Injectable, Module } from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { CommandBus, CommandHandler, CqrsModule } from '@nestjs/cqrs';
import { EventEmitter2, EventEmitterModule, OnEvent } from '@nestjs/event-emitter';
import { Cron, ScheduleModule } from '@nestjs/schedule';
import { bean } from 'beanbed';
import { inModule, nestModule } from 'beanbed/nest';
import { fakeClock, mockBean, replaceBean, spyBean, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { AppModule, Db, log, moduleOf, Repo, Reports, Users, who } from './support.js';

beforeEach(() => void log.splice(0));
const slice = { config: [nestModule(AppModule, { warn: false })], lazy: true };

test('a slice builds and closes only what its fixtures need', async () => {
  await withContext(
    { ...slice, fixtures: { users: Users, repo: mockBean(Repo) } },
    ({ users, repo, context }) => {
      expect(users.repo).toBe(repo);
      expect(context.describe().leftOut.map(({ name }) => name)).toEqual([
        'AppModule',
        'Reports',
        'DbModule',
        'Db',
      ]);
      expect(() => context.getBean(Reports)).toThrow('Reports in AppModule is outside the slice');
      expect(context.containsBean(Db)).toBe(false);
    },
  );
  expect([who('new'), who('shutdown')]).toEqual([['Users'], ['Users']]);
});

test('a fault outside the slice does not matter', async () => {
  const config = [
    nestModule({
      imports: [AppModule],
      providers: [{ provide: 'X', useFactory: () => 1, inject: ['ABSENT'] }],
    }),
  ];
  expect(
    await withContext({ config, lazy: true, fixtures: { users: Users } }, ({ users }) =>
      users.list(),
    ),
  ).toBe('real');
});

test("ModuleRef never gives another module's copy for one that was left out", () => {
  const [A, B] = ['A', 'B'].map((name) => moduleOf(name, { providers: [Db] }));
  const fixtures = { db: inModule(A, Db), ref: inModule(A, ModuleRef) };
  return withContext(
    { config: [nestModule({ imports: [A, B] })], lazy: true, fixtures },
    async ({ db, ref }) => {
      expect(ref.get(Db)).toBe(db);
      expect(() => ref.get(Db, { strict: false })).toThrow('Db in B is outside the slice');
      await expect(ref.resolve(Db, undefined, { strict: false })).rejects.toThrow(
        'outside the slice',
      );
    },
  );
});

test("a factory's product is closed by its module or by a provider beside it", async () => {
  const pool = {
    provide: 'POOL',
    useFactory: () => ({ end: (by: string) => log.push(`${by}.end`) }),
  };
  @Injectable()
  class Closer {
    constructor(@Inject('POOL') readonly pool: { end(by: string): void }) {}
    onModuleDestroy() {
      this.pool.end('Closer');
    }
  }
  @Module({ providers: [pool, Closer, Db] })
  class PoolModule {
    constructor(readonly ref: ModuleRef) {}
    onApplicationShutdown() {
      this.ref.get('POOL').end('PoolModule');
    }
  }
  await withContext(
    { config: [nestModule(PoolModule)], lazy: true, fixtures: { pool: 'POOL' } },
    () => {},
  );
  expect(log).toEqual(['Closer.end', 'PoolModule.end']);
});

class Pay {}

@CommandHandler(Pay)
class PayHandler {
  async execute() {
    return 'paid';
  }
}

@Injectable()
class Jobs {
  @OnEvent('sold')
  sold(item: string) {
    log.push(`${item}.sold`);
  }
  @Cron('0 * * * * *')
  sweep() {
    log.push('Jobs.swept');
  }
}

const config = [
  nestModule(
    {
      imports: [AppModule, EventEmitterModule.forRoot(), ScheduleModule.forRoot(), CqrsModule],
      providers: [Jobs, PayHandler],
    },
    { warn: false },
  ),
];

describe.each([false, true])('with lazy: %s', (lazy) => {
  test("a spy's listeners, cron jobs and handlers work", async () => {
    const fixtures = {
      jobs: spyBean(Jobs),
      handler: spyBean(PayHandler),
      emitter: EventEmitter2,
      bus: CommandBus,
      clock: fakeClock({ now: 1000 }),
    };
    await withContext(
      { config, lazy, fixtures },
      async ({ jobs, handler, emitter, bus, clock }) => {
        await emitter.emitAsync('sold', 'Tea');
        await clock.advance(60_000);
        expect(await bus.execute(new Pay())).toBe('paid');
        expect(jobs.sold).toHaveBeenCalledWith('Tea');
        expect(jobs.sweep).toHaveBeenCalledTimes(1);
        expect(handler.execute).toHaveBeenCalledTimes(1);
      },
    );
    expect([who('sold'), who('swept')]).toEqual([['Tea'], ['Jobs']]);
  });

  test('a mocked handler gets its commands', () =>
    withContext(
      { config, lazy, fixtures: { handler: mockBean(PayHandler), bus: CommandBus } },
      async ({ handler, bus }) => {
        handler.execute.mockResolvedValue('mocked');
        expect(await bus.execute(new Pay())).toBe('mocked');
      },
    ));
});

test('a handler beside a fake bus is not registered with it', () => {
  const fixtures = { handler: PayHandler, bus: replaceBean(CommandBus, { value: {} as never }) };
  return withContext({ config, lazy: true, fixtures }, async ({ handler }) => {
    expect(await handler.execute()).toBe('paid');
  });
});

test('describe() names the listeners that were left out first', () =>
  withContext({ config, lazy: true, fixtures: { emitter: EventEmitter2 } }, ({ context }) => {
    expect(context.describe().leftOut.slice(0, 2)).toEqual([
      {
        name: 'Jobs',
        source: 'RootTestModule',
        reason: 'it is outside the slice, so this listener will not run: sold(), sweep()',
      },
      {
        name: 'PayHandler',
        source: 'RootTestModule',
        reason: 'it is outside the slice, so this listener will not run',
      },
    ]);
  }));

test('a description without lines keeps the modules of providers', () =>
  withContext({ config: [nestModule(AppModule), bean('own', { value: 1 })] }, ({ context }) => {
    const { beans } = context.describe().withoutLines();
    const sourceOf = (wanted: string) => beans.find(({ name }) => name === wanted)!.source;
    expect([sourceOf('Db'), sourceOf('own')]).toEqual([
      'DbModule',
      expect.stringMatching(/slices\.\w+\.[cm]?[jt]s$/),
    ]);
  }));

test("describe() says why each provider is built, and its text leaves out Nest's own", () =>
  withContext({ config, lazy: true, fixtures: { users: Users, jobs: Jobs } }, ({ context }) => {
    const description = context.describe();
    const reasons = new Map(description.beans.map(({ name, reason }) => [name, reason]));
    expect(['Users', 'Db', 'DbModule', 'ScheduleExplorer'].map((it) => reasons.get(it))).toEqual([
      'the fixture "users" names it',
      'Repo needs it',
      'it is the module of Db',
      'it discovers providers of the slice',
    ]);
    expect(description.leftOut.find(({ name }) => name === 'Reports')!.reason).toBe(
      'it is outside the slice, and undecided: it would be given Users',
    );
    expect(reasons.has('DiscoveryService')).toBe(true);
    for (const text of [description.toText(), description.withoutLines().toText()]) {
      expect(text).toContain('Db [class Db, Repo needs it]');
      expect(text).not.toMatch(/DiscoveryService|Reflector|ModuleRef|InternalCoreModule/);
    }
  }));
