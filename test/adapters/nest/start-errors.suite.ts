import { Controller, Injectable, Module, Scope } from '@nestjs/common';
import { inRequest, nestApp, nestModule } from 'beanbed/nest';
import { verifyWiring, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { failure, moduleOf, providerOf } from './support.js';

const boom = () => {
  throw new Error('boom');
};
const never = () => new Promise(() => {});

async function messageOf(module, fixtures, lazy = true) {
  const config = [nestModule(module, { warn: false })];
  const options = { config, lazy, fixtures, callbackTimeout: 100 };
  return (await failure(withContext(options, () => {}))).message;
}

const Stock = providerOf('Stock', 'STORE');
const Quotes = providerOf('Quotes', Stock);
const shop = (store: object) =>
  moduleOf('Shop', { providers: [Quotes, Stock, { provide: 'STORE', ...store } as never] });

describe.each([false, true])('with lazy: %s', (lazy) => {
  test.each([
    [
      'a constructor',
      {
        useClass: class {
          constructor() {
            boom();
          }
        },
      },
    ],
    ['a factory', { useFactory: boom }],
    ['a factory that hangs', { useFactory: never }],
    ['a hook', { useValue: { onModuleInit: boom } }],
    ['a hook that hangs', { useValue: { onApplicationBootstrap: never } }],
    ['a promise that hangs', { useValue: never() }],
  ])('%s is shown with the chain from the fixture, and what to mock', async (_, store) => {
    const message = await messageOf(shop(store), { quotes: Quotes }, lazy);
    expect(message).toMatch(/^\w+ STORE in Shop failed in /);
    expect(message.split('\n').slice(-4)).toEqual([
      '   chain      Quotes in Shop (the fixture "quotes" names it)',
      '              → Stock in Shop',
      '              → STORE in Shop',
      '   To do without it, add mockBean("STORE") to the fixtures.',
    ]);
  });

  test('a provider that fails for a request is named', async () => {
    const module = shop({ useFactory: boom, scope: Scope.REQUEST });
    expect(await messageOf(module, { quotes: inRequest(Quotes) }, lazy)).toMatch(
      /^Creating STORE in Shop failed: boom\n.*Quotes[^]*mockBean\("STORE"\)/,
    );
  });

  test.each([
    ['fails', boom],
    ['hangs', never],
  ])("a module's configure() that %s is named", async (_, configure) => {
    const Site = moduleOf('Site', {});
    Object.assign(Site.prototype, { configure });
    expect(await messageOf(Site, { app: nestApp() }, lazy)).toMatch(
      /^Starting Site failed in configure\(\)[^]*add Site to "omit"/,
    );
  });

  test('middleware that cannot be made is named with its module', async () => {
    class Stamp {
      constructor() {
        boom();
      }
      use() {}
    }
    @Module({})
    class Site {
      configure(consumer) {
        consumer.apply(Stamp).forRoutes('page');
      }
    }
    expect(await messageOf(Site, { app: nestApp() }, lazy)).toMatch(
      /^Creating Stamp in Site failed in its constructor: boom\n +chain +Site[^]*mockBean\(Stamp\)/,
    );
  });
});

test('what no fixture needs can be omitted', async () => {
  expect((await messageOf(shop({ useFactory: boom }), {}, false)).split('\n').slice(1)).toEqual([
    '   chain      Quotes in Shop (the whole application is built)',
    '              → Stock in Shop',
    '              → STORE in Shop',
    '   To do without it, add mockBean("STORE") to the fixtures, or Quotes to "omit" in nestModule().',
  ]);
});

test("a module's class is traced to the fixture that put its module in use", async () => {
  const Names = providerOf('Names');
  @Module({ providers: [Names] })
  class Chat {
    onModuleInit() {
      boom();
    }
  }
  expect((await messageOf(Chat, { names: Names })).split('\n').slice(1)).toEqual([
    '   chain      Names in Chat (the fixture "names" names it)',
    '              → Chat (it is the module of Names)',
    '   To do without it, add Chat to "omit" in nestModule().',
  ]);
});

test("the advice passes over a library's private provider", async () => {
  const SOCKET = Symbol('socket');
  const Client = providerOf('Client', SOCKET);
  const providers = [Client, { provide: SOCKET, useFactory: boom }];
  const Mail = providerOf('Mail', Client);
  const imports = [{ module: class Library {}, providers, exports: [Client] }];
  expect(await messageOf({ imports, providers: [Mail] }, { mail: Mail })).toContain(
    'add mockBean(Client)',
  );
});

test('a missing provider in a slice has the chain too', async () => {
  expect(
    await messageOf(moduleOf('Shop', { providers: [Quotes, Stock] }), { quotes: Quotes }),
  ).toMatch(
    /No provider of "STORE"[^]*chain +Quotes in Shop \(the fixture "quotes" names it\)\n +→ Stock/,
  );
});

test("a library's class without recorded types is accepted beside classes that have them", async () => {
  class Pipe {
    constructor(readonly schema?: object) {}
  }
  Injectable()(Pipe);
  @Controller()
  class Page {
    constructor() {}
  }
  const config = [
    nestModule({ imports: [moduleOf('Core', { providers: [Pipe] })], controllers: [Page] }),
  ];
  expect((await verifyWiring({ config })).beans.map(({ name }) => name)).toContain('Pipe');
});
