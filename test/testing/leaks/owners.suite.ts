import { EventEmitter, once } from 'node:events';
import { Agent, createServer as createHttpServer, get, type IncomingMessage } from 'node:http';
import { createServer, type AddressInfo, type Server } from 'node:net';
import { BroadcastChannel, MessageChannel, Worker } from 'node:worker_threads';
import { bean, token } from 'beanbed';
import knex from 'knex';
import { Kysely, PostgresDialect, sql } from 'kysely';
import pg from 'pg';
import { wrapBean } from '#adapter';
import { describe, expect, test } from '#runner';
import { kept, leaksOf, pause, tidyUp, timer } from './support.js';

tidyUp();

const host = '127.0.0.1';
const idle = () => undefined;
const close = (it: { close(): unknown }) => it.close();

async function portOf(server: Server) {
  await once(kept(server, close).listen(0, host), 'listening');
  return (server.address() as AddressInfo).port;
}

/** Settings for a server that lets any client of PostgreSQL in, and finds no rows. */
async function emptyPostgres() {
  const packet = (type: string, text: string) =>
    Buffer.from([type.charCodeAt(0), 0, 0, 0, text.length + 4, ...Buffer.from(text)]);
  const ready = packet('Z', 'I');
  const server = createServer((socket) => {
    let isIn = false;
    socket.on('error', idle).on('data', (data) => {
      if (!isIn) socket.write(Buffer.concat([packet('R', '\0\0\0\0'), ready]));
      else if (data[0] === 'X'.charCodeAt(0)) socket.end();
      else socket.write(Buffer.concat([packet('C', 'SELECT 0\0'), ready]));
      isIn = true;
    });
  });
  return { host, port: await portOf(server), user: 'test', database: 'test' };
}

describe.each([
  {
    name: 'knex',
    open: (connection) => knex({ client: 'pg', version: '15', connection }),
    query: async (db) => await db.raw('select 1'),
  },
  {
    name: 'Kysely',
    open: (settings) =>
      new Kysely({ dialect: new PostgresDialect({ pool: new pg.Pool(settings) }) }),
    query: (db) => sql`select 1`.execute(db),
  },
])('a shared pool of $name', ({ open, query }) => {
  const Db = token<{ destroy(): Promise<void> }>('Db');
  class Users {
    constructor(readonly db: unknown) {}
    async all(db = this.db) {
      await query(db);
    }
  }
  async function options() {
    const settings = await emptyPostgres();
    const shared = {
      config: [bean(Db, { factory: () => open(settings), destroyMethod: 'destroy' })],
    };
    return { settings, shared, config: [bean(Users, { inject: [Db] })] };
  }

  test("keeps its sockets and timers off the caller's account", async () => {
    const { shared, config } = await options();
    expect(
      await leaksOf({ shared, config }, ({ context }) => context.getBean(Users).all()),
    ).toEqual([]);
  });

  test("does not hide a pool of the bean's own", async () => {
    const { settings, shared, config } = await options();
    const own = kept(open(settings), (it) => it.destroy());
    const leaks = await leaksOf({ shared, config }, async ({ context }) => {
      await context.getBean(Users).all();
      await context.getBean(Users).all(own);
    });
    expect(leaks.filter((it) => it.startsWith('users left a socket'))).toEqual([
      expect.not.stringContaining('times'),
    ]);
  });
});

test("what the function of wrapBean() opens is no bean's", async () => {
  class Store {}
  const store = wrapBean(Store, async (original, use) => {
    await pause();
    timer(setInterval(idle, 5000));
    await use(original);
    timer(setInterval(idle, 5000));
  });
  expect(await leaksOf({ config: [Store], fixtures: { store } })).toEqual([]);
  expect(await leaksOf({ shared: { config: [Store] }, fixtures: { store } })).toEqual([]);
});

describe("a bean's callback", () => {
  class Database extends EventEmitter {
    readonly jobs: unknown[] = [];
    async transaction(work: () => unknown) {
      await pause();
      return work();
    }
    reconnect() {
      return this.transaction(() => timer(setInterval(idle, 5000)));
    }
  }
  class Leases {
    label = 'leases';
    constructor(readonly database: Database) {
      database.on('lost', () => {
        timer(setInterval(idle, 5000)); // listener
      });
    }
    acquire() {
      return this.database.transaction(
        // It begins on a later line than the call.
        async () => {
          await pause();
          timer(setInterval(idle, 5000)); // work
        },
      );
    }
    register() {
      this.database.jobs.push(timer(setInterval(idle, 5000))); // job
    }
  }
  const options = {
    shared: { config: [bean(Database, { inject: [] })] },
    config: [bean(Leases, { inject: [Database] })],
  };
  const leak = (mark: string) => [`leases left an interval of 5000 ms open @ ${mark}`];

  test('is its own when a shared bean runs it', async () => {
    expect(await leaksOf(options, ({ context }) => context.getBean(Leases).acquire())).toEqual(
      leak('work'),
    );
    expect(await leaksOf(options, ({ context }) => context.getBean(Database).emit('lost'))).toEqual(
      leak('listener'),
    );
  });

  test('is its own when the test runs it', async () => {
    const run = ({ context }) => void (0, context.getBean(Database).listeners('lost')[0])();
    expect(await leaksOf(options, run)).toEqual(leak('listener'));
  });

  test('keeps a handle that it gives to a shared bean', async () => {
    expect(await leaksOf(options, ({ context }) => context.getBean(Leases).register())).toEqual(
      leak('job'),
    );
  });

  test("is not taken for the shared bean's own, or the test's", async () => {
    const leaks = await leaksOf(options, async ({ context }) => {
      await context.getBean(Leases).database.reconnect();
      await context.getBean(Database).transaction(() => timer(setInterval(idle, 5000)));
    });
    expect(leaks).toEqual([]);
  });
});

describe('message ports', () => {
  function listen() {
    const channel = kept(new BroadcastChannel('leaks'), close); // broadcast
    const { port1 } = new MessageChannel(); // port
    kept(port1, close).on('message', idle);
    return [channel, port1];
  }

  test('are leaks while they listen', async () => {
    expect(await leaksOf({ config: [bean('sync', { factory: listen })] })).toEqual([
      'sync left a broadcast channel open @ broadcast',
      'sync left a message port open @ port',
    ]);
  });

  test('are none once closed, or if nothing listens', async () => {
    const factory = () => [listen().forEach(close), new MessageChannel(), structuredClone({})];
    expect(await leaksOf({ config: [bean('sync', { factory })] })).toEqual([]);
  });
});

test('a worker that is let go of once it has started is no leak', async () => {
  const code =
    "setTimeout(() => require('node:worker_threads').parentPort.postMessage(1), 400); setInterval(() => {}, 1000)";
  function factory() {
    const worker = kept(new Worker(code, { eval: true }), (it) => it.terminate());
    worker.once('message', () => worker.unref());
    return {};
  }
  expect(await leaksOf({ config: [bean('log', { factory })] })).toEqual([]);
});

describe.each(['an agent', 'fetch'])('a stream on a socket that %s reuses', (way) => {
  async function setUp() {
    const server = createHttpServer(({ url }, response) =>
      url === '/events' ? response.write('.') : response.end(),
    );
    let connections = 0;
    const port = await portOf(server.on('connection', () => connections++));
    kept(server, (it) => it.closeAllConnections());
    const agent = kept(new Agent({ keepAlive: true }), (it) => it.destroy());
    class Client {
      async open(path: string) {
        if (way === 'fetch')
          return void (await fetch(`http://${host}:${port}${path}`)).text().catch(idle);
        const [response] = await once(get({ host, port, path, agent }), 'response');
        (response as IncomingMessage).on('error', idle).resume();
      }
    }
    await new Client().open('/');
    await pause(50);
    return { Client, connections: () => connections };
  }

  test("is the bean's leak", async () => {
    const { Client, connections } = await setUp();
    const leaks = await leaksOf({ config: [Client] }, ({ context }) =>
      context.getBean(Client).open('/events'),
    );
    expect([connections(), leaks]).toEqual([
      1,
      [expect.stringContaining('client left a socket to')],
    ]);
  });

  test("is none if the bean has finished, and the stream is the test's", async () => {
    const { Client, connections } = await setUp();
    const leaks = await leaksOf({ config: [Client] }, async ({ context }) => {
      await context.getBean(Client).open('/');
      await pause(50);
      await new Client().open('/events');
    });
    expect([connections(), leaks]).toEqual([1, []]);
  });
});
