import { bean, createContext } from 'beanbed';
import { fakeClock as sinonClock } from 'beanbed/sinon';
import { fakeClock as runnerClock, withContext } from '#adapter';
import { describe, expect, test } from '#runner';

const loadedAt = Date.now();
const sleep = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));

class Heartbeat {
  readonly startedAt = Date.now();
  readonly uptime = performance.now();
  private timer = setTimeout(() => this.beat(), 1);
  private listener = () => {};

  nextBeat() {
    return new Promise<void>((resolve) => (this.listener = resolve));
  }

  close() {
    clearTimeout(this.timer);
  }

  private beat() {
    this.timer = setTimeout(() => this.beat(), 1);
    this.listener();
  }
}

class Monitor {
  readonly startedAt = Date.now();
  constructor(readonly heartbeat: Heartbeat) {}
}

const atOnce = bean(Heartbeat, { lazy: true, destroyMethod: 'close' });
const afterWaiting = bean(Heartbeat, {
  lazy: true,
  destroyMethod: 'close',
  factory: () => sleep(5).then(() => new Heartbeat()),
});

describe.each([
  ["the runner's", runnerClock],
  ["Sinon's", sinonClock],
])("a parent's lazy bean under %s fakeClock", (_, fakeClock) => {
  const clock = fakeClock({ now: 0 });

  test.each([
    ['at once', atOnce],
    ['after waiting', afterWaiting],
  ])("starts %s in real time, while the test's beans stay on the clock", async (_, heartbeat) => {
    const grandparent = await createContext({ config: [heartbeat] });
    const parent = await createContext({ parent: grandparent, config: [] });
    const config = [bean(Monitor, { inject: [Heartbeat] })];
    try {
      await withContext({ parent, config, fixtures: { clock, monitor: Monitor } }, async (f) => {
        expect([f.monitor.startedAt, Date.now(), performance.now()]).toEqual([0, 0, 0]);
        expect(f.monitor.heartbeat.startedAt).toBeGreaterThanOrEqual(loadedAt);
        expect(f.monitor.heartbeat.uptime).toBeGreaterThan(0);
        for (let beats = 0; beats < 3; beats++) await f.monitor.heartbeat.nextBeat();
        expect(Date.now()).toBe(0);
      });
      await grandparent.getBean(Heartbeat).nextBeat();
    } finally {
      await parent.close();
      await grandparent.close();
    }
  });

  test('leaves the test on the clock while the parent itself is asked for it', async () => {
    const parent = await createContext({ config: [afterWaiting] });
    await withContext({ parent, fixtures: { clock } }, async (f) => {
      const building = parent.getBeanAsync(Heartbeat);
      await Promise.all([sleep(60_000), f.clock.advance(60_000)]);
      await (await building).nextBeat();
      expect(Date.now()).toBe(60_000);
    }).finally(() => parent.close());
  });

  test('starts in real time in a shared context', () =>
    withContext(
      { shared: { config: [afterWaiting] }, fixtures: { clock, heartbeat: Heartbeat } },
      ({ heartbeat }) => expect(heartbeat.startedAt).toBeGreaterThanOrEqual(loadedAt),
    ));
});

describe.each([
  ["the runner's", runnerClock],
  ["Sinon's", sinonClock],
])("a parent's prototype under %s fakeClock", (_, fakeClock) => {
  class Order {
    readonly placedAt = Date.now();
    confirmedAt = -1;
    constructor(readonly heartbeat?: Heartbeat) {}
    async confirm() {
      await Promise.resolve();
      this.confirmedAt = Date.now();
    }
  }
  const config = [
    afterWaiting,
    bean(Order, { scope: 'prototype', inject: [Heartbeat], initMethod: 'confirm' }),
    bean('sample', { lazy: true, inject: [Order], factory: (order: Order) => [order] }),
  ];

  test('is on the clock if it is for the test, and the singletons that it needs or that keep it are not', () =>
    withContext(
      { shared: { config }, fixtures: { clock: fakeClock({ now: 7 }) } },
      async ({ context }) => {
        const order = await context.getBeanAsync(Order);
        const [sample] = await context.getBeanAsync<Order[]>('sample');
        expect([order.placedAt, order.confirmedAt]).toEqual([7, 7]);
        expect(Math.min(order.heartbeat!.startedAt, sample!.placedAt)).toBeGreaterThanOrEqual(
          loadedAt,
        );
      },
    ));
});
