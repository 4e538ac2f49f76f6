import { spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { unwatchFile, watch, watchFile } from 'node:fs';
import { createServer as createHttpServer, get, type Server as HttpServer } from 'node:http';
import { connect, createServer, type AddressInfo, type Server } from 'node:net';
import { Worker } from 'node:worker_threads';
import { bean } from 'beanbed';
import express from 'express';
import { Redis } from 'ioredis';
import { fakeClock } from '#adapter';
import { describe, expect, test } from '#runner';
import { describeLeaks } from './behaviour.js';
import { kept, leaksOf, timer } from './support.js';

describeLeaks();

const HOST = '127.0.0.1';
const portOf = (server: Server) => (server.address() as AddressInfo).port;
const close = (it: { close(): unknown }) => it.close();
const FOREVER = ['-e', 'setInterval(() => {}, 1000)'];

async function listening<S extends Server>(server: S) {
  await once(kept(server, close).listen(0, HOST), 'listening');
  return server;
}

/** Says OK to each command, and hangs up a little after QUIT. */
const fakeRedis = () =>
  listening(
    createServer((socket) => {
      socket.on('error', () => undefined);
      socket.on('data', (data) => {
        const answer = '+OK\r\n'.repeat(String(data).match(/^\*\d/gm)?.length ?? 0);
        if (/quit/i.test(String(data))) setTimeout(() => socket.end(answer), 20);
        else socket.write(answer);
      });
    }),
  );

/** A bean that opens something, and closes it with `end` if that is given. */
function opener<T>(name: string, open: () => T, end?: (it: Awaited<T>) => unknown) {
  const factory = async () => {
    const it = await open();
    return { close: () => void end?.(it) };
  };
  return bean(name, { factory });
}

describe("Node's handles", () => {
  function everything(port: number, ends: boolean) {
    const file = 'test/testing/leaks/leaks.suite.ts';
    const one = <T>(name: string, open: () => T, end: (it: Awaited<T>) => unknown) => {
      let ended = false;
      const endOnce = (it: Awaited<T>) => ended || ((ended = true), end(it));
      return opener(
        name,
        async () => kept(await open(), endOnce),
        ends ? (endOnce as never) : undefined,
      );
    };
    const serve = () => createServer().listen(0, HOST); // listen
    const dial = () => connect(port, HOST); // connect
    const bind = () => createSocket('udp4').bind(0, HOST); // bind
    const look = () => watch(file); // watch
    const poll = () => watchFile(file, () => undefined); // watchFile
    const run = () => spawn(process.execPath, FOREVER); // spawn
    const work = () => new Worker(FOREVER[1]!, { eval: true }); // Worker
    return [
      one('a', serve, close),
      one('b', dial, (it) => it.end()),
      one('c', bind, close),
      one('d', look, close),
      one('e', poll, () => unwatchFile(file)),
      one('f', run, (it) => it.kill()),
      one('g', work, (it) => it.terminate()),
    ];
  }

  test('are each reported once, under a fake clock too', async () => {
    const config = everything(portOf(await fakeRedis()), false);
    expect((await leaksOf({ config, fixtures: { clock: fakeClock() } })).sort()).toEqual([
      'a left a server on port N open @ listen',
      'b left a socket to 127.0.0.1:N open @ connect',
      'c left a socket on port N open @ bind',
      'd left a file watcher open @ watch',
      'e left a file watcher open @ watchFile',
      `f left a child process (${process.execPath}, pid N) open @ spawn`,
      'g left a worker thread open @ Worker',
    ]);
  });

  test('are no leaks when they are closing', async () => {
    expect(await leaksOf({ config: everything(portOf(await fakeRedis()), true) })).toEqual([]);
  });

  test('are no leaks when they are unreferenced', async () => {
    const config = [
      opener('timer', () => timer(setInterval(() => undefined, 5000).unref())),
      opener('server', async () => (await listening(createServer())).unref()),
      opener('output', () => process.stdout.write('') && process.stderr.write('')),
    ];
    expect(await leaksOf({ config })).toEqual([]);
  });

  test('are no leaks when HTTP keeps them alive', async () => {
    const server = await listening(createHttpServer((_, response) => response.end('hello')));
    kept(server, (it) => it.closeAllConnections());
    const url = `http://${HOST}:${portOf(server)}`;
    const config = [
      opener('fetcher', async () => (await fetch(url)).text()),
      opener('careless', () => fetch(url)),
      opener('getter', () => new Promise((done) => get(url, (it) => it.resume().on('end', done)))),
    ];
    expect(await leaksOf({ config })).toEqual([]);
  });

  test('include a connection that outlives its server', async () => {
    const server = createServer();
    const open = () => once(server.listen(0, HOST), 'listening'); // accept
    const config = [opener('server', open, () => server.close())];
    const leaks = await leaksOf({ config }, async () => {
      kept(connect(portOf(server), HOST), (it) => it.destroy());
      await once(server, 'connection');
    });
    expect(leaks).toEqual(['server left a socket from 127.0.0.1:N open @ accept']);
  });
});

describe('libraries', () => {
  const settings = { host: HOST, lazyConnect: true, enableReadyCheck: false, protocol: 2 } as const;
  // Disconnecting a closed client would start a timer of two seconds.
  const client = (port: number) =>
    kept(new Redis({ ...settings, port }), (it) => it.status === 'end' || it.disconnect());

  test("ioredis leaks its socket, and the test's own client does not", async () => {
    const port = portOf(await fakeRedis());
    const config = [bean('redis', { factory: () => client(port) })];
    const leaks = await leaksOf({ config }, async ({ context }) => {
      await context.getBean<Redis>('redis').set('a', 1); // set
      await client(port).set('a', 1);
    });
    expect(leaks).toEqual(['redis left a socket to 127.0.0.1:N open @ set']);
  });

  for (const end of ['quit', 'disconnect'] as const) {
    test(`ioredis leaks nothing after a ${end}() that nobody awaits`, async () => {
      const redis = client(portOf(await fakeRedis()));
      const config = [
        opener(
          'redis',
          () => redis.connect(),
          () => redis[end](),
        ),
      ];
      expect(await leaksOf({ config })).toEqual([]);
    });
  }

  test('Express leaks what a route opens, and a server that is not closed', async () => {
    const factory = () =>
      express().get('/', (_, response) => {
        timer(setTimeout(() => undefined, 9000)); // route
        response.end();
      });
    const leaks = await leaksOf({ config: [bean('app', { factory })] }, async ({ context }) => {
      const server: HttpServer = context.getBean<express.Express>('app').listen(0, HOST); // serve
      await once(kept(server, close), 'listening');
      await fetch(`http://${HOST}:${portOf(server)}`);
    });
    expect(leaks).toEqual([
      'app left a server on port N open @ serve',
      'app left a timer of 9000 ms open @ route',
    ]);
  });
});
