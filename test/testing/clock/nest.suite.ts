import { bean, token } from 'beanbed';
import { nestApp, nestModule } from 'beanbed/nest';
import { fakeClock, replaceBean, withContext } from '#adapter';
import { expect, mocker, test } from '#runner';

const realSetTimeout = setTimeout;
const realSleep = (ms: number) => new Promise((resolve) => realSetTimeout(resolve, ms));
const DAY = 86_400_000;

const providing = (useFactory: () => unknown) =>
  nestModule({ providers: [{ provide: 'service', useFactory }] });

test("a provider's teardown that waits for real work leaves tomorrow's timer alone", async () => {
  const daily = mocker.fn();
  const closed = mocker.fn();
  const service = () => {
    setTimeout(daily, DAY);
    return { onModuleDestroy: () => realSleep(40).then(closed) };
  };
  await withContext({ config: [providing(service)], fixtures: { clock: fakeClock() } }, () => {});
  expect([closed.mock.calls.length, daily.mock.calls.length]).toEqual([1, 0]);
});

test("a provider's teardown that waits for an earlier timer ends", async () => {
  const closed = mocker.fn();
  const service = () => {
    const flushed = new Promise((resolve) => setTimeout(resolve, DAY));
    return { onModuleDestroy: () => flushed.then(closed) };
  };
  await withContext({ config: [providing(service)], fixtures: { clock: fakeClock() } }, () => {});
  expect(closed).toHaveBeenCalledTimes(1);
});

test('an application answers when only the date is fake', () =>
  withContext(
    {
      config: [providing(() => ({}))],
      fixtures: { clock: fakeClock({ now: 0, toFake: ['Date'] }), app: nestApp() },
    },
    async ({ app }) => {
      const response = await fetch(`${await app.getUrl()}/missing`);
      expect([response.status, Date.now()]).toEqual([404, 0]);
    },
  ));

test("a shared lazy bean that a provider's replacement takes starts in real time", () => {
  const StartedAt = token<number>('StartedAt');
  const before = Date.now();
  return withContext(
    {
      shared: {
        config: [
          bean(StartedAt, { lazy: true, factory: () => realSleep(1).then(() => Date.now()) }),
        ],
      },
      config: [providing(() => ({}))],
      fixtures: {
        clock: fakeClock({ now: 0 }),
        service: replaceBean('service', {
          inject: [StartedAt],
          factory: (shared) => ({ shared, own: Date.now() }),
        }),
      },
    },
    ({ service }) => {
      expect(service).toMatchObject({ own: 0 });
      expect((service as { shared: number }).shared).toBeGreaterThanOrEqual(before);
    },
  );
});
