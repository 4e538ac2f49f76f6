import { EventEmitter } from 'node:events';
import { inspect } from 'node:util';
import { bean, InjectionPoint, token } from 'beanbed';
import { openContext, spyBean, withContext } from '#adapter';
import { describe, expect, mocker, test } from '#runner';
import { CardGateway, Checkout, failure, Gateway, shop } from '../../support/kit.js';

class Counter {
  #count = 0;
  step = 1;
  peek = () => this.#count;

  add() {
    this.#count += this.step;
    return this;
  }

  get count() {
    return this.#count;
  }

  close() {}
}

describe('spyBean', () => {
  const fixtures = { checkout: Checkout, gateway: spyBean(CardGateway) };

  test('runs the real bean, #private fields included, and records its calls', async () => {
    await withContext({ config: shop().config, fixtures }, ({ checkout, gateway }) => {
      expect(checkout.pay(3)).toBe('card 3');
      expect(gateway.charge).toHaveBeenCalledWith(3);
      expect(gateway.charged).toBe(3);
      expect(checkout.gateway).toBe(gateway);
      expect(gateway).toBeInstanceOf(CardGateway);
    });
  });

  test('sees and stubs the calls that the bean makes to itself', async () => {
    await withContext({ config: shop().config, fixtures }, ({ checkout, gateway }) => {
      gateway.receipt.mockReturnValueOnce('stubbed');
      expect([checkout.pay(1), checkout.pay(2)]).toEqual(['stubbed', 'card 2']);
      expect(gateway.receipt).toHaveBeenCalledTimes(2);
    });
  });

  test('runs the real lifecycle once, and shows it after close', async () => {
    const { config, log } = shop();
    const gateway = await withContext({ config, fixtures }, ({ gateway }) => gateway);
    expect(log).toEqual(['gateway constructed', 'gateway connected', 'gateway disconnected']);
    expect(gateway.connect).toHaveBeenCalledTimes(1);
    expect(gateway.disconnect).toHaveBeenCalledTimes(1);
  });

  test('runs setup before the bean is initialised', async () => {
    const { config, log } = shop();
    const gateway = spyBean(CardGateway, { setup: (spy) => spy.connect.mockReturnValue() });
    await withContext({ config, fixtures: { gateway } }, () => {});
    expect(log).toEqual(['gateway constructed', 'gateway disconnected']);
  });

  test('finds the implementation of an abstract class, or a bean by name', async () => {
    for (const gateway of [spyBean(Gateway), spyBean(Gateway, { name: 'cardGateway' })]) {
      await withContext({ config: shop().config, fixtures: { gateway } }, (f) => {
        expect(f.context.getBean(Checkout).pay(1)).toBe('card 1');
        expect(f.gateway.charge).toHaveBeenCalledTimes(1);
      });
    }
  });

  test('leaves the class, and the keys of the instance, as they were', async () => {
    await withContext({ config: [Counter], fixtures: { spy: spyBean(Counter) } }, ({ spy }) => {
      expect(Object.keys(spy)).toEqual(['step', 'peek']);
      expect(mocker.isMockFunction(Counter.prototype.add)).toBe(false);
    });
  });

  test('records an arrow field, even when it is called detached', async () => {
    await withContext({ config: [Counter], fixtures: { spy: spyBean(Counter) } }, ({ spy }) => {
      const { peek } = spy.add();
      expect(peek()).toBe(1);
      expect(spy.peek).toHaveBeenCalledTimes(1);
    });
  });

  test('keeps fields that hold a class or a function with properties usable', async () => {
    class Client {
      Model = Counter;
      http = Object.assign(() => 'called', { get: () => 'got' });
    }
    await withContext({ config: [Client], fixtures: { spy: spyBean(Client) } }, ({ spy }) => {
      const client: Client = spy;
      expect(client.Model).toBe(Counter);
      expect([client.http(), client.http.get()]).toEqual(['called', 'got']);
    });
  });

  test("records methods inherited from Node's classes, and symbol methods", async () => {
    class Bus extends EventEmitter {
      [Symbol.dispose]() {}
    }
    const bus = await withContext({ config: [Bus], fixtures: { bus: spyBean(Bus) } }, (f) => {
      f.context.getBean(Bus).emit('ping');
      return f.bus;
    });
    expect(bus.emit).toHaveBeenCalledWith('ping');
    expect(bus[Symbol.dispose]).toHaveBeenCalledTimes(1);
  });

  test('spies on the product of an async factory', async () => {
    const config = [bean(Counter, { factory: async () => new Counter() })];
    await withContext({ config, fixtures: { spy: spyBean(Counter) } }, ({ spy, context }) => {
      expect(context.getBean(Counter).add().count).toBe(1);
      expect(spy.add).toHaveBeenCalledTimes(1);
    });
  });

  test('turns a function bean into a spy function', async () => {
    const Double = token<(n: number) => number>('Double');
    const config = [bean(Double, { value: (n: number) => n * 2 })];
    await withContext({ config, fixtures: { double: spyBean(Double) } }, ({ double, context }) => {
      expect(context.getBean(Double)(4)).toBe(8);
      expect(double).toHaveBeenCalledWith(4);
    });
  });

  test('needs its target to exist', async () => {
    const error = await failure(() =>
      openContext({ config: [], fixtures: { spy: spyBean(Counter) } }),
    );
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('Counter');
  });

  test('refuses a primitive', async () => {
    const Port = token<number>('Port');
    const config = [bean(Port, { value: 80 })];
    const error = await failure(() =>
      openContext({ config, fixtures: { port: spyBean(Port as never) } }),
    );
    expect(error.code).toBe('INVALID_OVERRIDE');
    expect(error.message).toContain('replaceBean');
  });
});

describe('a spy on an object that outlives the test', () => {
  const fixtures = { spy: spyBean(Counter) };

  test('leaves a value untouched, and calls through to it', async () => {
    const value = new Counter();
    const before = Object.getOwnPropertyDescriptors(value);
    await withContext({ config: [bean(Counter, { value })], fixtures }, ({ spy, context }) => {
      expect(context.getBean(Counter)).toBe(spy);
      expect(spy.add().add().count).toBe(2);
      expect(spy.add).toHaveBeenCalledTimes(2);
      expect(spy).toBeInstanceOf(Counter);
      expect(Object.keys(spy)).toEqual(['step', 'peek']);
      expect(inspect(spy)).toBe(inspect(value));
      expect(Object.getOwnPropertyDescriptors(value)).toEqual(before);
    });
    expect(value.count).toBe(2);
  });

  test('works on a built-in collection', async () => {
    const Names = token<string[]>('Names');
    const Ages = token<Map<string, number>>('Ages');
    const config = [bean(Names, { value: ['a'] }), bean(Ages, { value: new Map() })];
    await withContext({ config, fixtures: { names: spyBean(Names), ages: spyBean(Ages) } }, (f) => {
      f.names.push('b');
      expect(JSON.stringify(f.names)).toBe('["a","b"]');
      expect(Object.keys(f.names)).toEqual(['0', '1']);
      expect(f.ages.set('a', 1).size).toBe(1);
      expect(f.ages.set).toHaveBeenCalledWith('a', 1);
    });
  });

  test('works on a frozen object', async () => {
    const Clock = token<{ now(): number }>('Clock');
    const config = [bean(Clock, { factory: () => Object.freeze({ now: () => 5 }) })];
    await withContext({ config, fixtures: { clock: spyBean(Clock) } }, ({ clock, context }) => {
      expect(context.getBean(Clock).now()).toBe(5);
      expect(clock.now).toHaveBeenCalledTimes(1);
    });
  });

  test("gives a factory's product its behaviour back, and keeps the record", async () => {
    const shared = new Counter();
    const config = [bean(Counter, { factory: () => shared })];
    const spy = await withContext({ config, fixtures }, ({ spy }) => {
      spy.peek.mockReturnValue(99);
      return spy;
    });
    expect(shared.add().peek()).toBe(1);
    expect(spy.close).toHaveBeenCalledTimes(1);
    expect(spy.add).not.toHaveBeenCalled();

    await withContext({ config, fixtures }, ({ spy }) => {
      expect(spy.close).not.toHaveBeenCalled();
      expect(spy.peek()).toBe(1);
      expect(spy.peek).toHaveBeenCalledTimes(1);
    });
  });

  test('keeps the stubs of a second open context out of the first', async () => {
    const shared = new Counter();
    const options = { config: [bean(Counter, { factory: () => shared })], fixtures };
    await using first = await openContext(options);
    await using second = await openContext(options);
    second.spy.peek.mockReturnValue(99);
    expect(first.context.getBean(Counter).peek()).toBe(0);
    expect(second.context.getBean(Counter).peek()).toBe(99);
  });
});

describe('a spied prototype', () => {
  class Logger {
    readonly #prefix: string;
    name = () => this.#prefix;

    constructor(point: InjectionPoint) {
      this.#prefix = point.beanName;
    }

    info(text: string) {
      return `${this.#prefix}: ${text}`;
    }
  }
  class Consumer {
    constructor(readonly logger: Logger) {}
  }
  const logger = bean(Logger, { class: Logger, scope: 'prototype', inject: [InjectionPoint] });
  const consumer = (name: string) => bean(name, { class: Consumer, inject: [Logger] });
  const config = [logger, consumer('a'), consumer('b')];

  test('becomes a singleton', async () => {
    const config = [bean(Counter, { class: Counter, scope: 'prototype' })];
    await withContext({ config, fixtures: { spy: spyBean(Counter) } }, ({ spy, context }) => {
      expect(context.getBean(Counter)).toBe(spy);
      expect(context.getBean(Counter)).toBe(spy);
    });
  });

  test('keeps its scope if it needs an InjectionPoint, with one record for all instances', async () => {
    await withContext({ config, fixtures: { spy: spyBean(Logger) } }, ({ spy, context }) => {
      const [a, b] = ['a', 'b'].map((name) => (context.getBean(name) as Consumer).logger);
      expect([a!.info('x'), b!.info('y')]).toEqual(['a: x', 'b: y']);
      expect(spy.info.mock.calls).toEqual([['x'], ['y']]);
      expect([b!.name, a!.name].map((detached) => detached())).toEqual(['b', 'a']);
      expect(spy.name).toHaveBeenCalledTimes(2);
      spy.info.mockReturnValue('quiet');
      expect([a!.info('x'), b!.info('y')]).toEqual(['quiet', 'quiet']);
    });
  });

  test('keeps its scope if it needs call arguments, and can be stubbed before it exists', async () => {
    class Report {
      constructor(readonly title: string) {}
      render() {
        return this.title;
      }
    }
    const config = [bean(Report, { class: Report, scope: 'prototype' })];
    await withContext({ config, fixtures: { spy: spyBean(Report) } }, ({ spy, context }) => {
      spy.render.mockReturnValueOnce('stubbed');
      const rendered = ['one', 'two'].map((title) => context.getBean(Report, title).render());
      expect(rendered).toEqual(['stubbed', 'two']);
      expect(spy.render).toHaveBeenCalledTimes(2);
    });
  });

  test('says so when the stand-in itself is called', async () => {
    const error = await failure(() =>
      withContext({ config, fixtures: { spy: spyBean(Logger) } }, ({ spy }) => spy.info('x')),
    );
    expect(error.message).toMatch(/Logger\.info[^]*getBean/);
  });
});
