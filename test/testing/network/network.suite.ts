// Every address here is that of a loopback server which this file starts.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { Agent, createServer, get } from 'node:http';
import { type AddressInfo, connect, Socket } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { bean, Component, PreDestroy } from 'beanbed';
import { noLeaks, noNetwork, withContext } from '#adapter';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from '#runner';
import { failure, tick } from '../../support/kit.js';

let heard: string[] = [];
const server = createServer((_, response) => (heard.push('request'), response.end('ok')));
server.on('connection', () => heard.push('connection'));
const udp = createSocket('udp4').on('message', (text) => heard.push(`datagram ${text}`));
const agent = new Agent({ keepAlive: true });
const host = '127.0.0.1';
const port = () => (server.address() as AddressInfo).port;
const url = () => `http://${host}:${port()}`;

beforeAll(() =>
  Promise.all([once(server.listen(0, host), 'listening'), once(udp.bind(0, host), 'listening')]),
);
beforeEach(() => void (heard = []));
afterAll(() => {
  agent.destroy();
  server.closeAllConnections();
  server.close();
  udp.close();
});

const opened = (socket: Socket) => once(socket, 'connect').finally(() => socket.destroy());
const overHttp = () =>
  new Promise((resolve, reject) =>
    get(url(), { agent }, (it) => it.resume().on('end', resolve)).on('error', reject),
  );
const overFetch = async () => (await fetch(url())).text();
function overUdp(text = 'plain', ...offsets: number[]) {
  const socket = createSocket('udp4');
  const send = socket.send.bind(socket) as (...args: unknown[]) => void;
  return new Promise((resolve, reject) =>
    send(text, ...offsets, udp.address().port, host, (error) =>
      error ? reject(error) : resolve(0),
    ),
  ).finally(() => socket.close());
}

const WAYS = {
  net: () => opened(connect(port(), host)),
  'a socket of its own': () => opened(new Socket().connect({ port: port(), host })),
  TLS: () => opened(connectTls({ port: port(), host })),
  HTTP: overHttp,
  fetch: overFetch,
  UDP: () => overUdp(),
  'UDP with offsets': () => overUdp('offsets', 0, 7),
};

@Component()
class Client {
  async call(way: keyof typeof WAYS) {
    await tick();
    return this.callNow(way);
  }
  callNow(way: keyof typeof WAYS) {
    return WAYS[way]().then(
      () => 'reached',
      () => 'swallowed',
    );
  }
}

@Component({ inject: [Client] })
class Checkout {
  constructor(readonly client: Client) {}
}

const open = (body, options = {}, more = {}) =>
  withContext(
    {
      config: [Client, Checkout],
      fixtures: { checkout: Checkout, network: noNetwork(options), ...more },
    },
    body,
  );

test.each(Object.keys(WAYS))(
  '%s is stopped, and fails the test though the bean swallows the error',
  async (way) => {
    let answer;
    const error = await failure(() =>
      open(async ({ checkout }) => (answer = await checkout.client.call(way))),
    );
    const address = `${host}:${way.includes('UDP') ? udp.address().port : port()}`;
    expect([error.problems![0]!.code, answer, heard]).toEqual(['NETWORK_ACCESS', 'swallowed', []]);
    expect(error.message).toContain(
      `client tried to connect to ${address}, and noNetwork() stopped it`,
    );
    expect(error.message).toMatch(
      /chain +checkout \(the fixture "checkout" names it\)\n +→ client\n +at +\S*network\.\w+\.\w+:\d+/,
    );
    expect(error.message).toContain(
      `add mockBean(Client) to the fixtures. To let it through, write noNetwork({ allow: ["${address}"] })`,
    );
  },
);

test.each([
  ['HTTP', overHttp],
  ['fetch', overFetch],
])(
  "a socket that %s keeps alive is the test's to use, and not the bean's",
  async (way, request) => {
    const error = await failure(() =>
      open(async ({ checkout }) => {
        await request();
        await tick();
        heard = [];
        expect([await checkout.client.call(way), heard]).toEqual(['swallowed', []]);
        await request();
      }),
    );
    expect([error.problems![0]!.code, heard.filter((it) => it === 'request')]).toEqual([
      'NETWORK_ACCESS',
      ['request'],
    ]);
  },
);

test("a request that waits in an agent's queue for the test's socket is stopped", async () => {
  await overHttp();
  heard = [];
  agent.maxSockets = 1;
  const error = await failure(() =>
    open(async ({ checkout }) => {
      const [, answer] = await Promise.all([overHttp(), checkout.client.callNow('HTTP')]);
      expect(answer).toBe('swallowed');
    }),
  );
  agent.maxSockets = Infinity;
  expect([error.problems![0]!.code, heard]).toEqual(['NETWORK_ACCESS', ['request']]);
});

describe('a bean may reach', () => {
  test.each([() => `${host}:${port()}`, () => `localhost:${port()}`, () => host])(
    'what allow lists (%#)',
    (entry) =>
      open(async ({ checkout }) => expect(await checkout.client.call('fetch')).toBe('reached'), {
        allow: [entry()],
      }),
  );

  test('no other port of that host', async () => {
    const allow = [`${host}:${udp.address().port}`];
    expect(
      (await failure(() => open(({ checkout }) => checkout.client.call('net'), { allow })))
        .problems![0]!.code,
    ).toBe('NETWORK_ACCESS');
  });

  test('a server of its own context', () => {
    @Component()
    class Echo {
      readonly server = createServer((_, response) => response.end('echo')).listen(0, host);
      async ask() {
        if (!this.server.listening) await once(this.server, 'listening');
        return (
          await fetch(`http://${host}:${(this.server.address() as AddressInfo).port}`)
        ).text();
      }
      @PreDestroy() stop() {
        this.server.close().closeAllConnections();
      }
    }
    return withContext(
      { config: [Echo], fixtures: { echo: Echo, network: noNetwork() } },
      async ({ echo }) => {
        expect(await echo.ask()).toBe('echo');
      },
    );
  });

  test('anything, if it is shared', () =>
    withContext(
      {
        shared: { config: [Client] },
        config: [Checkout],
        fixtures: { checkout: Checkout, network: noNetwork() },
      },
      async ({ checkout }) => {
        expect(await checkout.client.call('net')).toBe('reached');
      },
    ));
});

test("a factory's connection fails the start", async () => {
  const config = [bean('database', { factory: WAYS.net })];
  const error = await failure(() =>
    withContext({ config, fixtures: { network: noNetwork() } }, () => {}),
  );
  expect([error.message, heard]).toEqual([
    expect.stringContaining('database tried to connect'),
    [],
  ]);
});

test('a test beside it, without the fixture, is not checked', () =>
  open(() =>
    withContext({ config: [Client], fixtures: { client: Client } }, async ({ client }) => {
      expect(await client.call('net')).toBe('reached');
    }),
  ));

test('it works beside noLeaks(), and leaves Node as it was', async () => {
  const methods = () => [Socket.prototype.connect, Reflect.get(Agent.prototype, 'reuseSocket')];
  const before = methods();
  const error = await failure(() =>
    open(({ checkout }) => checkout.client.call('net'), {}, { leaks: noLeaks() }),
  );
  expect([error.problems![0]!.code, methods()]).toEqual(['NETWORK_ACCESS', before]);
});

test('an entry of allow is no URL', () => {
  expect(() => noNetwork({ allow: ['http://localhost'] })).toThrow('without a scheme');
});
