import { Injectable } from '@nestjs/common';
import { nestModule } from 'beanbed/nest';
import { contextTest, fakeClock, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { AppModule, Db, LIFE, lifeOf, log, Logged, who, failure } from './support.js';

beforeEach(() => void log.splice(0));
const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
const run = (providers: unknown[], options = {}, body: (values: never) => unknown = () => {}) =>
  withContext(
    { config: [nestModule({ imports: [AppModule], providers: providers as [] })], ...options },
    body as () => unknown,
  );
const hooks = (provide: string, useValue: object) => ({
  provide,
  useFactory: () => ({ ...useValue }),
});
const boom = () => {
  throw new Error('boom');
};
const never = () => new Promise(() => {});
const slowly = (ms: number) => ({
  provide: 'SLOW',
  useFactory: () => pause(ms).then(() => new (class Slow extends Logged {})()),
});

test('each hook runs once, also if the test closes the context or throws', async () => {
  await run([], {}, ({ context }: { context: { close(): unknown } }) => context.close());
  expect(lifeOf('Db')).toEqual(LIFE);
  log.splice(0);
  await expect(run([], {}, boom)).rejects.toThrow('boom');
  expect(lifeOf('Db')).toEqual(LIFE);
});

test('a failed constructor closes what was built, and what was under way', async () => {
  @Injectable()
  class Broken extends Logged {
    constructor() {
      super();
      boom();
    }
  }
  @Injectable()
  class Dependent extends Logged {
    constructor(readonly broken: Broken) {
      super();
    }
  }
  const late = {
    provide: 'LATE',
    inject: ['SLOW', Broken],
    useFactory: () => log.push('Late.new'),
  };
  const error = await failure(run([Broken, Dependent, slowly(20), late]));
  expect([error.code, error.message]).toEqual([
    'CREATION_FAILED',
    'Creating Broken in RootTestModule failed in its constructor: boom',
  ]);
  expect(who('shutdown').sort()).toEqual(['Db', 'Repo', 'Reports', 'Slow', 'Users']);
  expect([...who('init'), ...lifeOf('Dependent'), ...lifeOf('Late')]).toEqual([]);
});

test('a failed onModuleInit ends the start, and everything closes', async () => {
  const error = await failure(run([hooks('BAD', { onModuleInit: boom })]));
  expect(error.message).toBe('Starting BAD in RootTestModule failed in onModuleInit(): boom');
  expect(lifeOf('Db')).toEqual(LIFE.filter((event) => event !== 'bootstrap'));
});

test('a failing or hanging closing hook stops no other, and is named', async () => {
  const providers = [
    hooks('BAD', { onModuleDestroy: boom }),
    hooks('STUCK', { beforeApplicationShutdown: never }),
  ];
  const error = await failure(run(providers, { callbackTimeout: 30 }));
  expect(error.problems!.map(({ code, message }) => [code, message.split('\n')[0]])).toEqual([
    ['DESTROY_FAILED', 'Destroying BAD in RootTestModule failed in onModuleDestroy(): boom'],
    [
      'CALLBACK_TIMEOUT',
      'Destroying STUCK in RootTestModule failed in beforeApplicationShutdown(): it did not finish within 30 ms.',
    ],
  ]);
  expect(lifeOf('Db')).toEqual(LIFE);
});

test('a factory that takes too long is named, and its product is closed when it comes', async () => {
  let finish!: (product: object) => void;
  const useFactory = () => new Promise((resolve) => (finish = resolve));
  const error = await failure(run([{ provide: 'SLOW', useFactory }], { callbackTimeout: 20 }));
  expect([error.code, error.message]).toEqual([
    'CALLBACK_TIMEOUT',
    expect.stringContaining('Creating SLOW in RootTestModule'),
  ]);
  await new Promise((onModuleDestroy) => finish({ onModuleDestroy }));
  await pause(0);
  expect(lifeOf('Db')).toEqual(['new', 'destroy', 'before', 'shutdown']);
});

test('a closing hook that waits for a timer ends under a fake clock', async () => {
  const waits = hooks('WAITS', {
    onModuleDestroy: () => pause(60_000).then(() => log.push('Waits.done')),
  });
  await run([waits], { fixtures: { clock: fakeClock() } });
  expect(who('done')).toEqual(['Waits']);
});

describe('after a timeout', () => {
  const lives: string[][] = [];
  const starting = contextTest({
    config: [nestModule({ imports: [AppModule], providers: [slowly(300)] })],
    fixtures: { db: Db },
  });
  beforeEach(() => void lives.push(kept.splice(0)));
  const kept: string[] = [];
  const keeper = {
    prepare: ({ onCleanup }: { onCleanup(callback: () => void): void }) => (
      onCleanup(() => kept.push(...who('shutdown'))),
      () => {}
    ),
  };

  starting.with({ fixtures: { keeper } }).fails('in the start', () => {}, 100);

  test('the application has closed', () => {
    expect(lives.at(-1)!.sort()).toEqual(['Db', 'Repo', 'Reports', 'Slow', 'Users']);
  });
});
