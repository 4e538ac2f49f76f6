import { deepStrictEqual, notDeepStrictEqual } from 'node:assert';
import { format, inspect } from 'node:util';
import { bean, token } from 'beanbed';
import { mockBean, withContext } from '#adapter';
import { describe, expect, mocker, test } from '#runner';
import { CardGateway, Checkout, failure, Gateway, shop, thrownBy } from '../../support/kit.js';

const Mailer = token<{ send(to: string): Promise<boolean> }>('Mailer');

function real(): never {
  throw new Error('real code ran');
}

class Base {
  inherited(): number {
    return real();
  }
}

class Booby extends Base {
  arrow = (): number => real();
  limit = 3;

  constructor() {
    super();
    real();
  }

  get size(): number {
    return real();
  }
  set size(_value) {
    real();
  }
  get [Symbol.toStringTag](): string {
    return real();
  }
  run(): number {
    return real();
  }
  inspect() {
    real();
  }
  toJSON() {
    real();
  }
  override toString(): string {
    return real();
  }
  [inspect.custom]() {
    real();
  }
  [Symbol.iterator]() {
    real();
  }
  [Symbol.toPrimitive]() {
    real();
  }
  [Symbol.asyncDispose]() {
    real();
  }
}

function mockOf<T extends object>(key: Parameters<typeof mockBean<T>>[0], strict = false) {
  const fixtures = { mock: mockBean(key as never, { strict }) };
  return withContext({ config: [], fixtures }, ({ mock }) => mock as Record<string, never>);
}

const booby = () =>
  withContext({ config: [Booby], fixtures: { mock: mockBean(Booby) } }, ({ mock }) => mock);

describe('mockBean', () => {
  test('injects stubs of the runner in place of a class', async () => {
    const fixtures = { checkout: Checkout, gateway: mockBean(CardGateway) };
    await withContext({ config: shop().config, fixtures }, ({ checkout, gateway }) => {
      expect(checkout.pay(1)).toBeUndefined();
      gateway.charge.mockReturnValue('mocked');
      expect(checkout.pay(2)).toBe('mocked');
      expect(gateway.charge.mock.calls).toEqual([[1], [2]]);
      expect(mocker.isMockFunction(gateway.charge)).toBe(true);
      expect(gateway.charge.getMockName()).toBe('CardGateway.charge');
      expect(gateway).toBeInstanceOf(CardGateway);
    });
  });

  test('stubs the abstract methods of an abstract class', async () => {
    const fixtures = { checkout: Checkout, gateway: mockBean(Gateway) };
    await withContext({ config: [Checkout], fixtures }, ({ checkout, gateway }) => {
      gateway.charge.mockReturnValue('mocked');
      expect(checkout.pay(1)).toBe('mocked');
      expect(gateway).toBeInstanceOf(Gateway);
    });
  });

  test('stubs the methods of a token', async () => {
    const fixtures = { mailer: mockBean(Mailer) };
    await withContext({ config: [], fixtures }, async ({ mailer, context }) => {
      mailer.send.mockResolvedValue(true);
      expect(await context.getBean(Mailer).send('a')).toBe(true);
      expect(mailer.send).toHaveBeenCalledWith('a');
    });
  });

  test('is itself a stub for a function token', async () => {
    const NextId = token<(prefix: string) => string>('NextId');
    const fixtures = { nextId: mockBean(NextId, { callable: true }) };
    await withContext({ config: [], fixtures }, ({ nextId, context }) => {
      nextId.mockReturnValue('a-1');
      expect(context.getBean(NextId)('a')).toBe('a-1');
      expect(nextId).toHaveBeenCalledWith('a');
    });
  });

  test('runs no constructor or lifecycle callback, real or stubbed', async () => {
    const { config, log } = shop();
    const fixtures = { gateway: mockBean(CardGateway) };
    const gateway = await withContext({ config, fixtures }, ({ gateway }) => gateway);
    expect(log).toEqual([]);
    expect(gateway.connect).not.toHaveBeenCalled();
    expect(gateway.disconnect).not.toHaveBeenCalled();
  });

  test('drops the init and destroy methods of a mocked factory', async () => {
    const Pool = token<{ open(): void; close(): void; afterPropertiesSet(): void }>('Pool');
    const config = [bean(Pool, { factory: real, initMethod: 'open', destroyMethod: 'close' })];
    const pool = await withContext({ config, fixtures: { pool: mockBean(Pool) } }, (f) => f.pool);
    expect(pool.open).not.toHaveBeenCalled();
    expect(pool.afterPropertiesSet).not.toHaveBeenCalled();
    expect(pool.close).not.toHaveBeenCalled();
  });

  test('does not need the dependencies of the original', async () => {
    const fixtures = { checkout: mockBean(Checkout) };
    await withContext({ config: [Checkout], fixtures }, ({ checkout, context }) => {
      expect(context.getBean(Checkout)).toBe(checkout);
    });
  });

  test('runs setup before any bean is built with the mock', async () => {
    const config = [bean('first', { inject: [Gateway], factory: (g: Gateway) => g.charge(1) })];
    const gateway = mockBean(Gateway, { setup: (mock) => mock.charge.mockReturnValue('early') });
    const first = await withContext({ config, fixtures: { gateway } }, ({ context }) =>
      context.getBean('first'),
    );
    expect(first).toBe('early');
  });

  test('waits for an async setup', async () => {
    const config = [bean('first', { inject: [Gateway], factory: (g: Gateway) => g.charge(1) })];
    const gateway = mockBean(Gateway, {
      async setup(mock) {
        mock.charge.mockReturnValue(await new Promise((resolve) => setTimeout(resolve, 1, 'late')));
      },
    });
    const first = await withContext({ config, fixtures: { gateway } }, ({ context }) =>
      context.getBean('first'),
    );
    expect(first).toBe('late');
  });

  test('names the fixture whose setup throws', async () => {
    const fixtures = { payments: mockBean(Gateway, { setup: real }) };
    const error = await failure(() => withContext({ config: [], fixtures }, () => {}));
    expect(error.code).toBe('FIXTURE_FAILED');
    expect(error.message).toMatch(/payments[^]*real code ran/);
  });

  test('gives each context a fresh mock', async () => {
    const options = { config: [], fixtures: { gateway: mockBean(Gateway) } };
    await withContext(options, ({ gateway }) => gateway.charge.mockReturnValue('stale')(1));
    await withContext(options, ({ gateway }) => {
      expect(gateway.charge).not.toHaveBeenCalled();
      expect(gateway.charge(1)).toBeUndefined();
    });
  });

  test('refuses an unknown option by name', async () => {
    const error = await failure(() => {
      const gateway = mockBean(Gateway, { strickt: true } as never);
      return withContext({ config: [], fixtures: { gateway } }, () => {});
    });
    expect(error.message).toContain('strickt');
  });
});

describe('the members of a mock', () => {
  test('are stubs for methods, inherited methods, arrow fields and symbol methods', async () => {
    const mock = await booby();
    for (const stub of [mock.run, mock.inherited, mock.arrow, mock[Symbol.asyncDispose]]) {
      expect(stub()).toBeUndefined();
      expect(stub).toHaveBeenCalledTimes(1);
    }
  });

  test('are undefined for getters', async () => {
    expect((await booby()).size).toBeUndefined();
  });

  test('can be assigned, without running a setter', async () => {
    const mock = await booby();
    mock.size = 7;
    mock.limit = 8;
    Object.assign(mock, { run: () => 9, toJSON: () => 'json' });
    expect([mock.size, mock.limit, mock.run(), JSON.stringify(mock)]).toEqual([7, 8, 9, '"json"']);
  });

  test("work with the runner's spyOn", async () => {
    const mock = await booby();
    mocker.spyOn(mock as Booby, 'run').mockReturnValue(4);
    expect(mock.run()).toBe(4);
  });

  test('survive a deep freeze by the code under test', async () => {
    const mock = Object.freeze(await booby());
    expect(mock.run()).toBeUndefined();
    expect(mock).toBeInstanceOf(Booby);
    expect(String(mock)).toBe('[mock Booby]');
  });
});

describe.each([
  ['class', Booby as never, 'Booby'],
  ['token', Mailer as never, 'Mailer'],
])('a strict mock of a %s', (_kind, key, label) => {
  test('can be awaited', async () => {
    const mock = await mockOf(key, true);
    expect(await Promise.resolve(mock)).toBe(mock);
  });

  test('prints its name', async () => {
    const mock = await mockOf(key, true);
    const texts = [inspect(mock), String(mock), `${mock}`, mock + '', format('%O', mock)];
    expect(new Set(texts)).toEqual(new Set([`[mock ${label}]`]));
    expect(inspect(mock, { customInspect: false })).toContain(label);
    expect(JSON.stringify({ mock })).toBe('{"mock":{}}');
  });

  test("prints in the runner's failure messages", async () => {
    const mock = await mockOf(key, true);
    const called = mocker.fn();
    called(mock);
    for (const assertion of [
      () => expect(mock).toBeNull(),
      () => expect([mock]).toEqual([1]),
      () => expect(called).toHaveBeenCalledWith(1),
    ]) {
      const { message } = await thrownBy(assertion);
      expect(message).toContain(label);
      expect(message).not.toMatch(/real code ran|strict mock/);
    }
  });

  test('equals itself and no other mock', async () => {
    const [mock, other] = [await mockOf(key, true), await mockOf(key, true)];
    expect({ mock }).toEqual({ mock });
    expect([mock]).toStrictEqual([mock]);
    expect(mock).toEqual(expect.anything());
    expect(mock).not.toEqual(other);
    expect(mock).not.toStrictEqual(other);
    expect(mock).not.toEqual({});
    expect({}).not.toEqual(mock);
    deepStrictEqual([mock], [mock]);
    notDeepStrictEqual(mock, other);

    const called = mocker.fn();
    called(mock);
    expect(called).toHaveBeenCalledWith(mock);
    expect(called).not.toHaveBeenCalledWith(other);
  });
});

describe('strict', () => {
  const fixtures = { checkout: Checkout, gateway: mockBean(Gateway, { strict: true }) };

  test('makes an unstubbed call throw with the name of the method', async () => {
    const error = await failure(() =>
      withContext({ config: [Checkout], fixtures }, ({ checkout }) => checkout.pay(1)),
    );
    expect(error.code).toBe('UNSTUBBED_CALL');
    expect(error.message).toMatch(/Gateway\.charge[^]*setup/);
  });

  test('allows what was stubbed, for as long as it was', async () => {
    await withContext({ config: [Checkout], fixtures }, ({ checkout, gateway }) => {
      gateway.charge.mockReturnValueOnce('once');
      expect(checkout.pay(1)).toBe('once');
      expect(() => checkout.pay(1)).toThrow('Gateway.charge');
    });
  });

  test('applies to a callable mock', async () => {
    const Now = token<() => number>('Now');
    const now = mockBean(Now, { callable: true, strict: true });
    const error = await failure(() =>
      withContext({ config: [], fixtures: { now } }, (f) => f.now()),
    );
    expect(error.code).toBe('UNSTUBBED_CALL');
  });
});
