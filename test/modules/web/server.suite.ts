import { connect } from 'node:net';
import express from 'express';
import { describe, expect, test } from '#runner';
import { failure, tick } from '../../support/kit.js';
import { gate, listen, openShop, until } from './support.js';

const numbers = (count: number) => Array.from({ length: count }, (_, index) => `/${index}`);

describe('the request scope under node:http', () => {
  test('keeps concurrent requests apart, also on reused connections', async () => {
    const { web, trace, current, log } = await openShop();
    const all = gate();
    let arrived = 0;
    let connections = 0;
    const { send, server } = await listen(
      web.handler(async (request, response) => {
        const before = trace.label;
        trace.label = request.url!;
        if (++arrived === 8) all.open();
        await all.opened;
        await tick();
        response.end(`${before} ${trace.label} ${current.request.url}`);
      }),
    );
    server.on('connection', () => connections++);
    const paths = numbers(40);
    const replies = await Promise.all(paths.map((path) => send(path)));
    expect(replies.map(({ text }) => text)).toEqual(paths.map((path) => `new ${path} ${path}`));
    expect(connections).toBe(8);
    await until(() => log.length >= 40);
    expect(log.toSorted()).toEqual(paths.map((path) => `trace ${path}`).sort());
  });

  test('reaches listeners of the request and the response', async () => {
    const { web, trace, log } = await openShop();
    const { send } = await listen(
      web.handler((request, response) => {
        trace.label = '';
        request.on('data', (chunk) => (trace.label += chunk));
        request.on('end', () => response.end(trace.label));
        response.on('finish', () => (trace.label += ' finish'));
        response.on('close', () => (trace.label += ' close'));
      }),
    );
    const replies = await Promise.all(['ann', 'bob'].map((name) => send('/', {}, name)));
    expect(replies.map(({ text }) => text)).toEqual(['ann', 'bob']);
    await until(() => log.length >= 2);
    expect(log.toSorted()).toEqual(['trace ann finish close', 'trace bob finish close']);
  });

  test('destroys the beans of an aborted request once, and builds it no others', async () => {
    const { web, trace, cart, log, context } = await openShop();
    const [arrived, resume, done] = [gate(), gate(), gate()];
    const codes: string[] = [];
    const { open } = await listen(
      web.handler(async (_, response) => {
        trace.label = 'aborted';
        arrived.open();
        await resume.opened;
        for (const use of [() => trace.label, () => cart.add('late')])
          codes.push((await failure(use)).code);
        response.end();
        done.open();
      }),
    );
    const sent = open('/').on('error', () => {});
    sent.end();
    await arrived.opened;
    sent.destroy();
    await until(() => log.length > 0);
    resume.open();
    await done.opened;
    await context.close();
    expect(codes).toEqual(['SCOPE_INACTIVE', 'SCOPE_INACTIVE']);
    expect(log).toEqual(['trace aborted']);
  });

  test('destroys the beans of pipelined requests whose connection is lost', async () => {
    const { web, trace, log } = await openShop();
    let arrived = 0;
    const { port } = await listen(
      web.handler((request) => {
        trace.label = request.url!;
        arrived++;
      }),
    );
    const socket = connect(port, '127.0.0.1');
    socket.write(
      numbers(3)
        .map((path) => `GET ${path} HTTP/1.1\r\nHost: shop\r\n\r\n`)
        .join(''),
    );
    await until(() => arrived === 3);
    socket.destroy();
    await until(() => log.length >= 3);
    expect(log.toSorted()).toEqual(['trace /0', 'trace /1', 'trace /2']);
  });

  test('leaves nothing open for a client that left before the middleware ran', async () => {
    const { web, trace, log } = await openShop();
    const arrived = gate();
    const late = web.handler(() => (trace.label = 'late'));
    const { open } = await listen((request, response) => {
      response.on('close', () => setTimeout(() => late(request, response), 1));
      arrived.open();
    });
    const sent = open('/').on('error', () => {});
    sent.end();
    await arrived.opened;
    sent.destroy();
    await until(() => log.length > 0);
    expect(log).toEqual(['trace late']);
  });

  test.each(['throws', 'rejects'])('answers 500 and cleans up if a handler %s', async (how) => {
    const { web, trace, log, errors } = await openShop();
    const error = new Error('secret');
    const { send } = await listen(
      web.handler((_, response) => {
        trace.label = how;
        response.setHeader('Content-Length', 1);
        if (how === 'throws') throw error;
        return tick().then(() => Promise.reject(error));
      }),
    );
    expect(await send('/')).toMatchObject({ status: 500, text: 'Internal Server Error' });
    await until(() => log.length > 0);
    expect([log, errors]).toEqual([[`trace ${how}`], [error]]);
  });

  test('cuts off a response that had begun when its handler threw', async () => {
    const { web, trace, log } = await openShop();
    const { send } = await listen(
      web.handler((_, response) => {
        trace.label = 'half';
        response.write('half');
        throw new Error('late');
      }),
    );
    await expect(send('/')).rejects.toMatchObject({ code: 'ECONNRESET' });
    await until(() => log.length > 0);
    expect(log).toEqual(['trace half']);
  });

  test('hands a destroy failure to onError, with its request', async () => {
    const seen: unknown[] = [];
    const { web, trace } = await openShop({
      onError: (error, request) => seen.push((error as { code: string }).code, request?.url),
    });
    const { send } = await listen(web.handler((_, res) => res.end((trace.label = 'broken'))));
    expect((await send('/pay')).status).toBe(200);
    await until(() => seen.length > 0);
    expect(seen).toEqual(['DESTROY_FAILED', '/pay']);
  });

  test('destroys a request in flight when the context closes, and not again', async () => {
    const { web, trace, log, context, errors } = await openShop();
    const [arrived, resume] = [gate(), gate()];
    const { send } = await listen(
      web.handler(async (_, response) => {
        trace.label = 'open';
        arrived.open();
        await resume.opened;
        response.end('done');
      }),
    );
    const reply = send('/');
    await arrived.opened;
    await context.close();
    expect(log).toEqual(['trace open']);
    resume.open();
    expect((await reply).text).toBe('done');
    expect((await send('/')).status).toBe(500);
    expect([log, errors]).toMatchObject([['trace open'], [{ code: 'CONTEXT_CLOSED' }]]);
  });
});

describe('the request scope under Express', () => {
  test('survives a body parser, a second mounting and an error handler', async () => {
    const { web, trace, log } = await openShop();
    const app = express();
    app.use(web.middleware(), (request, _, next) => {
      trace.label = request.url;
      next();
    });
    app.use(express.json(), web.middleware());
    app.post('/:n', async (request, response) => {
      await tick();
      if (request.body.fail) throw new Error('no');
      response.send(`ok ${trace.label}`);
    });
    app.use(((_error, _request, response, _next) => {
      response.send(`failed ${trace.label}`);
    }) as express.ErrorRequestHandler);
    const { send } = await listen(app);
    const paths = numbers(24);
    const replies = await Promise.all(
      paths.map((path, n) =>
        send(path, { 'content-type': 'application/json' }, `{"fail":${n % 2}}`),
      ),
    );
    expect(replies.map(({ text }) => text)).toEqual(
      paths.map((path, n) => `${n % 2 ? 'failed' : 'ok'} ${path}`),
    );
    await until(() => log.length >= 24);
    expect(log.toSorted()).toEqual(paths.map((path) => `trace ${path}`).sort());
  });

  test("makes the cookie Secure behind a trusted proxy, and keeps Express's own", async () => {
    const { web, cart } = await openShop();
    const app = express().set('trust proxy', true).use(web.middleware());
    app.get('/', (_, response) => void response.cookie('theme', 'dark').send(cart.add('tea')));
    const { headers } = await (await listen(app)).send('/', { 'x-forwarded-proto': 'https' });
    expect(headers['set-cookie']).toEqual([
      'theme=dark; Path=/',
      expect.stringMatching(/; Secure$/),
    ]);
  });
});

describe('the session cookie', () => {
  async function serveShop(options?: Parameters<typeof openShop>[0]) {
    const shop = await openShop(options);
    const { web, cart, current } = shop;
    const client = await listen(
      web.handler(async ({ url }, response) => {
        if (url === '/logout' || url === '/restart') await current.invalidateSession();
        if (url === '/login') current.changeSessionId();
        if (url === '/stream') response.write('…');
        response.end(url === '/' || url === '/logout' ? '' : cart.add(url!.slice(1)));
      }),
    );
    return { ...shop, ...client };
  }

  test('is set only when a session is first used, and keeps visitors apart', async () => {
    const { send, web } = await serveShop();
    expect([(await send('/')).cookie, web.sessionCount]).toEqual(['', 0]);
    const [ann, bob] = await Promise.all([send('/tea'), send('/jam')]);
    expect(ann.headers['set-cookie']).toEqual([
      expect.stringMatching(/^beanbed\.sid=[\w-]{43}; Path=\/; HttpOnly; SameSite=Lax$/),
    ]);
    const cookie = `theme=dark; beanbed.sid=stale; ${ann.cookie}`;
    expect(await send('/milk', { cookie })).toMatchObject({ text: 'tea,milk', cookie: '' });
    expect((await send('/bread', { cookie: bob.cookie })).text).toBe('jam,bread');
  });

  test.each(['made-up', 'ann', '', '__proto__', '%E0%A4%A'])(
    'never adopts the id "%s", which it did not make',
    async (id) => {
      const { send, web, cart } = await serveShop();
      await web.inSession('ann', () => cart.add('private'));
      const reply = await send('/tea', { cookie: `beanbed.sid=${id}` });
      expect(reply.text).toBe('tea');
      expect(reply.cookie).toMatch(/=[\w-]{43}$/);
    },
  );

  test('is dropped at logout, and its id is dead', async () => {
    const { send, log } = await serveShop();
    const { cookie } = await send('/tea');
    expect((await send('/logout', { cookie })).headers['set-cookie']).toEqual([
      'beanbed.sid=; Path=/; Max-Age=0; HttpOnly; SameSite=Lax',
    ]);
    expect(log).toEqual(['cart tea']);
    expect((await send('/jam', { cookie })).text).toBe('jam');
  });

  test('is replaced once if a request uses a session after invalidating one', async () => {
    const { send } = await serveShop();
    const reply = await send('/restart', { cookie: (await send('/tea')).cookie });
    expect(reply.headers['set-cookie']).toHaveLength(1);
    expect((await send('/jam', { cookie: reply.cookie })).text).toBe('restart,jam');
  });

  test('can change its id and keep the beans', async () => {
    const { send } = await serveShop();
    const before = (await send('/tea')).cookie;
    const after = (await send('/login', { cookie: before })).cookie;
    expect((await send('/jam', { cookie: after })).text).toBe('tea,login,jam');
    expect((await send('/jam', { cookie: before })).text).toBe('jam');
  });

  test('takes its attributes from the options', async () => {
    const { send } = await serveShop({
      cookie: { name: 'id', path: '/shop', domain: 'shop.example', sameSite: 'None' },
    });
    expect((await send('/tea')).headers['set-cookie']![0]).toMatch(
      /^id=[\w-]+; Path=\/shop; Domain=shop.example; HttpOnly; SameSite=None; Secure$/,
    );
  });

  test.each([
    ['setHeader', undefined],
    ['an object', { 'set-cookie': ['a=1', 'b=2'] }],
    ['a flat list', ['Set-Cookie', 'a=1', 'Set-Cookie', 'b=2']],
    [
      'pairs',
      [
        ['Set-Cookie', 'a=1'],
        ['Set-Cookie', 'b=2'],
      ],
    ],
  ])("stays beside a handler's own cookies, given by %s", async (_, headers) => {
    const { web, cart } = await openShop();
    const { send } = await listen(
      web.handler((_, response) => {
        cart.add('tea');
        if (headers) response.writeHead(201, 'Made', headers as never).end();
        else response.setHeader('Set-Cookie', ['a=1', 'b=2']).end();
      }),
    );
    expect((await send('/')).headers['set-cookie']).toEqual([
      'a=1',
      'b=2',
      expect.stringMatching(/^beanbed\.sid=/),
    ]);
  });

  test('cannot be set after the headers, so no session begins then', async () => {
    const { send, web, errors } = await serveShop();
    await expect(send('/stream')).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(errors[0]!.message).toContain('Use the session before writing the response');
    expect(web.sessionCount).toBe(0);
  });

  test("gives way to the application's own session ids", async () => {
    const { send, errors } = await serveShop({ sessionId: ({ headers }) => headers.from });
    expect(await send('/tea', { from: 'ann' })).toMatchObject({ text: 'tea', cookie: '' });
    expect((await send('/jam', { from: 'bob' })).text).toBe('jam');
    expect((await send('/milk', { from: 'ann' })).text).toBe('tea,milk');
    expect((await send('/milk')).status).toBe(500);
    expect(errors).toMatchObject([{ code: 'SCOPE_INACTIVE' }]);
  });
});
