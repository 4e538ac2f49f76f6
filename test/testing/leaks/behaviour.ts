import { EventEmitter } from 'node:events';
import { bean, Component, createContext, lazy, PostConstruct, PreDestroy } from 'beanbed';
import { Around, Aspect, type ProceedingJoinPoint } from 'beanbed/aop';
import {
  contextTest,
  fakeClock,
  mockBean,
  noLeaks,
  openContext,
  spyBean,
  withContext,
  type Fixture,
} from '#adapter';
import { describe, expect, test } from '#runner';
import { leaksIn, leaksOf, pause, tidyUp, timer } from './support.js';
import { failure } from '../../support/kit.js';

const idle = () => undefined;

function logged(_: object, __: string, descriptor: PropertyDescriptor) {
  const original = descriptor.value as (...args: unknown[]) => unknown;
  descriptor.value = function (this: unknown, ...args: unknown[]) {
    return original.apply(this, args);
  };
}

@Component()
class Poller {
  #id: ReturnType<typeof setInterval> | undefined;

  constructor() {
    this.bound = this.bound.bind(this);
  }
  start(ms = 5000) {
    this.#id = timer(setInterval(idle, ms)); // start
  }
  stop() {
    clearInterval(this.#id);
  }
  async later(ms = 5000) {
    await pause();
    await pause();
    timer(setInterval(idle, ms)); // later
  }
  deferred() {
    void Promise.resolve().then(() => {
      process.nextTick(() => timer(setInterval(idle, 5000))); // deferred
    });
  }
  field = () => {
    timer(setInterval(idle, 5000)); // field
  };
  bound() {
    timer(setInterval(idle, 5000)); // bound
  }
  @logged
  decorated() {
    timer(setInterval(idle, 5000)); // decorated
  }
  async call(callback: () => unknown) {
    callback();
    await pause();
    callback();
  }
}

@Component({ inject: [Poller] })
class Client {
  constructor(readonly poller: Poller) {}
  go() {
    this.poller.start();
  }
}

@Component()
class Eager {
  constructor() {
    timer(setTimeout(idle, 9000)); // constructor
  }
  touch() {}
}

const interval = (name: string, mark: string, ms = 5000) =>
  `${name} left an interval of ${ms} ms open @ ${mark}`;

/** What `noLeaks()` does with timers, which every environment has. */
export function describeLeaks() {
  tidyUp();

  describe('a leak', () => {
    test('fails the test, with the bean, the line and the fix', async () => {
      const options = { config: [Eager], fixtures: { leaks: noLeaks() } };
      const { message, problems } = await failure(() => withContext(options, idle));
      expect(problems!.map(({ code }) => code)).toEqual(['LEAKED_HANDLE']);
      expect(message).toMatch(
        /eager left a timer of 9000 ms open\n +opened +\S+behaviour.ts:\d+\n +declared +\S+behaviour.ts:\d+\n +Clear it/,
      );
    });

    test('is found in constructors, factories and callbacks, also after an await', async () => {
      @Component()
      class Late {
        @PostConstruct()
        async init() {
          await pause();
          timer(setInterval(idle, 5000)); // init
        }
        @PreDestroy()
        async end() {
          await pause();
          timer(setInterval(idle, 5000)); // destroy
        }
      }
      const factory = async () => {
        await pause();
        timer(setInterval(idle, 5000)); // factory
        return 1;
      };
      expect((await leaksOf({ config: [Eager, Late, bean('made', { factory })] })).sort()).toEqual([
        'eager left a timer of 9000 ms open @ constructor',
        interval('late', 'destroy'),
        interval('late', 'init'),
        interval('made', 'factory'),
      ]);
    });

    for (const method of ['start', 'later', 'deferred', 'field', 'bound', 'decorated'] as const) {
      for (const spied of [false, true]) {
        test(`is found in the method ${method}${spied ? ' of a spy' : ''}`, async () => {
          const fixtures = { poller: spied ? spyBean(Poller) : Poller };
          const leaks = await leaksOf({ config: [Poller], fixtures }, async ({ context }) => {
            await context.getBean(Poller)[method]();
            await pause();
          });
          expect(leaks).toEqual([interval('poller', method)]);
        });
      }
    }

    test('is found in closures, frozen beans, functions and prototypes', async () => {
      const make = () => ({
        start() {
          timer(setInterval(idle, 5000)); // closure
        },
      });
      const config = [
        bean('plain', { factory: make }),
        bean('frozen', { factory: () => Object.freeze(make()) }),
        bean('fn', { factory: () => make().start }),
        bean('ice', { factory: () => Object.freeze(new Poller()) }),
        bean('each', { factory: make, scope: 'prototype' }),
      ];
      const leaks = await leaksOf({ config }, ({ context }) => {
        const { start } = context.getBean<Poller>('plain');
        start();
        context.getBean<() => void>('fn')();
        for (const name of ['frozen', 'ice', 'each', 'each']) context.getBean<Poller>(name).start();
        make().start();
      });
      expect(leaks).toEqual([
        interval('plain', 'closure'),
        interval('fn', 'closure'),
        interval('frozen', 'closure'),
        interval('ice', 'start'),
        'each left an interval of 5000 ms open, 2 times @ closure',
      ]);
    });

    test('is put down to the bean that opened it, not to its caller', async () => {
      const leaks = await leaksOf({ config: [Poller, Client] }, ({ context }) =>
        context.getBean(Client).go(),
      );
      expect(leaks).toEqual([interval('poller', 'start')]);
    });

    test('is found behind advice', async () => {
      @Aspect()
      class Timing {
        @Around('Poller.*')
        around(call: ProceedingJoinPoint) {
          return call.proceed();
        }
      }
      const leaks = await leaksOf({ config: [Poller, Timing] }, ({ context }) =>
        context.getBean(Poller).later(),
      );
      expect(leaks).toEqual([interval('poller', 'later')]);
    });

    test('is left running', async () => {
      let ticks = 0;
      const factory = () => [timer(setInterval(() => ticks++, 1))];
      expect(await leaksOf({ config: [bean('ticker', { factory })] })).toHaveLength(1);
      const before = ticks;
      await pause(10);
      expect(ticks).toBeGreaterThan(before);
    });

    test('is shown after the error of a failed start', async () => {
      const broken = bean('broken', { inject: [Eager], factory: () => JSON.parse('') as object });
      const options = { config: [Eager, broken], fixtures: { leaks: noLeaks() } };
      const { problems } = await failure(() => withContext(options, idle));
      expect(problems!.map(({ code }) => code)).toEqual(['CREATION_FAILED', 'LEAKED_HANDLE']);
    });

    const own = contextTest({ config: [Poller], fixtures: { poller: Poller, leaks: noLeaks() } });
    own.fails('fails a contextTest', ({ poller }) => poller.start());
    own('spares a contextTest that cleans up', ({ poller, leaks }) => {
      poller.start();
      poller.stop();
      expect(leaks).toBeUndefined();
    });
  });

  describe('no leak', () => {
    test('is what the test opens: itself, in its own instance, a callback or a stub', async () => {
      const leaks = await leaksOf({ config: [Poller] }, async ({ context }) => {
        const poller = context.getBean(Poller);
        await poller.call(() => timer(setInterval(idle, 5000)));
        timer(setInterval(idle, 5000));
        new Poller().start();
        new Poller().bound();
        await new Poller().later();
      });
      expect(leaks).toEqual([]);
      const fixtures = { poller: mockBean(Poller), client: Client, leaks: noLeaks() };
      await withContext({ config: [Poller, Client], fixtures }, ({ poller, client }) => {
        poller.start.mockImplementation(() => void timer(setInterval(idle, 5000)));
        client.go();
      });
    });

    test("is what a parent's bean opens, whoever calls or builds it", async () => {
      @Component({ inject: [lazy(Eager)] })
      class Waker {
        constructor(readonly eager: Eager) {}
        wake() {
          this.eager.touch();
        }
      }
      for (const isLazy of [false, true]) {
        const shared = { config: [Poller, Eager], lazy: isLazy };
        const leaks = await leaksOf({ shared, config: [Client, Waker] }, async ({ context }) => {
          context.getBean(Client).go();
          context.getBean(Waker).wake();
          await context.getBean(Poller).later();
        });
        expect(leaks).toEqual([]);
      }
    });

    test("is what a parent's bean opens behind a spy", async () => {
      const options = {
        shared: { config: [Poller] },
        config: [Client],
        fixtures: { poller: spyBean(Poller) },
      };
      expect(await leaksOf(options, ({ context }) => context.getBean(Client).go())).toEqual([]);
    });

    test("is a parent's bean of the same class as the test's", async () => {
      const parent = await createContext({ config: [bean('outer', { class: Poller })] });
      const config = [bean('inner', { class: Poller })];
      const leaks = await leaksOf({ parent, config }, ({ context }) => {
        context.getBean<Poller>('outer').start(1111);
        context.getBean<Poller>('inner').start(2222);
      });
      await parent.close();
      expect(leaks).toEqual([interval('inner', 'start', 2222)]);
    });

    test('is what a concurrent test opens in the same class', async () => {
      const open = (fixtures = {}) =>
        openContext({ config: [Poller], fixtures: { ...fixtures, poller: Poller } });
      const [clean, dirty, unwatched] = await Promise.all([
        open({ leaks: noLeaks() }),
        open({ leaks: noLeaks() }),
        open(),
      ]);
      await Promise.all([dirty.poller.later(1111), unwatched.poller.later(2222)]);
      expect(await leaksIn(clean.close())).toEqual([]);
      dirty.poller.start(3333);
      expect(await leaksIn(dirty.close())).toEqual([
        interval('poller', 'later', 1111),
        interval('poller', 'start', 3333),
      ]);
      await unwatched.close();
    });

    test('is what another fixture cleans up, in either order', async () => {
      const running: Fixture<void> = {
        prepare({ onCleanup }) {
          let poller: Poller;
          onCleanup(() => poller.stop());
          return (context) => (poller = context.getBean(Poller)).start();
        },
      };
      const leaks = noLeaks();
      for (const fixtures of [
        { running, leaks },
        { leaks, running, again: leaks },
      ])
        expect(await leaksIn(withContext({ config: [Poller], fixtures }, idle))).toEqual([]);
    });

    test('is a timer on a fake clock', async () => {
      const fixtures = { clock: fakeClock() };
      const factory = () => [setInterval(idle, 5000)];
      expect(await leaksOf({ config: [bean('faked', { factory })], fixtures })).toEqual([]);
    });
  });

  test('noLeaks() leaves beans and classes as they were', async () => {
    const shape = (it: object) =>
      [it, Object.getPrototypeOf(it)].map(Object.getOwnPropertyDescriptors);
    const traps: string[] = [];
    const config = [
      Poller,
      bean('bus', { factory: () => new EventEmitter() }),
      bean('proxy', {
        factory: () =>
          new Proxy(new Poller(), { defineProperty: (_, key) => traps.push(String(key)) > 0 }),
      }),
    ];
    const { start } = Poller.prototype;
    await leaksOf({ config }, async ({ context }) => {
      const poller = context.getBean<Poller>('poller');
      const before = [shape(poller), Reflect.ownKeys(poller), poller.field.name];
      await poller.later();
      poller.field();
      poller.decorated();
      context.getBean<Poller>('proxy').decorated();
      expect([shape(poller), Reflect.ownKeys(poller), poller.field.name]).toEqual(before);
      expect(poller.start).toBe(start);
    });
    expect(traps).toEqual([]);
  });

  describe('the options of noLeaks()', () => {
    const run = (options: object, body) =>
      leaksIn(
        withContext(
          { config: [Poller, Eager], fixtures: { poller: Poller, leaks: noLeaks(options) } },
          body,
        ),
      );

    test('allow spares a handle by its bean and kind', async () => {
      const allow = ({ bean, kind }) => bean === 'eager' && kind === 'timer';
      expect(await run({ allow }, ({ poller }) => poller.start())).toEqual([
        interval('poller', 'start'),
      ]);
    });

    test('wait gives a timer the time to fire', async () => {
      const config = [
        bean('slow', { factory: () => ({ close: () => void setTimeout(idle, 300) }) }),
      ];
      const fixtures = { leaks: noLeaks({ wait: 20_000 }) };
      expect(await leaksIn(withContext({ config, fixtures }, idle))).toEqual([]);
    });

    test.each([{ wait: -1 }, { allow: ['poller'] }, { alow: idle }])(
      'are checked: %j',
      (options) => {
        expect(() => noLeaks(options as never)).toThrow('noLeaks()');
      },
    );
  });
}
