import { Injectable, Logger } from '@nestjs/common';
import { CqrsModule, EventBus } from '@nestjs/cqrs';
import { EventEmitter2, EventEmitterModule } from '@nestjs/event-emitter';
import { nestApp, nestLogger, nestModule } from 'beanbed/nest';
import { recordEvents, spyBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { failure } from './support.js';

class Sold {}

@Injectable()
class Shop {
  private readonly logger = new Logger('Shop');
  constructor(
    readonly emitter: EventEmitter2,
    readonly bus: EventBus,
  ) {
    this.logger.debug('built');
  }
  onApplicationBootstrap() {
    this.emitter.emit('opened');
  }
  complain() {
    this.logger.error('no change', new Error().stack);
    Logger.warn({ left: 0 }, 'Stock');
    new Logger().error('bare', new Error().stack);
  }
}

const config = [
  nestModule({ imports: [EventEmitterModule.forRoot(), CqrsModule], providers: [Shop] }),
];

describe.each([false, true])('with lazy: %s', (lazy) => {
  test('recordEvents() hears the emitter, the event bus and the context, in order', async () => {
    const [one, two, three, four] = Array.from({ length: 4 }, () => new Sold());
    const fixtures = { shop: Shop, events: recordEvents(), spy: spyBean(EventEmitter2) };
    const all = await withContext(
      { config, lazy, fixtures },
      async ({ shop, events, spy, context }) => {
        expect(events.all).toContain('opened');
        events.clear();
        expect(shop.emitter.emit('sold', one)).toBe(false);
        await shop.emitter.emitAsync('sold', two);
        shop.bus.publishAll([three!]);
        context.publishEvent(four);
        expect(events.ofType(Sold).map((it) => [one, two, three, four].indexOf(it))).toEqual([
          0, 1, 2, 3,
        ]);
        expect(spy.emit).toHaveBeenCalledWith('sold', one);
        return events;
      },
    );
    // An emitter may outlive its test, as it does where it is a useValue.
    await withContext({ config, lazy, fixtures: { shop: Shop } }, ({ shop }) =>
      shop.emitter.emit('sold', one),
    );
    expect(all.ofType(Sold)).toHaveLength(4);
  });

  test("nestLogger() has the application's entries, and not those of Nest's start", () =>
    withContext(
      { config, lazy, fixtures: { shop: Shop, app: nestApp(), logs: nestLogger() } },
      ({ shop, logs }) => {
        shop.complain();
        expect(logs.entries).toEqual([
          { level: 'debug', message: 'built', context: 'Shop' },
          { level: 'error', message: 'no change', context: 'Shop' },
          { level: 'warn', message: { left: 0 }, context: 'Stock' },
          { level: 'error', message: 'bare', context: undefined },
        ]);
      },
    ));
});

test("nestLogger() hears beside the application's own logger, and stops with its test", async () => {
  const heard: unknown[] = [];
  const logger = { log() {}, error() {}, warn: (text) => heard.push(text) };
  const fixtures = { app: nestApp({ options: { logger } }), logs: nestLogger() };
  const { entries } = await withContext(
    { config, fixtures },
    ({ logs }) => (Logger.warn('both'), logs),
  );
  await withContext({ config }, () => Logger.warn('later'));
  expect([heard, entries.map(({ message }) => message)]).toEqual([['both'], ['built', 'both']]);
});

test('two tests cannot have nestLogger() at once', () => {
  const options = { config, fixtures: { logs: nestLogger() } };
  return withContext(options, async () => {
    expect((await failure(withContext(options, () => {}))).message).toContain('another is open');
  });
});
