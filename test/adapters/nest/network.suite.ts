// Every address here is that of a loopback server which this file starts.
import { Controller, Get, Inject, Injectable, Module } from '@nestjs/common';
import { nestApp, nestModule } from 'beanbed/nest';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { noNetwork, withContext } from '#adapter';
import { afterAll, beforeAll, describe, expect, test } from '#runner';
import { failure, providerOf } from './support.js';

const server = createServer((socket) => socket.end());
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void server.close());
const port = () => (server.address() as AddressInfo).port;

async function reach() {
  const socket = connect(port(), '127.0.0.1');
  const outcome = await once(socket, 'connect').then(
    () => 'reached',
    () => 'swallowed',
  );
  socket.destroy();
  return outcome;
}

@Injectable()
class Cache {
  read() {
    return reach();
  }
}

@Controller()
class Pages {
  constructor(@Inject(Cache) readonly cache: Cache) {}
  @Get('cached') cached() {
    return this.cache.read();
  }
  @Get('own') own() {
    return 'own';
  }
  async fetchOwn(url: string) {
    return (await fetch(`${url}/own`)).text();
  }
}

class Audit {
  use(_, __, next) {
    void reach().then(() => next());
  }
}

@Module({ controllers: [Pages], providers: [Cache] })
class Site {
  configure(consumer) {
    consumer.apply(Audit).forRoutes('audited');
  }
}

describe.each([false, true])('with lazy: %s', (lazy) => {
  const serve = (body, more = {}) =>
    withContext(
      {
        config: [nestModule(Site)],
        lazy,
        fixtures: { app: nestApp(), pages: Pages, network: noNetwork() },
        ...more,
      },
      body,
    );
  const get = async (app, path: string) => (await fetch(`${await app.getUrl()}/${path}`)).text();

  test("a library's factory is shown with the chain from the fixture, and what to mock", async () => {
    const Mail = providerOf('Mail', 'QUEUE');
    const providers = [{ provide: 'QUEUE', useFactory: () => ({ ready: reach() }) }];
    const config = [
      nestModule({
        imports: [{ module: class Queues {}, providers, exports: providers }],
        providers: [Mail],
      }),
    ];
    const fixtures = { mail: Mail, network: noNetwork() };
    expect((await failure(withContext({ config, lazy, fixtures }, () => {}))).message).toMatch(
      new RegExp(
        `QUEUE in Queues tried to connect to 127.0.0.1:${port()}.*\\n +chain +Mail .*"mail".*\\n +→ QUEUE[^]*mockBean\\("QUEUE"\\)`,
      ),
    );
  });

  test.each([
    ['cached', 'Cache in Site'],
    ['audited', 'Audit in Site'],
  ])('a request to /%s is served, and what its handling opens is stopped', async (path, name) => {
    expect((await failure(serve(({ app }) => get(app, path)))).message).toContain(
      `${name} tried to connect`,
    );
  });

  test("a provider may call the application's own server", () =>
    serve(async ({ app, pages }) => expect(await pages.fetchOwn(await app.getUrl())).toBe('own')));

  test('a shared provider is not checked', () =>
    serve(async ({ app }) => expect(await get(app, 'cached')).toBe('reached'), {
      shared: { providers: [Cache] },
    }));
});
