import {
  bean,
  Component,
  ContextClosedEvent,
  ContextStartedEvent,
  createContext,
  EventListener,
  EventPublisher,
  Order,
  PostConstruct,
  PreDestroy,
} from 'beanbed';
import { contextTest, mockBean, recordEvents, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { failure, thrownBy, tick } from '../../support/kit.js';

class Placed {
  constructor(readonly id = 1) {}
}
class RushPlaced extends Placed {}
class Cancelled {}

let listeners = 0;
function listener(
  on: (event: unknown) => unknown,
  type: new (...args: never[]) => unknown = Placed,
) {
  return bean(`listener${++listeners}`, { factory: () => ({ on }), listeners: { on: type } });
}

function fail(): never {
  throw new RangeError('out of stock');
}

@Component()
class Orders {
  constructor(readonly events: EventPublisher) {}

  place(id: number) {
    this.events.publishEvent(new Placed(id));
  }
}

@Component()
class Audit {
  readonly placed: unknown[] = [];
  readonly either: unknown[] = [];
  readonly all: unknown[] = [];

  @EventListener()
  onPlaced(event: Placed) {
    this.placed.push(event);
  }

  @EventListener(Placed, RushPlaced, Cancelled)
  onEither(event: unknown) {
    this.either.push(event);
  }

  @EventListener(Object)
  onAny(event: unknown) {
    this.all.push(event);
  }
}

describe('choosing listeners', () => {
  const test = contextTest({ config: [Orders, Audit], fixtures: { orders: Orders, audit: Audit } });

  test("matches the parameter's type and its subclasses", ({ orders, audit, context }) => {
    orders.place(7);
    context.publishEvent(new RushPlaced(8));
    context.publishEvent(new Cancelled());
    expect(audit.placed).toStrictEqual([new Placed(7), new RushPlaced(8)]);
  });

  test('calls a listener of several classes once for each event', ({ audit, context }) => {
    const events = [new RushPlaced(), new Cancelled()];
    for (const event of events) context.publishEvent(event);
    expect(audit.either).toStrictEqual(events);
  });

  test('gives everything to a listener of Object', ({ audit, context }) => {
    context.publishEvent('text');
    expect(audit.all).toEqual([expect.any(ContextStartedEvent), 'text']);
  });

  test('refuses an event that is undefined', async ({ context }) => {
    expect((await failure(() => context.publishEvent(undefined))).code).toBe('INVALID_OPTION');
  });

  test('names a listener whose event type was erased', async () => {
    @Component()
    class Vague {
      @EventListener()
      on(_event: unknown) {}
    }
    const error = await failure(() => createContext({ config: [Vague] }));
    expect(error.code).toBe('UNKNOWN_TYPE');
    expect(error.message).toContain('Vague.on()');
  });
});

describe('running listeners', () => {
  test('follows @Order on the method, else on the bean, then registration', async () => {
    const log: string[] = [];
    @Component()
    @Order(2)
    class Ordered {
      @EventListener(Placed)
      second() {
        log.push('bean order');
      }

      @EventListener(Placed)
      @Order(1)
      first() {
        log.push('method order');
      }
    }
    const config = [listener(() => log.push('a')), listener(() => log.push('b')), Ordered];
    await withContext({ config }, ({ context }) => context.publishEvent(new Placed()));
    expect(log).toEqual(['method order', 'bean order', 'a', 'b']);
  });

  test("hands a listener's error to the publisher as it is, and stops there", async () => {
    const heard: unknown[] = [];
    const config = [listener(fail), listener((event) => heard.push(event))];
    await withContext({ config }, async ({ context }) => {
      expect(() => context.publishEvent(new Placed())).toThrow(RangeError);
      expect(await thrownBy(() => context.publishEventAsync(new Placed()))).toBeInstanceOf(
        RangeError,
      );
    });
    expect(heard).toEqual([]);
  });

  test('publishEventAsync awaits each listener before the next', async () => {
    const log: string[] = [];
    const config = [
      listener(() => tick().then(() => log.push('slow'))),
      listener(() => log.push('quick')),
    ];
    await withContext({ config }, async ({ context }) => {
      await context.publishEventAsync(new Placed());
      expect(log).toEqual(['slow', 'quick']);
    });
  });

  test('publishEvent leaves an async listener running, and close waits for it', async () => {
    const log: string[] = [];
    const pool = bean('pool', { factory: () => ({ close: () => log.push('destroyed') }) });
    const context = await createContext({
      config: [pool, listener(() => tick().then(() => log.push('heard')))],
    });
    context.publishEvent(new Placed());
    expect(log).toEqual([]);
    await context.close();
    expect(log).toEqual(['heard', 'destroyed']);
  });

  test('close reports the rejection of a listener that nobody awaited', async () => {
    const context = await createContext({ config: [listener(async () => fail())] });
    context.publishEvent(new Placed());
    const error = await failure(() => context.close());
    expect(error.code).toBe('DESTROY_FAILED');
    expect(error.problems).toMatchObject([
      { code: 'LISTENER_FAILED', cause: expect.any(RangeError) },
    ]);
  });

  test('an error handler takes throws and rejections, and the other listeners run', async () => {
    const seen: unknown[] = [];
    const event = new Placed();
    await withContext(
      {
        config: [listener(fail), listener(async () => fail()), listener(() => seen.push('last'))],
        eventErrorHandler: (...args) => seen.push(args),
      },
      ({ context }) => context.publishEventAsync(event),
    );
    expect(seen).toEqual([
      [expect.any(RangeError), event],
      [expect.any(RangeError), event],
      'last',
    ]);
  });

  test('an executor decides when listeners run, except immediate ones', async () => {
    const log: string[] = [];
    const queue: (() => unknown)[] = [];
    const urgent = bean('urgent', {
      factory: () => ({ on: () => log.push('immediate') }),
      listeners: { on: [Placed, { immediate: true }] },
    });
    await withContext(
      {
        config: [listener(() => log.push('queued')), urgent],
        eventExecutor: (call) => void queue.push(call),
      },
      ({ context }) => {
        context.publishEvent(new Placed());
        expect(log).toEqual(['immediate']);
        for (const call of queue) call();
      },
    );
    expect(log).toEqual(['immediate', 'queued']);
  });

  test('a closed context publishes nothing', async () => {
    const context = await createContext();
    await context.close();
    expect((await failure(() => context.publishEvent(new Placed()))).code).toBe('CONTEXT_CLOSED');
  });
});

describe('events and the lifecycle', () => {
  test('holds early events, and awaits the listeners of start and close', async () => {
    const log: string[] = [];
    @Component()
    class Early {
      constructor(events: EventPublisher) {
        events.publishEvent(new Placed());
      }
    }
    @Component()
    class Watcher {
      @PostConstruct()
      init() {
        log.push('init');
      }

      @EventListener(Placed, ContextStartedEvent, ContextClosedEvent)
      async on(event: object) {
        await tick();
        log.push(event.constructor.name);
      }

      @PreDestroy()
      stop() {
        log.push('destroy');
      }
    }
    const context = await createContext({ config: [Early, Watcher] });
    expect(log.splice(0)).toEqual(['init', 'Placed', 'ContextStartedEvent']);
    await context.close();
    expect(log).toEqual(['ContextClosedEvent', 'destroy']);
  });

  test('delivers early events in the order of their publishing', async () => {
    const early = bean('early', {
      factory: (orders: Orders) => [1, 2, 3].map((id) => orders.place(id)),
      inject: [Orders],
    });
    await using context = await createContext({ config: [Orders, Audit, early] });
    expect(context.getBean(Audit).placed).toEqual([1, 2, 3].map((id) => new Placed(id)));
  });

  test('a context that failed to start announces no close', async () => {
    const heard: unknown[] = [];
    const closing = listener((event) => heard.push(event), ContextClosedEvent);
    await failure(() => createContext({ config: [closing, bean('broken', { factory: fail })] }));
    expect(heard).toEqual([]);
  });

  test('a failing listener of the start fails it, and the beans are destroyed', async () => {
    const log: string[] = [];
    const pool = bean('pool', { factory: () => ({ close: () => log.push('destroyed') }) });
    const error = await failure(() =>
      createContext({ config: [pool, listener(fail, ContextStartedEvent)] }),
    );
    expect(error.code).toBe('LISTENER_FAILED');
    expect(log).toEqual(['destroyed']);
  });

  test("in a lazy context, only the application's events build a listener", async () => {
    await withContext({ config: [Audit], lazy: true }, ({ context }) => {
      expect(context.describe().beans).toMatchObject([{ created: false }]);
      context.publishEvent(new Placed());
      expect(context.getBean(Audit).all).toEqual([new Placed()]);
    });
  });

  test("a parent hears its child's events, but not its start or close, nor the reverse", async () => {
    await withContext(
      { config: [Audit], fixtures: { audit: Audit } },
      async ({ context: parent, audit }) => {
        const heard: unknown[] = [];
        audit.all.length = 0;
        const child = await createContext({
          parent,
          config: [listener((event) => heard.push(event))],
        });
        child.publishEvent(new Placed(1));
        parent.publishEvent(new Placed(2));
        await child.close();
        expect(audit.all).toEqual([new Placed(1), new Placed(2)]);
        expect(heard).toEqual([new Placed(1)]);
      },
    );
  });
});

describe('events in tests', () => {
  const test = contextTest({
    config: [Orders, Audit],
    fixtures: { orders: Orders, events: recordEvents() },
  });

  test.for([1, 2])(
    'recordEvents holds only the events of test %i',
    (id, { orders, events, context }) => {
      orders.place(id);
      context.publishEvent(new RushPlaced(9));
      context.publishEvent(new Cancelled());
      expect(events.ofType(Placed).map((event) => event.id)).toEqual([id, 9]);
      expect(events.ofType(ContextStartedEvent)[0]?.context).toBe(context);
      expect(events.all).toHaveLength(4);
      events.clear();
      expect(events.all).toEqual([]);
    },
  );

  test.with({ config: [listener(fail)] })(
    'records an event whose listener throws',
    ({ orders, events }) => {
      expect(() => orders.place(1)).toThrow(RangeError);
      expect(events.ofType(Placed)).toHaveLength(1);
    },
  );

  test.with({ eventExecutor: () => {} })(
    'records whatever the executor does',
    ({ orders, events }) => {
      orders.place(1);
      expect(events.ofType(Placed)).toHaveLength(1);
    },
  );

  test.with({ fixtures: { audit: mockBean(Audit) } })(
    'a mock of a listener receives the calls',
    ({ orders, audit }) => {
      orders.place(3);
      expect(audit.onPlaced.mock.calls).toEqual([[new Placed(3)]]);
    },
  );

  test.with({ fixtures: { publisher: mockBean(EventPublisher) } })(
    'the publisher can be mocked',
    ({ orders, publisher, events }) => {
      orders.place(3);
      expect(publisher.publishEvent.mock.calls).toEqual([[new Placed(3)]]);
      expect(events.ofType(Placed)).toEqual([]);
    },
  );
});
