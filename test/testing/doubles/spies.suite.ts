import { EventEmitter } from 'node:events';
import { promisify } from 'node:util';
import { bean, InjectionPoint, token } from 'beanbed';
import { Aspect, Before, enableAspects } from 'beanbed/aop';
import { spyBean as runnerSpy } from '#adapter';
import { describe, expect, mocker, test } from '#runner';
import { libraries, open, run } from './support.js';

const metadata = Reflect as unknown as {
  defineMetadata(key: string, value: unknown, target: object): void;
  getMetadata(key: string, target: object): unknown;
};
const Api = token('Api');

class Rates {
  limit = 1;
  vat() {
    return 20;
  }
  gross() {
    return 100 * this.limit + this.vat();
  }
}

describe.each(libraries)('with %s', (_, { spyBean, returns, callsOf, reset, restore }) => {
  const withSpy = (entry: unknown, key: unknown, body: Parameters<typeof run>[1], options = {}) =>
    run({ config: [entry], fixtures: { spy: spyBean(key, options) } }, ({ spy }) => body(spy));

  describe('a spied method', () => {
    const MARK = Symbol('mark');
    class Admin {
      async wipe(_a: unknown, _b: unknown, _c: unknown) {}
    }
    Object.assign(Admin.prototype.wipe, { [MARK]: 'marked', path: '/wipe' });
    metadata.defineMetadata('roles', ['owner'], Admin.prototype.wipe);
    @Aspect()
    class Audit {
      @Before({ type: Admin }) note() {}
    }

    test.each([
      ['built from its class', [Admin]],
      ['given as a value', [bean(Admin, { value: new Admin() })]],
      ['under an aspect', [Admin, Audit, enableAspects()]],
    ])('looks like the real one, %s', (_, config) =>
      run({ config, fixtures: { spy: spyBean(Admin) } }, ({ context }) => {
        const { wipe } = context.getBean(Admin);
        expect([wipe.length, wipe.name, wipe[MARK], wipe.path, wipe.constructor.name]).toEqual([
          3,
          'wipe',
          'marked',
          '/wipe',
          Admin.prototype.wipe.constructor.name,
        ]);
        expect(metadata.getMetadata('roles', wipe)).toEqual(['owner']);
        expect(Object.keys(wipe)).toEqual(['path']);
      }),
    );

    test('keeps its metadata under an aspect alone', () =>
      run({ config: [Admin, Audit, enableAspects()] }, ({ context }) => {
        expect(metadata.getMetadata('roles', context.getBean(Admin).wipe)).toEqual(['owner']);
      }));

    test.each([
      ['reset', reset],
      ['restore', restore],
    ])('runs the real code again after a %s', (_, undo) =>
      withSpy(Rates, Rates, (spy) => {
        returns(spy.vat, 0);
        undo(spy.vat);
        expect(spy.gross()).toBe(120);
        expect(callsOf(spy.vat)).toHaveLength(1);
      }),
    );
  });

  describe('what a constructor hands out', () => {
    function billing() {
      const bus = new EventEmitter();
      const target = new Set<() => void>();
      const ran: string[] = [];
      class Billing {
        declare assigned: () => void;
        declare handler: () => void;
        field = () => void ran.push('field');
        late = () => void ran.push('late');
        constructor() {
          this.assigned = () => void ran.push('assigned');
          this.handler = this.handle.bind(this);
          bus.on('bound', this.bound.bind(this));
          bus.on('field', this.field);
          for (const listener of [this.assigned, this.handler, this.plain]) target.add(listener);
          this.listen();
        }
        listen() {
          target.add(this.late);
        }
        bound() {
          ran.push('bound');
        }
        handle() {
          ran.push('handle');
        }
        plain() {
          ran.push('plain');
        }
        async stop() {
          await undefined;
          bus.off('field', this.field);
          for (const listener of [this.assigned, this.handler, this.plain, this.late])
            target.delete(listener);
        }
      }
      const fire = () => {
        for (const name of ['bound', 'field']) bus.emit(name);
        for (const listener of target) listener();
      };
      return { Billing, bus, target, ran, fire };
    }
    const names = ['bound', 'field', 'assigned', 'handle', 'plain', 'late'];
    const ways: [string, (type: new () => object) => unknown][] = [
      ['class', (type) => type],
      ['factory', (type) => bean(type, { factory: () => new type() })],
    ];

    test.each(ways)('is recorded and can be stubbed, for a %s', (_, declare) => {
      const { Billing, ran, fire } = billing();
      return withSpy(declare(Billing), Billing, (spy) => {
        fire();
        expect(ran).toEqual(names);
        for (const name of names) returns(spy[name], undefined);
        fire();
        expect(ran).toEqual(names);
        expect(names.map((name) => callsOf(spy[name]).length)).toEqual(names.map(() => 2));
        expect(callsOf(spy.listen)).toEqual([]);
      });
    });

    test.each(ways)('can be taken back, for a %s', (_, declare) => {
      const { Billing, bus, target } = billing();
      const before = Object.getOwnPropertyDescriptors(Billing.prototype);
      return withSpy(declare(Billing), Billing, async (spy) => {
        await spy.stop();
        expect([bus.listenerCount('field'), target.size]).toEqual([0, 0]);
        expect(Object.getOwnPropertyDescriptors(Billing.prototype)).toEqual(before);
      });
    });

    test('can take itself back', () => {
      const target = new EventTarget();
      let heard = 0;
      class Once {
        listener = () => {
          heard++;
          target.removeEventListener('ping', this.listener);
        };
        constructor() {
          target.addEventListener('ping', this.listener);
        }
        other() {}
      }
      return withSpy(Once, Once, () => {
        for (const _ of [1, 2]) target.dispatchEvent(new Event('ping'));
        expect(heard).toBe(1);
      });
    });

    test('is recorded once if it replaces the method of its name', () => {
      class Menu {
        constructor() {
          this.open = this.open.bind(this);
          this.shut = Function.prototype.bind.call(this.shut, this);
        }
        open() {}
        shut() {}
      }
      return withSpy(Menu, Menu, (spy) => {
        spy.open();
        spy.shut();
        expect([callsOf(spy.open), callsOf(spy.shut)]).toEqual([[[]], [[]]]);
      });
    });

    test('leaves the class as it was if the constructor throws', async () => {
      class Broken extends EventEmitter {
        constructor() {
          super();
          throw new Error('broken');
        }
      }
      await expect(withSpy(Broken, Broken, () => {})).rejects.toThrow('broken');
      expect(Reflect.ownKeys(Broken.prototype)).toEqual(['constructor']);
    });
  });

  test('a method that a getter gives is recorded and can be stubbed', () => {
    const steady = () => 'real';
    class Menu {
      #size = 2;
      get size() {
        return this.#size;
      }
      get steady() {
        return steady;
      }
      get fresh() {
        return () => 'real';
      }
      get cached() {
        const value = () => 'real';
        Object.defineProperty(this, 'cached', { value, configurable: true, writable: true });
        return value;
      }
    }
    return withSpy(Menu, Menu, (spy) => {
      for (const name of ['steady', 'fresh', 'cached']) {
        expect(spy[name]()).toBe('real');
        returns(spy[name], 'stub');
        expect([spy[name](), callsOf(spy[name]).length]).toEqual(['stub', 2]);
      }
      expect([spy.size, spy.steady === spy.steady, Object.keys(spy)]).toEqual([2, true, []]);
    });
  });

  test.each([
    ['wraps each method', (target: Rates, key: 'vat') => () => target[key]()],
    ['makes methods up', (target: Rates, key: 'vat') => target[key] ?? (() => 20)],
  ])('a method behind a proxy that %s is recorded and can be stubbed', (_, read) => {
    const get = (target: Rates, key: never) =>
      ['vat', 'madeUp'].includes(key) ? read(target, key) : target[key];
    const factory = () => new Proxy(new Rates(), { get: get as never });
    const name = read(new Rates(), 'vat') === Rates.prototype.vat ? 'madeUp' : 'vat';
    return withSpy(bean(Rates, { factory }), Rates, (spy) => {
      expect(spy[name]()).toBe(20);
      returns(spy[name], 0);
      expect([spy[name](), callsOf(spy[name]).length]).toEqual([0, 2]);
    });
  });

  describe('a spied function', () => {
    test('is recorded both ways if it has methods, and is left untouched', () => {
      const get = (url: string) => `got ${url}`;
      const http = Object.assign((url: string) => `called ${url}`, { get, defaults: { a: 1 } });
      return withSpy(bean(Api, { value: http }), Api, (spy) => {
        returns(spy.get, 'stub');
        expect([spy('/a'), spy.get('/b'), http.get('/c')]).toEqual(['called /a', 'stub', 'got /c']);
        expect([callsOf(spy), callsOf(spy.get)]).toEqual([[['/a']], [['/b']]]);
        expect(spy.defaults).toBe(http.defaults);
      });
    });

    test('is promisified as the real one is', () => {
      const exec = Object.assign(() => {}, { [promisify.custom]: async () => 'custom' });
      return withSpy(bean(Api, { value: exec }), Api, async (spy) => {
        expect(await promisify(spy)()).toBe('custom');
      });
    });
  });

  describe('a deep spy', () => {
    class Invoices {
      #rate = 2;
      total(net: number) {
        return net * this.#rate;
      }
    }
    const shared = new Invoices();
    class Sdk {
      invoices = shared;
      v1 = { billing: { invoices: new Invoices() } };
      settings = { since: new Date(0) };
      get lazy() {
        return this.v1.billing;
      }
      summary() {
        return this.invoices.total(1);
      }
    }

    test.each([[Sdk], [bean(Sdk, { value: new Sdk() })]])('records nested calls (%#)', (entry) =>
      withSpy(
        entry,
        Sdk,
        (sdk) => {
          expect([sdk.invoices.total(5), sdk.lazy.invoices.total(6)]).toEqual([10, 12]);
          returns(sdk.invoices.total, 0);
          expect([sdk.invoices.total(7), shared.total(7)]).toEqual([0, 14]);
          expect(callsOf(sdk.invoices.total)).toEqual([[5], [7]]);
          expect(callsOf(sdk.v1.billing.invoices.total)).toEqual([[6]]);
          expect(structuredClone(sdk.settings).since.getTime()).toBe(0);
        },
        { deep: true },
      ),
    );

    test('stubs the calls that the bean makes to its members', () =>
      withSpy(
        Sdk,
        Sdk,
        (sdk) => {
          returns(sdk.invoices.total, 0);
          expect(sdk.summary()).toBe(0);
        },
        { deep: true },
      ));

    test('leaves the identity of listeners, and of what methods return', () => {
      class Bus extends EventEmitter {
        invoices = shared;
        hooks: Record<string, unknown> = { first() {} };
        hook(name: string, listener: unknown) {
          this.hooks[name] = listener;
          return this.hooks[name];
        }
        table() {
          return this.invoices;
        }
      }
      const listener = () => {};
      const entry = bean(Bus, { factory: () => new Bus().on('early', listener) });
      const body = (bus: Bus) => {
        bus.on('late', listener).off('late', listener).off('early', listener);
        expect(bus.eventNames()).toEqual([]);
        expect(bus.hook('second', listener)).toBe(listener);
        expect(bus.table()).toBe(shared);
      };
      return withSpy(entry, Bus, body, { deep: true });
    });

    test('has one record for the instances of a prototype', () => {
      const options = { scope: 'prototype', inject: [InjectionPoint], factory: () => new Sdk() };
      const config = [
        bean(Sdk, options as never),
        bean(Api, { inject: [Sdk], factory: (sdk) => ({ total: () => sdk.invoices.total(1) }) }),
      ];
      return run({ config, fixtures: { sdk: spyBean(Sdk, { deep: true }) } }, (f) => {
        returns(f.sdk.invoices.total, 0);
        expect(f.context.getBean(Api).total()).toBe(0);
        expect(callsOf(f.sdk.invoices.total)).toEqual([[1]]);
      });
    });
  });

  test('two spies of one bean are one spy', () => {
    const setups: string[] = [];
    const fixtures = {
      a: spyBean(Rates, { setup: () => setups.push('a') }),
      b: spyBean('rates', { setup: () => setups.push('b') }),
    };
    return run({ config: [Rates], fixtures }, ({ a, b }) => {
      expect(a).toBe(b);
      a.vat();
      expect([callsOf(b.vat), setups]).toEqual([[[]], ['a', 'b']]);
    });
  });

  describe.each([
    ['a value', (value: Rates) => bean(Rates, { value })],
    ["a factory's product", (value: Rates) => bean(Rates, { factory: () => value })],
  ])('on %s that outlives the test', (_, declare) => {
    const fixtures = { spy: spyBean(Rates) };

    test('a method that the test assigns is gone afterwards', async () => {
      const rates = new Rates();
      await run({ config: [declare(rates)], fixtures }, ({ spy }) => {
        spy.vat = () => 0;
        expect(spy.gross()).toBe(100);
      });
      expect(rates.gross()).toBe(120);
    });

    test.each([
      ['another spy', fixtures],
      ['a context with no spy', {}],
    ])('%s sees none of it, whichever opens first', async (_, others) => {
      for (const spyFirst of [true, false]) {
        const config = [declare(new Rates())];
        const before = spyFirst ? undefined : await open({ config, fixtures: others });
        const first = await open({ config, fixtures });
        returns(first.spy.gross, 0);
        const { gross } = first.spy;
        first.spy.vat = () => 0;
        const second = before ?? (await open({ config, fixtures: others }));
        const rates = second.context.getBean(Rates);
        expect([rates.vat(), rates.gross(), first.spy.vat()]).toEqual([20, 120, 0]);
        expect(callsOf(gross)).toEqual([]);
        await first.close();
        expect(rates.gross()).toBe(120);
        await second.close();
      }
    });
  });

  test('a value keeps the data that is written to it, and loses the stubs', async () => {
    class Settings {
      #timeout = 1;
      mode? = 'real';
      limit = 1;
      get timeout() {
        return this.#timeout;
      }
      set timeout(value) {
        this.#timeout = value;
      }
      show() {
        return [this.#timeout, this.mode, this.limit, 'extra' in this];
      }
    }
    const value = new Settings();
    await withSpy(bean(Settings, { value }), Settings, (spy) => {
      Object.assign(spy, { timeout: 2, limit: 3, extra: true });
      delete spy.mode;
      spy.show = () => 'stub';
      spy.client = { send: mocker.fn() };
      expect(spy.show()).toBe('stub');
    });
    expect([value.show(), 'client' in value]).toEqual([[2, undefined, 3, true], false]);
  });
});

describe("the runner's own tools, on a spy", () => {
  const fixtures = { spy: runnerSpy(Rates) };

  test.each(['resetAllMocks', 'restoreAllMocks'] as const)(
    '%s brings the real code back, each time',
    (sweep) =>
      run({ config: [Rates], fixtures }, ({ spy }) => {
        for (const _ of [1, 2]) {
          spy.vat.mockReturnValue(0).mockReturnValueOnce(1);
          mocker[sweep]();
          expect(spy.vat()).toBe(20);
        }
        expect(spy.vat).toHaveBeenCalled();
      }),
  );

  test.each([
    ['a value', (value: object) => ({ value })],
    ["a factory's product", (value: object) => ({ factory: () => value })],
  ])('spyOn leaves no stub on %s', async (_, source) => {
    const api = { get: () => 'real' };
    await run(
      { config: [bean(Api, source(api))], fixtures: { spy: runnerSpy(Api) } },
      ({ spy }) => {
        const get = mocker.spyOn(spy, 'get');
        expect(spy.get()).toBe('real');
        get.mockReturnValue('stub');
        expect(spy.get()).toBe('stub');
        expect(spy.get).toHaveBeenCalledTimes(2);
      },
    );
    expect(api.get()).toBe('real');
  });
});
