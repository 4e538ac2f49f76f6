// nestApp() beside NestFactory.create.
import { Injectable, Logger, Module } from '@nestjs/common';
import { HttpAdapterHost, NestFactory, SerializedGraph } from '@nestjs/core';
import '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { nestApp, nestModule } from 'beanbed/nest';
import { verifyWiring, withContext, wrapBean } from '#adapter';
import { afterEach, describe, expect, test } from '#runner';
import { Db, DbModule, moduleOf } from './support.js';

const logging = Logger as unknown as { staticInstanceRef: unknown };
const { staticInstanceRef } = logging;
afterEach(() => void Object.assign(logging, { staticInstanceRef }));

/** What `look` gives for the application of Nest's own factory, and for that of nestApp(). */
async function both(module, options, look: (app) => unknown, fixtures = {}) {
  const plain = await NestFactory.create(module, { ...options, logger: false });
  const expected = look(plain);
  await plain.close();
  const given = {
    config: [nestModule(module)],
    fixtures: { ...fixtures, app: nestApp({ options }) },
  };
  return [expected, await withContext(given, ({ app }) => look(app))];
}

test.each([
  ['express', undefined],
  ['fastify', FastifyAdapter],
])('a factory is given the adapter for %s', (type, adapter) => {
  const platform = {
    provide: 'PLATFORM',
    useFactory: ({ httpAdapter }) => httpAdapter.getType(),
    inject: [HttpAdapterHost],
  };
  const fixtures = { app: nestApp({ adapter }), platform: 'PLATFORM' };
  return withContext(
    { config: [nestModule({ providers: [platform] })], fixtures },
    ({ platform }) => expect(platform).toBe(type),
  );
});

test('close() passes its signal on', () => {
  const signals: unknown[] = [];
  const note = (signal) => signals.push(signal);
  const providers = [
    {
      provide: 'DRAIN',
      useValue: { beforeApplicationShutdown: note, onApplicationShutdown: note },
    },
  ];
  return withContext(
    { config: [nestModule({ providers })], fixtures: { app: nestApp() } },
    async ({ app }) => {
      await (app.close as (signal: string) => Promise<void>)('SIGTERM');
      expect(signals).toEqual(['SIGTERM', 'SIGTERM']);
    },
  );
});

describe('an option of the container', () => {
  test.each([{}, { moduleIdGeneratorAlgorithm: 'deep-hash' }, { snapshot: true }])(
    'decides which modules are one: %j',
    async (options) => {
      const Pool = moduleOf('Pool', {});
      const imports = ['A', 'B'].map((name) =>
        moduleOf(name, { imports: [{ module: Pool, providers: [Db] }] }),
      );
      const [expected, got] = await both(
        moduleOf('App', { imports }),
        options,
        (app) => app.get(Db, { each: true }).length,
      );
      expect(got).toBe(expected);
    },
  );

  test('records the graph', async () => {
    const hasDb = (app) => app.get(SerializedGraph).toString().includes('"Db"');
    expect(await both(DbModule, { snapshot: true }, hasDb)).toEqual([true, true]);
  });

  test.each([
    ['as it is', {}],
    ['under wrapBean', { db: wrapBean(Db, (db, use) => use(db)) }],
  ])('instruments a provider %s, once', async (_, fixtures) => {
    const instanceDecorator = (it) =>
      it instanceof Db ? Object.assign(it, { times: (it['times'] ?? 0) + 1 }) : it;
    const [expected, got] = await both(
      DbModule,
      { instrument: { instanceDecorator } },
      (app) => app.get(Db).times,
      fixtures,
    );
    expect(got).toBe(expected);
  });

  test('is refused if nothing would be built', () => {
    expect(() => nestApp({ options: { preview: true } })).toThrow('use verifyWiring()');
  });
});

describe('a logger', () => {
  @Injectable()
  class Talker {
    constructor() {
      new Logger().warn('built');
    }
  }
  @Module({ providers: [Talker] })
  class App {}
  const config = [nestModule(App)];
  function listener() {
    const heard: unknown[] = [];
    return { heard, logger: { log() {}, error() {}, warn: (text) => heard.push(text) } };
  }

  test('that the user has set stays', async () => {
    const { heard, logger } = listener();
    Logger.overrideLogger(logger);
    await verifyWiring({ config });
    await withContext({ config }, () => {});
    await withContext({ config, fixtures: { app: nestApp() } }, () => {});
    new Logger().warn('later');
    expect(heard).toEqual(['built', 'built', 'later']);
  });

  test.each([
    ['the options', (logger) => ({ options: { logger } })],
    [
      'useLogger(), with bufferLogs,',
      (logger) => ({ options: { bufferLogs: true }, configure: (app) => app.useLogger(logger) }),
    ],
  ])('from %s hears the build, and nothing of the next test', async (_, optionsFor) => {
    const { heard, logger } = listener();
    await withContext({ config, fixtures: { app: nestApp(optionsFor(logger)) } }, () => {});
    await withContext({ config }, () => {});
    expect(heard).toEqual(['built']);
  });
});
