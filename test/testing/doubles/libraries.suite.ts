import { errorMonitor, EventEmitter, getEventListeners, once } from 'node:events';
import { isReadable } from 'node:stream';
import { isAxiosError } from 'axios';
import { bean, token } from 'beanbed';
import { isSQLWrapper } from 'drizzle-orm';
import pino from 'pino';
import { firstValueFrom, fromEvent, isObservable, observeOn, of } from 'rxjs';
import { describe, expect, mocker, test } from '#runner';
import { libraries, run } from './support.js';
import { failure, thrownBy, tick } from '../../support/kit.js';

class Session {
  user() {}
}
abstract class Jobs {
  list() {}
  abstract schedule(): string;
}
class Broker extends EventEmitter {}
const Api = token('Api');

describe.each(libraries)('with %s', (_, { mockBean, spyBean, returns, callsOf }) => {
  const withMock = (key: unknown, options: object, body: Parameters<typeof run>[1]) =>
    run({ fixtures: { mock: mockBean(key, options) } }, ({ mock }) => body(mock));

  describe('a library that looks for a member', () => {
    test.each([
      ['a class', Session, {}],
      ['a token', Api, {}],
      ['a deep mock', Session, { deep: true }],
    ])('does not find it on %s', (_, key, options) =>
      withMock(key, options, async (mock) => {
        expect(await firstValueFrom(of(mock))).toBe(mock);
        expect([isObservable(mock), isSQLWrapper(mock), isAxiosError(mock)]).toEqual([
          false,
          false,
          false,
        ]);
      }),
    );

    test('finds none that a class rules out, whatever its name', () =>
      withMock(Session, {}, (mock) => {
        expect(isReadable(mock)).toBeNull();
        expect(() => fromEvent(mock, 'x')).toThrow('Invalid event target');
      }));

    test('finds an abstract method once the test has stubbed it', () =>
      withMock(Jobs, {}, (mock) => {
        returns(mock.schedule, undefined);
        of(1).pipe(observeOn(mock)).subscribe();
        expect(callsOf(mock.schedule)).toHaveLength(2);
      }));

    test("is not the runner's spyOn() or a matcher", () =>
      withMock(Jobs, {}, (mock) => {
        mocker.spyOn(mock, 'schedule').mockReturnValue('soon');
        expect(mock.schedule()).toBe('soon');
        expect(mock).toHaveProperty('other', expect.any(Function));
      }));
  });

  describe.each([
    ['a class', Broker],
    ['a token', Api],
  ])('an emitter mock of %s', (_, key) => {
    /** What happens to an emitter that is put through Node's features. */
    async function traceOf(emitter: EventEmitter) {
      const trace: unknown[] = [];
      const note = (label: string) =>
        function (this: unknown, first: unknown) {
          trace.push([label, this === emitter, String(first)]);
        };
      for (const event of ['newListener', 'removeListener', errorMonitor])
        emitter.on(event, note(String(event)));
      const never = note('removed');
      emitter.once('a', note('once')).prependOnceListener('a', note('first')).once('a', never);
      trace.push(emitter.listeners('a').includes(never), getEventListeners(emitter, 'a').length);
      emitter.off('a', never);
      const subscription = fromEvent(emitter, 'a').subscribe((value) => trace.push(value));
      const waiting = once(emitter, 'a');
      trace.push(emitter.emit('a', 1), await waiting);
      subscription.unsubscribe();
      trace.push(
        emitter.emit('a', 2),
        (await thrownBy(() => emitter.emit('error', 'alone'))).message,
      );
      emitter.once('error', note('error')).emit('error', new Error('heard'));
      return trace;
    }

    test("behaves as Node's", () =>
      withMock(key, { emitter: true }, async (mock) => {
        expect(await traceOf(mock)).toEqual(await traceOf(new Broker()));
      }));
  });

  describe("strict: 'verify'", () => {
    test('fails the test for each refused method, though the error was caught', async () => {
      const { problems } = await failure(() =>
        withMock(Api, { strict: 'verify', deep: true }, async (mock) => {
          for (const call of [mock.a, mock.a, mock.b.c]) await thrownBy(call);
        }),
      );
      expect(problems!.map(({ code, message }) => `${code} ${message.split(' ')[0]}`)).toEqual([
        'UNSTUBBED_CALL Api.a',
        'UNSTUBBED_CALL Api.b.c',
      ]);
    });

    test('passes a test whose calls are stubbed, and leaves strict: true as it is', async () => {
      await withMock(
        Session,
        { strict: 'verify' },
        (mock) => (returns(mock.user, 1), expect(mock.user()).toBe(1)),
      );
      await withMock(Session, { strict: true }, (mock) => expect(mock.user).toThrow('strict'));
    });
  });

  describe('values as a function', () => {
    test('gives each test its own', async () => {
      const mock = mockBean(Api, { values: () => ({ items: [] }) });
      for (const item of ['a', 'b'])
        expect(
          await run({ fixtures: { mock } }, (f) => (f.mock.items.push(item), f.mock.items)),
        ).toEqual([item]);
    });

    test.each([() => undefined, async () => ({})])(
      'has to return an object (%#)',
      async (values) => {
        const { message } = await failure(() => withMock(Api, { values }, () => {}));
        expect(message).toContain('What "values" of mockBean(Api) returns must be an object');
      },
    );
  });

  describe('a spy on a bean that reassigns its methods', () => {
    const withSpy = (factory: () => unknown, body: Parameters<typeof run>[1]) =>
      run({ config: [bean(Api, { factory })], fixtures: { spy: spyBean(Api) } }, ({ spy }) =>
        body(spy),
      );

    test("outlasts a change of pino's level", () => {
      const lines: string[] = [];
      return withSpy(
        () => pino({ level: 'info' }, { write: (line) => void lines.push(JSON.parse(line).msg) }),
        (log) => {
          log.debug('hidden');
          log.level = 'debug';
          log.debug('shown');
          expect([callsOf(log.debug), lines]).toEqual([[['hidden'], ['shown']], ['shown']]);
        },
      );
    });

    class Client {
      send = () => 'offline';
      onError = () => {};
      retry() {
        this.send = () => 'retrying';
      }
      async connect() {
        await tick();
        this.send = () => 'online';
      }
      catchWith(handler: () => void) {
        this.onError = handler;
      }
    }

    test('records the new method, also after an await, and keeps its stub', () =>
      withSpy(
        () => new Client(),
        async (client) => {
          client.retry();
          expect(client.send(1)).toBe('retrying');
          await client.connect();
          expect([client.send(2), callsOf(client.send)]).toEqual(['online', [[1], [2]]]);
          returns(client.send, 'stub');
          client.retry();
          expect(client.send()).toBe('stub');
        },
      ));

    test('leaves alone a function that the bean is given', () =>
      withSpy(
        () => new Client(),
        (client) => {
          const handler = () => {};
          client.catchWith(handler);
          expect(client.onError).toBe(handler);
        },
      ));

    test('lets the bean remove a listener that it has bound', () => {
      const bus = new EventEmitter();
      class Listener {
        hear() {}
        start() {
          this.hear = this.hear.bind(this);
          bus.on('x', this.hear);
        }
        stop() {
          bus.off('x', this.hear);
        }
      }
      return withSpy(
        () => new Listener(),
        (listener) => {
          listener.start();
          bus.emit('x', 1);
          listener.stop();
          expect([bus.listenerCount('x'), callsOf(listener.hear)]).toEqual([0, [[1]]]);
        },
      );
    });
  });

  test('a spy on a shared database does not hand out an id twice', async () => {
    const database = { last: 0, rows: { count: 0, add() {} }, insert() {} };
    const options = {
      config: [bean(Api, { value: database })],
      fixtures: { spy: spyBean(Api, { deep: true }) },
    };
    const ids = () => run(options, ({ spy }) => [++spy.last, ++spy.rows.count]);
    expect([await ids(), await ids()]).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });
});
