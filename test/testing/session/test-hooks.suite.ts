import { Injectable, Module } from '@nestjs/common';
import { bean } from 'beanbed';
import { nestModule } from 'beanbed/nest';
import { contextTest, mockBean, withContext } from '#adapter';
import {
  afterAll,
  afterEach,
  beforeAll,
  beforeEach,
  describe,
  expect,
  test as plainTest,
} from '#runner';
import { Checkout, Gateway, shop, tick } from '../../support/kit.js';

describe('test.beforeEach and test.afterEach', () => {
  describe('run inside the open context, outer blocks outermost', () => {
    const { config, log } = shop();
    const test = contextTest({ config });
    beforeEach(() => void log.push('plain before'));
    afterEach(() => void log.push('plain after'));
    test.afterEach(() => log.push('outer after'));
    describe('inner', () => {
      test('a test', () => void log.push('body'));
      test.beforeEach(() => tick().then(() => log.push('inner before')));
      test.afterEach(() => tick().then(() => log.push('inner after')));
    });
    describe('sibling', () => {
      test.beforeEach(() => log.push('sibling before'));
      test.skip('a skipped test', () => {});
    });
    test.beforeEach(() => log.push('outer before'));
    afterAll(() => {
      expect(log.join(', ')).toBe(
        'plain before, gateway constructed, gateway connected, outer before, inner before, body, ' +
          'inner after, outer after, gateway disconnected, plain after',
      );
    });
  });

  describe('reach the tests of with(), and no others', () => {
    const config = [bean('seen', { factory: (): string[] => [] })];
    const seenIn = (values: { seen: unknown }) => values.seen as string[];
    const test = contextTest({ config, fixtures: { seen: 'seen' } });
    const derived = test.with({ profiles: ['eu'] });
    test.beforeEach((values) => seenIn(values).push('base'));
    derived.beforeEach((values) => seenIn(values).push('derived'));

    test('the original', ({ seen }) => expect(seen).toEqual(['base']));
    derived.with({})('a derivative', ({ seen }) => expect(seen).toEqual(['base', 'derived']));
    test.concurrent.for([1, 2])('concurrent %i', (_, { seen }) => expect(seen).toEqual(['base']));
    test.eachProfile(['a'])('a profile', ({ seen }) => expect(seen).toEqual(['base']));
    contextTest({ config })('a stranger', ({ context }) => {
      expect(context.getBean('seen')).toEqual([]);
    });
  });

  describe('after a failure', () => {
    const log: string[] = [];
    const test = contextTest();
    test.afterEach(() => log.push('after'));
    test.fails('of the body', () => expect(1).toBe(2));
    describe('of a hook', () => {
      test.beforeEach(() => Promise.reject(new Error('no seed')));
      test.fails('the body does not run', () => void log.push('body'));
    });
    describe('of a hook to keep its own timeout', () => {
      test.beforeEach(() => new Promise(() => {}), 5);
      test.fails('the body does not run', () => void log.push('body'));
    });
    afterAll(() => expect(log).toEqual(['after', 'after', 'after']));
  });

  describe('can stub in one expression', () => {
    const fixtures = { checkout: Checkout, gateway: mockBean(Gateway) };
    const test = contextTest({ config: shop().config, fixtures });
    test.beforeEach(({ gateway }) =>
      gateway.charge.mockImplementation((amount) => amount.toFixed(1)),
    );
    test('a mock', ({ checkout }) => expect(checkout.pay(1)).toBe('1.0'));
  });

  plainTest('refuse what is not a function', () => {
    expect(() => contextTest().beforeEach('seed' as never)).toThrow(/beforeEach.*a function/);
  });
});

describe('test.each', () => {
  const test = contextTest({ config: [bean('n', { value: 7 })], fixtures: { n: 'n' } });

  test.each([
    [1, 'x'],
    [2, 'xx'],
  ])('spreads the row %i', (count, text, { n }) => {
    expect(['x'.repeat(count), n]).toEqual([text, 7]);
  });

  test.each([[1], [2, 2]] as const)('pads the short row %i', (first, second, { n }) => {
    expect([second, n]).toEqual([first === 2 ? 2 : undefined, 7]);
  });

  test.each([{ size: 3 }])('passes the item $size whole', ({ size }, { n }) => {
    expect([size, n]).toEqual([3, 7]);
  });

  test.each`
    a    | b
    ${3} | ${4}
  `('takes a template: $a', ({ a, b }, { n }) => expect([a, b, n]).toEqual([3, 4, 7]));
});

describe('shared.fixtures', () => {
  class Counter {
    count = 0;
  }
  class Cache {}
  const gateways = new Set();
  const test = contextTest({
    shared: { config: [Counter], fixtures: { counter: Counter, gateway: mockBean(Gateway) } },
    config: [Checkout],
    fixtures: { checkout: Checkout },
  });

  test.each([1, 2])('are made once, for test %i too', (nth, { counter, gateway, checkout }) => {
    checkout.pay(nth);
    expect(++counter.count).toBe(nth);
    expect(gateway.charge).toHaveBeenLastCalledWith(nth);
    expect(gateways.add(gateway).size).toBe(1);
  });

  test.with({ shared: { config: [Cache], fixtures: { cache: Cache } } })(
    'come from each level',
    ({ cache, counter, context }) => {
      expect(cache).toBe(context.getBean(Cache));
      expect(counter).toBe(context.getBean(Counter));
    },
  );

  test.with({ config: [Cache], fixtures: { counter: Cache } })(
    "give way to the test's own",
    ({ counter }) => expect(counter).toBeInstanceOf(Cache),
  );

  plainTest('reach withContext', async () => {
    const shared = { config: [Counter], fixtures: { counter: Counter } };
    expect(await withContext({ shared }, ({ counter }) => counter.count)).toBe(0);
  });

  plainTest('and the scope are checked', () => {
    expect(() => contextTest({ shared: { fixtures: { context: Counter } } })).toThrow('reserved');
    expect(() => contextTest({ shared: { scope: 'run' as never } })).toThrow('"file" or "worker"');
    expect(() => test.with({ shared: { scope: 'worker' } })).toThrow('closes with the file');
  });

  describe('with hooks and a Nest application', () => {
    @Injectable()
    class Users {
      names: string[] = [];
    }
    @Module({ providers: [Users] })
    class App {}
    const nest = contextTest({
      shared: { config: [Counter], fixtures: { counter: Counter } },
      config: [nestModule(App)],
      fixtures: { users: Users },
    });
    nest.beforeEach(({ users, counter }) => users.names.push(`user ${++counter.count}`));
    nest.each([[1], [2]])('row %i', (nth, { users }) => {
      expect(users.names).toEqual([`user ${nth}`]);
    });
  });
});

describe('shared contexts and the hooks of a block', () => {
  function logging() {
    const log: string[] = [];
    const factory = () => (log.push('start'), { close: () => log.push('close') });
    const shared = { config: [bean('pool', { factory })], fixtures: { pool: 'pool' } };
    const note = (text: string) => () => void log.push(text);
    const thenExpect = (text: string) =>
      describe('afterwards', () =>
        plainTest('the order was right', () => expect(log.join(', ')).toBe(text)));
    return { log, shared, note, thenExpect };
  }

  describe('it closes before the afterAll whose beforeAll it started after', () => {
    const { shared, note, thenExpect } = logging();
    const test = contextTest({ shared });
    describe('with a server', () => {
      beforeAll(note('listen'));
      afterAll(note('stop'));
      describe('one block', () => test('a test', note('first')));
      describe('another', () => test('a test', note('second')));
    });
    thenExpect('listen, start, first, second, close, stop');
  });

  describe('it stays open for a later block', () => {
    const { shared, note, thenExpect } = logging();
    const test = contextTest({ shared });
    for (const name of ['a', 'b']) {
      describe(name, () => {
        beforeAll(note(`before ${name}`));
        afterAll(note(`after ${name}`));
        test('a test', () => {});
      });
    }
    thenExpect('before a, start, after a, before b, after b');
  });

  describe('test.beforeAll and test.afterAll get its fixtures', () => {
    const { log, shared, note, thenExpect } = logging();
    describe('a block', () => {
      const seen = new Set();
      beforeAll(note('listen'));
      afterAll(note('stop'));
      const test = contextTest({ shared, fixtures: { own: mockBean(Gateway) } });
      test.beforeAll(async (values) => {
        await tick();
        seen.add(values.pool);
        log.push(`seed ${Object.keys(values)}`);
      });
      test.afterAll(({ pool }) => void log.push(`check ${seen.add(pool).size}`));
      test.for([1, 2])(
        'a test (%i)',
        (turn, { pool }) => void log.push(`test ${turn} ${seen.has(pool)}`),
      );
    });
    thenExpect('listen, start, seed pool,context, test 1 true, test 2 true, check 1, close, stop');
  });

  describe('they run without a shared context too', () => {
    const { note, thenExpect } = logging();
    describe('a block', () => {
      const test = contextTest({});
      test.afterAll(note('after'));
      test.beforeAll(note('before'));
      test('a test', note('test'));
    });
    thenExpect('before, test, after');
  });
});
