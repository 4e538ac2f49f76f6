import { deepStrictEqual, notDeepStrictEqual } from 'node:assert';
import { EventEmitter, once } from 'node:events';
import { inspect } from 'node:util';
import { bean, token } from 'beanbed';
import { mockBean as sinonMock } from 'beanbed/sinon';
import sinon from 'sinon';
import { mockBean as runnerMock, replaceBean } from '#adapter';
import { describe, expect, mocker, test } from '#runner';
import { libraries, run } from './support.js';
import { failure, thrownBy } from '../../support/kit.js';

function real(): never {
  throw new Error('real code ran');
}

class Sdk {
  readonly retries = 3;
  readonly users = { find: real };
  get billing(): { total(): number } {
    return real();
  }
  query() {
    real();
  }
}
class Consumer {
  constructor(readonly dependency: never) {}
}
const Http = token('Http');

describe.each(libraries)('with %s', (_, library) => {
  const { mockBean, spyBean, returns, resolves, callsOf, reset, restore } = library;
  const withMock = (key: unknown, options: object, body: Parameters<typeof run>[1]) =>
    run({ fixtures: { mock: mockBean(key, options) } }, ({ mock }) => body(mock));

  describe('a deep mock', () => {
    test('has a stub at every depth, behind fields and getters', () =>
      withMock(Sdk, { deep: true }, (sdk) => {
        returns(sdk.users.find, 'user');
        returns(sdk.billing.tax.total, 7);
        expect([sdk.users.find(1), sdk.billing.tax.total()]).toEqual(['user', 7]);
        expect(callsOf(sdk.users.find)).toEqual([[1]]);
        expect(sdk).toBeInstanceOf(Sdk);
      }));

    test('gives one result whatever the arguments, so that a chain can be stubbed', () =>
      withMock(Sdk, { deep: true }, async (sdk) => {
        resolves(sdk.query().from('a').where, ['row']);
        expect(await sdk.query(1).from('b').where('id')).toEqual(['row']);
        expect(await sdk.query()).toBe(sdk.query(2));
        expect(new sdk.Client().id).toBe(sdk.Client().id);
      }));

    test('goes back to that result after a reset', () =>
      withMock(Sdk, { deep: true }, (sdk) => {
        const result = sdk.query();
        returns(sdk.query, 1);
        reset(sdk.query);
        expect(sdk.query()).toBe(result);
      }));

    test('names the whole path of a call that strict refuses', () =>
      withMock(Sdk, { deep: true, strict: true }, async (sdk) => {
        const error = await failure(() => sdk.billing.tax.total());
        expect(error.code).toBe('UNSTUBBED_CALL');
        expect(error.message).toContain('Sdk.billing.tax.total was called');
      }));

    test.each([
      'get',
      'set',
      'value',
      'invoke',
      'reset',
      'call',
      'apply',
      'bind',
      'name',
      'length',
    ])('can have a nested method called %s', (name) =>
      withMock(Sdk, { deep: true }, (sdk) => {
        returns(sdk.cache[name], 'stub');
        expect(sdk.cache[name]('key')).toBe('stub');
        expect(callsOf(sdk.cache[name])).toEqual([['key']]);
      }),
    );

    test('has members that can be bound and applied like any function', () =>
      withMock(Sdk, { deep: true }, (sdk) => {
        const { find } = sdk.users;
        returns(find, 'user');
        const results = [find.bind(null, 1)(2), find.call(null, 3), find.apply(null, [4])];
        expect(results).toEqual(['user', 'user', 'user']);
        expect(callsOf(find)).toEqual([[1, 2], [3], [4]]);
      }));

    test('is safe to print and compare at any depth, even when strict', () =>
      withMock(Sdk, { deep: true, strict: true }, async (sdk) => {
        const { users, billing } = sdk;
        expect([inspect(users), `${users.find}`]).toEqual([
          '[mock Sdk.users]',
          '[mock Sdk.users.find]',
        ]);
        expect(JSON.stringify({ sdk, users })).toBe('{"sdk":{}}');
        expect({ sdk, users }).toStrictEqual({ sdk, users });
        expect(users).not.toEqual(billing);
        deepStrictEqual([users], [users]);
        notDeepStrictEqual(users, billing);
        for (const assertion of [
          () => expect({ sdk, users }).toEqual({}),
          () => expect(users).toBeNull(),
          () => expect([users]).toContainEqual(billing),
        ]) {
          expect((await thrownBy(assertion)).message).not.toMatch(/real code ran|strict mock/);
        }
        expect(new Error() instanceof sdk.errors.CardError).toBe(false);
      }));

    test('keeps what is assigned to it', () =>
      withMock(Sdk, { deep: true }, (sdk) => {
        sdk.defaults.timeout = 5;
        sdk.query().name = 'Ada';
        expect([sdk.defaults.timeout, sdk.query().name]).toEqual([5, 'Ada']);
      }));
  });

  test('values set fields and getters before setup runs', () => {
    const seen: unknown[] = [];
    const values = { retries: 0, billing: undefined, users: { find: () => 'given' } };
    const setup = (sdk: Sdk) => seen.push(sdk.retries);
    return withMock(Sdk, { values, setup, deep: true }, (sdk) => {
      expect([...seen, sdk.billing, sdk.users.find()]).toEqual([0, undefined, 'given']);
      sdk.retries = 9;
      expect(values.retries).toBe(0);
    });
  });

  describe('a mock with emitter', () => {
    class Feed extends EventEmitter {
      connect() {
        real();
      }
    }

    test('delivers and records events, also when strict', () =>
      withMock(Feed, { emitter: true, strict: true }, async (feed) => {
        const heard: unknown[] = [];
        function listener(this: unknown, price: number) {
          heard.push(this === feed && price);
        }
        expect(feed.on('price', listener)).toBe(feed);
        feed.once('price', () => heard.push('once'));
        expect([feed.emit('price', 1), feed.emit('price', 2)]).toEqual([true, true]);
        feed.off('price', listener);
        expect([feed.emit('price', 3), feed.listenerCount('price')]).toEqual([false, 0]);
        expect(heard).toEqual([1, 'once', 2]);
        expect(callsOf(feed.on)).toEqual([['price', listener]]);
        expect((await failure(() => feed.connect())).code).toBe('UNSTUBBED_CALL');
      }));

    test("works on a deep mock of a token, with Node's once(), and after a reset", () =>
      withMock(Http, { emitter: true, deep: true }, async (http) => {
        reset(http.emit);
        const ready = once(http, 'ready');
        http.emit('ready', 'now');
        expect(await ready).toEqual(['now']);
        expect(() => http.emit('error', new Error('unheard'))).toThrow('unheard');
      }));
  });

  describe('a mock of a function with methods', () => {
    test.each([{ callable: true }, { deep: true }])('is stubbed both ways with %j', (options) =>
      withMock(Http, options, (http) => {
        returns(http, 'called');
        returns(http.get, 'got');
        expect([http('/a'), http.get('/b'), http.call(null, '/c')]).toEqual([
          'called',
          'got',
          'called',
        ]);
        expect([callsOf(http), callsOf(http.get)]).toEqual([[['/a'], ['/c']], [['/b']]]);
      }),
    );
  });

  describe('autoMock', () => {
    const config = [bean(Consumer, { inject: [Http] })];

    test('makes a token callable', () =>
      run({ config, autoMock: mockBean }, ({ context, mockOf }) => {
        returns(mockOf(Http), 'called');
        expect(context.getBean(Consumer).dependency()).toBe('called');
      }));

    test.each(['get', 'reset', 'restore', 'call', 'apply', 'name', 'length', 'send'])(
      "still stubs a token's method called %s",
      (name) =>
        run({ config, autoMock: mockBean }, ({ mockOf }) => {
          const http = mockOf(Http);
          expect(http[name]('a', 1)).toBeUndefined();
          returns(http[name], 'stub');
          expect(http[name]()).toBe('stub');
          expect(callsOf(http[name])).toEqual([['a', 1], []]);
        }),
    );

    test('takes options', () =>
      run(
        { config, autoMock: (key: unknown) => mockBean(key, { deep: true, values: { a: 1 } }) },
        ({ context, mockOf }) => {
          returns(mockOf(Http).users.find, 'user');
          const { dependency } = context.getBean(Consumer);
          expect([dependency.users.find(), dependency.a]).toEqual(['user', 1]);
        },
      ));
  });

  describe('a mock is an instance of the class that it replaces', () => {
    class Store {}
    class DiskStore extends Store {
      toJSON() {
        real();
      }
      flush() {
        real();
      }
    }
    const config = [bean(DiskStore, { provides: Http })];

    test.each([[Store], [Http], ['diskStore']])('when its key is %s', (key) =>
      run({ config, fixtures: { mock: mockBean(key) } }, async ({ mock, context }) => {
        expect(context.getBean(DiskStore)).toBe(mock);
        expect(mock).toBeInstanceOf(DiskStore);
        expect(mock.flush()).toBeUndefined();
        const { message } = await thrownBy(() => expect(mock).toEqual({}));
        expect(message).not.toContain('real code ran');
      }),
    );
  });

  test.each([
    ['reset', reset],
    ['restore', restore],
  ])('a strict mock is strict again after a %s', (_, undo) =>
    withMock(Sdk, { strict: true }, async (sdk) => {
      returns(sdk.query, 1);
      undo(sdk.query);
      expect((await failure(() => sdk.query())).code).toBe('UNSTUBBED_CALL');
    }),
  );

  test('a thenable is handed over as a value, a mock or a spy', () => {
    class Query {
      then() {
        real();
      }
    }
    const value = Promise.resolve('row');
    const fixtures = {
      replaced: replaceBean(Http, { value }),
      mock: mockBean(Sdk, { values: { then: real }, setup: (mock: unknown) => mock }),
      spy: spyBean(Query),
    };
    return run({ config: [Query], fixtures }, ({ replaced, mock, spy, context }) => {
      expect(replaced).toBe(value);
      expect(mock).toBe(context.getBean(Sdk));
      expect(callsOf(spy.then)).toEqual([]);
    });
  });
});

describe("the runner's own tools, on a mock", () => {
  const fixtures = {
    sdk: runnerMock(Sdk),
    http: runnerMock(Http),
    strict: runnerMock(Consumer, { strict: true }),
    deep: runnerMock(token('Api'), { deep: true }),
  };

  test('spyOn runs no real code, and keeps the stubs', () =>
    run({ fixtures }, ({ sdk, http, deep }) => {
      const query = mocker.spyOn(sdk, 'query');
      expect(sdk.query()).toBeUndefined();
      expect(query).toHaveBeenCalledTimes(1);
      http.get.mockReturnValue('stub');
      mocker.spyOn(http, 'get');
      mocker.spyOn(http, 'post').mockReturnValue('posted');
      mocker.spyOn(deep.users, 'find').mockReturnValue('user');
      expect([http.get(), http.post(), deep.users.find()]).toEqual(['stub', 'posted', 'user']);
    }));

  test('spyOn runs no real getter', () =>
    run({ fixtures }, ({ sdk }) => {
      const billing = mocker.spyOn(sdk, 'billing', 'get');
      expect(sdk.billing).toBeUndefined();
      billing.mockReturnValue(4);
      expect(sdk.billing).toBe(4);
    }));

  test('matchers read the calls of a deep member', () =>
    run({ fixtures }, async ({ deep }) => {
      deep.users.find(1);
      expect(deep.users.find).toHaveBeenCalledWith(1);
      expect(deep.users).not.toHaveBeenCalled();
      const { message } = await thrownBy(() => expect(deep.users.find).not.toHaveBeenCalled());
      expect(message).toContain('Api.users.find');
    }));

  test.each(['resetAllMocks', 'restoreAllMocks'] as const)('%s leaves strict strict', (sweep) =>
    run({ fixtures }, async ({ strict }) => {
      strict.send.mockReturnValueOnce(1)();
      mocker[sweep]();
      expect((await failure(() => strict.send())).code).toBe('UNSTUBBED_CALL');
      expect(strict.send.getMockName()).toBe('Consumer.send');
    }),
  );

  test("a closed context's mock keeps its record and behaviour, apart from later ones", async () => {
    const first = await run({ fixtures }, ({ sdk }) => {
      sdk.query.mockReturnValue('first')(1);
      sdk.other.mockReturnValueOnce('queued');
      return { query: sdk.query, other: sdk.other, record: sdk.query.mock };
    });
    await run({ fixtures }, ({ sdk }) => {
      expect([sdk.query(2), sdk.other()]).toEqual([undefined, undefined]);
      expect([first.query(3), first.other(), first.other()]).toEqual([
        'first',
        'queued',
        undefined,
      ]);
      expect(sdk.query.mock.calls).toEqual([[2]]);
    });
    expect(first.record.calls).toEqual([[1], [3]]);
    expect(first.query).toHaveBeenLastCalledWith(3);
  });
});

test("Sinon's assertions read the calls of a deep member", () =>
  run({ fixtures: { sdk: sinonMock(Sdk, { deep: true }) } }, ({ sdk }) => {
    sdk.users.find.withArgs(1).returns('one');
    expect(sdk.users.find(1)).toBe('one');
    sdk.billing.total();
    sinon.assert.calledOnceWithExactly(sdk.users.find, 1);
    sinon.assert.callOrder(sdk.users.find, sdk.billing.total);
    expect(() => sinon.assert.callOrder(sdk.billing.total, sdk.users.find)).toThrow('order');
    expect(() => sinon.assert.notCalled(sdk.users.find)).toThrow('Sdk.users.find');
  }));
