import { AsyncLocalStorage } from 'node:async_hooks';
import {
  Bean,
  bean,
  Component,
  Configuration,
  createContext,
  PreDestroy,
  property,
  scan,
} from 'beanbed';
import {
  ApplicationScope,
  CurrentRequest,
  RequestScope,
  SessionScope,
  WebOptions,
  WebScopes,
  webScopes,
} from 'beanbed/web';
import { fakeClock, mockBean, replaceBean, withContext } from '#adapter';
import { afterEach, describe, expect, mocker, test } from '#runner';
import { failure, Log, newLog, thrownBy, tick } from '../../support/kit.js';
import { Cart, gate, openShop, Shop, Trace } from './support.js';

const MINUTE = 60_000;

afterEach(() => void mocker.restoreAllMocks());

function shopConfig() {
  const { log, logBean } = newLog();
  return { log, config: [logBean, Trace, Cart, Shop] };
}

describe('declaring web scopes', () => {
  test('a decorator on a class brings the scopes', async () => {
    @RequestScope()
    class Scratch {}
    await using context = await createContext({ config: [Scratch] });
    const pair = () => [context.getBean(Scratch), context.getBean(Scratch)];
    const web = context.getBean(WebScopes);
    const [first, second] = [await web.inRequest(pair), await web.inRequest(pair)];
    expect([first[0] === first[1], first[0] === second[0]]).toEqual([true, false]);
  });

  test('a scan finds a component whichever of its decorators comes first', async () => {
    await withContext({ config: [scan('./fixtures/web')] }, ({ context }) =>
      expect(context.getBeanNames()).toEqual(
        expect.arrayContaining(['above', 'below', 'webScopes']),
      ),
    );
  });

  test('a decorator works on a @Bean method', async () => {
    class Visitor {
      constructor(readonly name?: string) {}
    }
    @Configuration()
    class Config {
      @Bean({ type: Visitor, inject: [CurrentRequest] })
      @RequestScope()
      visitor(current: CurrentRequest) {
        return new Visitor(current.header('From'));
      }
    }
    const { web, context } = await openShop({}, Config);
    const visitor = context.getBean(Visitor);
    expect(await web.inRequest(() => visitor.name, { headers: { FROM: 'ann' } })).toBe('ann');
  });

  test('an application bean is one per context, and may go straight into a singleton', async () => {
    let closed = 0;
    @ApplicationScope()
    class Counter {
      @PreDestroy()
      close() {
        closed++;
      }
    }
    const user = bean('user', { inject: [Counter], factory: (counter) => ({ counter }) });
    const [one, other] = [await openShop({}, Counter, user), await openShop({}, Counter)];
    const { counter } = one.context.getBean<{ counter: Counter }>('user');
    expect(await one.web.inRequest(() => one.context.getBean(Counter))).toBe(counter);
    expect(other.context.getBean(Counter)).not.toBe(counter);
    await one.context.close();
    expect(closed).toBe(1);
  });

  test.each([
    ['request', 'singleton'],
    ['request', 'session'],
    ['request', 'application'],
    ['session', 'singleton'],
    ['session', 'application'],
  ])('a %s bean with no proxy cannot go into a %s bean', async (short, long) => {
    class Brief {}
    (short === 'request' ? RequestScope : SessionScope)({ proxy: false })(Brief);
    const holder = bean('holder', { scope: long, inject: [Brief], factory: (brief) => [brief] });
    const error = await failure(async () => {
      await using context = await createContext({ config: [Brief, holder] });
      await context.getBean(WebScopes).inRequest(() => context.getBean('holder'));
    });
    expect(error.code).toBe('SCOPE_MISMATCH');
    expect(error.message).toContain('proxy: true');
  });

  test('options can come from properties', async () => {
    const { config, log } = shopConfig();
    const options = bean(WebOptions, {
      inject: [property('${most}', Number)],
      factory: (maxSessions) => ({ maxSessions }),
    });
    await using context = await createContext({
      config: [config, options],
      properties: { most: 1 },
    });
    const { web, cart } = context.getBean(Shop);
    for (const name of ['ann', 'bob']) await web.inSession(name, () => cart.add(name));
    await tick();
    expect(log).toEqual(['cart ann']);
  });

  test.each([
    [{ sessionTimout: 1 }, 'Did you mean "sessionTimeout"?'],
    [{ sessionTimeout: 2 ** 31 }, '24 days'],
    [{ maxSessions: 0 }, 'a whole number above 0'],
    [{ cookie: { name: 'a;b' } }, '"name"'],
    [{ cookie: { path: '/; Domain=x' } }, '"path"'],
    [{ cookie: { sameSite: 'None', secure: false } }, 'browsers drop'],
    [{ cookie: { name: '__Host-sid', domain: 'example.com' } }, 'Remove "domain"'],
    [{ cookie: { name: '__host-sid', path: '/app' } }, 'Remove "path"'],
    [{ cookie: {}, sessionId: () => 'a' }, 'both cookie and sessionId'],
  ])('refuses the options %j', async (options, text) => {
    expect((await failure(() => webScopes(options as never))).message).toContain(text);
  });

  test('refuses a decorator or middleware without parentheses', async () => {
    const { web } = await openShop();
    expect((await failure(() => RequestScope(Trace as never))).message).toContain(
      '@RequestScope()',
    );
    const error = await failure(() => Reflect.apply(web.middleware, web, [{}, {}]));
    expect(error.message).toContain('app.use(web.middleware())');
  });
});

describe('requests with no server', () => {
  test('are apart, give their result, and are destroyed before they resolve', async () => {
    const { web, trace, log } = await openShop();
    const run = (label: string) =>
      web.inRequest(async () => {
        trace.label = label;
        await tick();
        return trace.label;
      });
    expect(await Promise.all([run('a'), run('b')])).toEqual(['a', 'b']);
    expect(log).toEqual(['trace a', 'trace b']);
  });

  test('have a method, a URL and headers', async () => {
    const { web, current } = await openShop();
    const look = () => {
      const { method, url } = current.request;
      return [current.active, method, url, current.header('X-Id'), current.header('constructor')];
    };
    const options = { method: 'PUT', url: '/a', headers: { 'x-ID': '7' } };
    expect(await web.inRequest(look, options)).toEqual([true, 'PUT', '/a', '7', undefined]);
    expect(current.active).toBe(false);
  });

  test('are named in the error for a use outside the scope', async () => {
    const { trace, cart, current } = await openShop();
    for (const [use, hint] of [
      [() => trace.label, 'inRequest()'],
      [() => current.request, 'inRequest()'],
      [() => cart.add('tea'), 'inSession()'],
      [() => current.invalidateSession(), 'inSession()'],
    ] as const) {
      const { code, message } = await failure(use);
      expect([code, message]).toEqual(['SCOPE_INACTIVE', expect.stringContaining(hint)]);
    }
  });

  test("reject with a destroy failure, unless the body's own error comes first", async () => {
    const { web, trace, errors } = await openShop();
    const breakTrace = () => (trace.label = 'broken');
    expect((await failure(() => web.inRequest(breakTrace))).code).toBe('DESTROY_FAILED');
    expect(errors).toEqual([]);
    const own = new Error('own');
    const body = () => Promise.reject(breakTrace() && own);
    expect(await thrownBy(() => web.inRequest(body))).toBe(own);
    expect(errors).toMatchObject([{ code: 'DESTROY_FAILED' }]);
  });

  test('let a destroy callback use the request, its beans and its session', async () => {
    @RequestScope()
    @Component({ inject: [Shop, Log] })
    class Audit {
      constructor(
        readonly shop: Shop,
        readonly log: string[],
      ) {}

      @PreDestroy()
      async write() {
        await tick();
        const { current, trace, cart } = this.shop;
        this.log.push(`${current.request.url} ${trace.label} ${cart.add('audit')}`);
      }
    }
    const { web, trace, context, log } = await openShop({}, Audit);
    await web.inRequest(() => [(trace.label = 'a'), context.getBean(Audit)], { url: '/x' });
    expect(log).toEqual(['/x a audit', 'trace a']);
  });

  test('belong to one context', async () => {
    const [one, other] = [await openShop(), await openShop()];
    const error = await failure(() => one.web.inRequest(() => other.trace.label));
    expect(error.code).toBe('SCOPE_INACTIVE');
  });

  test("span a child context and its parent's beans", async () => {
    @RequestScope()
    class Scratch {
      text = 'child';
    }
    const { context: parent, trace, log } = await openShop();
    await using child = await createContext({ parent, config: [Scratch] });
    await child.getBean(WebScopes).inRequest(() => (trace.label = child.getBean(Scratch).text));
    expect(log).toEqual(['trace child']);
  });

  test('stop when the context closes, which turns the storage off', async () => {
    const { web, context } = await openShop();
    const resume = gate();
    const running = web.inRequest(() => resume.opened);
    const disable = mocker.spyOn(AsyncLocalStorage.prototype, 'disable');
    await context.close();
    expect(disable).toHaveBeenCalledTimes(1);
    const run = mocker.spyOn(AsyncLocalStorage.prototype, 'run');
    resume.open();
    await running;
    expect(run).not.toHaveBeenCalled();
    expect((await failure(() => web.inRequest(() => 1))).code).toBe('CONTEXT_CLOSED');
    expect((await failure(() => web.inSession('a', () => 1))).code).toBe('CONTEXT_CLOSED');
  });
});

describe('sessions', () => {
  test('span requests, and end with the context', async () => {
    const { web, cart, context, log } = await openShop();
    await web.inSession('ann', () => web.inRequest(() => cart.add('tea')));
    expect(await web.inRequest(() => cart.add('jam'), { session: 'ann' })).toBe('tea,jam');
    expect(await web.inRequest(() => cart.add('milk'))).toBe('milk');
    await context.close();
    expect([log.toSorted(), web.sessionCount]).toEqual([['cart milk', 'cart tea,jam'], 0]);
  });

  test('expire after 30 idle minutes, but not with a request in flight', async () => {
    const { config, log } = shopConfig();
    await withContext({ config, fixtures: { shop: Shop, clock: fakeClock() } }, async (f) => {
      const { web, cart } = f.shop;
      await web.inSession('ann', () => cart.add('tea'));
      await f.clock.advance(29 * MINUTE);
      await web.inRequest(() => f.clock.advance(90 * MINUTE), { session: 'ann' });
      await f.clock.advance(30 * MINUTE - 1);
      expect(log).toEqual([]);
      await f.clock.advance(1);
      expect([log, web.sessionCount]).toEqual([['cart tea'], 0]);
      expect(await web.inSession('ann', () => cart.add('jam'))).toBe('jam');
    });
  });

  test('keep no process alive, and leave no timer behind', async () => {
    const { web, cart, context } = await openShop({ sessionTimeout: 123_456 });
    const [set, clear] = [
      mocker.spyOn(globalThis, 'setTimeout'),
      mocker.spyOn(globalThis, 'clearTimeout'),
    ];
    await web.inSession('ann', () => cart.add('tea'));
    const index = set.mock.calls.findIndex(([, delay]) => delay === 123_456);
    const timer = set.mock.results[index]!.value as NodeJS.Timeout;
    expect(timer.hasRef()).toBe(false);
    await context.close();
    expect(clear.mock.calls.some(([cleared]) => cleared === timer)).toBe(true);
  });

  test('at the cap, end the one idle for longest, and never one in use', async () => {
    const { web, cart, log } = await openShop({ maxSessions: 2 });
    const visit = (name: string, then = () => {}) =>
      web.inSession(name, () => (cart.add(name), then()));
    for (const name of ['ann', 'bob', 'ann', 'cy']) await visit(name);
    await tick();
    expect([log, web.sessionCount]).toEqual([['cart bob'], 2]);
    const error = await failure(() => visit('ann', () => visit('cy', () => visit('dee'))));
    expect(error.message).toContain('Raise "maxSessions"');
  });

  test('are not revived by a request that was in flight when they were invalidated', async () => {
    const { web, cart, log } = await openShop();
    const resume = gate();
    const slow = web.inSession('ann', async () => {
      cart.add('tea');
      await resume.opened;
      cart.add('jam');
    });
    expect([await web.invalidateSession('ann'), await web.invalidateSession('ann')]).toEqual([
      true,
      false,
    ]);
    resume.open();
    expect((await failure(() => slow)).code).toBe('SCOPE_INACTIVE');
    expect([log, web.sessionCount]).toEqual([['cart tea'], 0]);
  });

  test("let a destroy callback use the session's other beans", async () => {
    const saver = bean('saver', {
      scope: 'session',
      inject: [Cart],
      factory: (cart) => ({ close: () => cart.add('saved') }),
    });
    const { web, cart, context, log } = await openShop({}, saver);
    await web.inSession('ann', () => [context.getBean('saver'), cart.add('tea')]);
    await web.invalidateSession('ann');
    expect(log).toEqual(['cart tea,saved']);
  });

  test.each([
    ['there is no onError', undefined],
    ['onError fails too', () => Promise.reject(new Error('no log'))],
  ])('print a destroy failure if %s', async (_, onError) => {
    const print = mocker.spyOn(console, 'error').mockImplementation(() => {});
    const { web, cart } = await openShop({ onError });
    await web.inSession('ann', () => cart.add('broken'));
    await web.invalidateSession('ann');
    expect(print.mock.calls.map(([error]) => error)).toMatchObject([{ code: 'DESTROY_FAILED' }]);
  });

  test('make closing the context reject if one cannot be destroyed', async () => {
    const { web, cart, context, log, errors } = await openShop();
    for (const name of ['broken', 'ann']) await web.inSession(name, () => cart.add(name));
    const { code, message } = await failure(() => context.close());
    expect([code, message]).toEqual(['DESTROY_FAILED', expect.stringContaining('cannot save')]);
    expect([log.toSorted(), errors]).toEqual([['cart ann', 'cart broken'], []]);
  });

  test('outlast a child context', async () => {
    const { web, cart, context: parent } = await openShop();
    await web.inSession('ann', () => cart.add('tea'));
    await (await createContext({ parent, config: [WebScopes] })).close();
    expect(await web.inSession('ann', () => cart.add('jam'))).toBe('tea,jam');
  });

  test('refuse an id that is not a string', async () => {
    const { web, cart } = await openShop({ sessionId: (async () => 'ann') as never });
    const error = await failure(() => web.inRequest(() => cart.add('tea')));
    expect(error.message).toContain('cannot be async');
  });
});

describe('web scopes under withContext', () => {
  test("a request bean's dependency can be replaced", async () => {
    const [{ config, log }, other] = [shopConfig(), [] as string[]];
    const fixtures = { shop: Shop, log: replaceBean(Log, { value: other }) };
    await withContext({ config, fixtures }, ({ shop }) =>
      shop.web.inRequest(() => (shop.trace.label = 'a')),
    );
    expect([log, other]).toEqual([[], ['trace a']]);
  });

  test('a mocked session bean needs no session', async () => {
    const fixtures = { shop: Shop, cart: mockBean(Cart) };
    await withContext({ config: shopConfig().config, fixtures }, ({ shop, cart }) => {
      cart.add.mockReturnValue('mocked');
      expect([shop.cart.add('tea'), shop.web.sessionCount]).toEqual(['mocked', 0]);
    });
  });

  test('a scoped bean as a fixture follows the request', async () => {
    const fixtures = { web: WebScopes, trace: Trace };
    const { config, log } = shopConfig();
    await withContext({ config, fixtures }, async ({ web, trace }) => {
      for (const label of ['a', 'b']) await web.inRequest(() => (trace.label += label));
    });
    expect(log).toEqual(['trace newa', 'trace newb']);
  });
});

test('when the context closes, a session bean can still use the others of its session', async () => {
  const { log, config } = shopConfig();
  const saver = bean('saver', {
    scope: 'session',
    inject: [Cart],
    factory: (cart) => ({ close: () => cart.add('saved') }),
  });
  const context = await createContext({ config: [config, saver] });
  await context.getBean(WebScopes).inSession('first', () => {
    context.getBean('saver');
    context.getBean(Cart).add('tea');
  });
  await context.close();
  expect(log).toContain('cart tea,saved');
});
