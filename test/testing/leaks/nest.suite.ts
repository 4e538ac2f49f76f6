import { Controller, Get, Injectable, Scope, type INestApplication } from '@nestjs/common';
import { Interval, ScheduleModule } from '@nestjs/schedule';
import { nestApp, nestModule } from 'beanbed/nest';
import { noLeaks, openContext, spyBean } from '#adapter';
import { expect, test } from '#runner';
import { leaksIn, leaksOf, pause, tidyUp, timer } from './support.js';
import { moduleOf } from '../../adapters/nest/support.js';

tidyUp();
const idle = () => undefined;
const interval = (name: string, mark: string) =>
  `${name} in App left an interval of 5000 ms open @ ${mark}`;
const app = (metadata: Parameters<typeof moduleOf>[1]) => [nestModule(moduleOf('App', metadata))];

@Injectable()
class Jobs {
  async start() {
    await pause();
    timer(setInterval(idle, 5000)); // method
  }
}

test('providers leak from constructors, factories, hooks and methods', async () => {
  @Injectable()
  class Eager {
    constructor() {
      timer(setInterval(idle, 5000)); // constructor
    }
    async onModuleInit() {
      await pause();
      timer(setInterval(idle, 5000)); // hook
    }
  }
  const useFactory = async () => {
    await pause();
    return [timer(setInterval(idle, 5000))]; // factory
  };
  const config = app({ providers: [Eager, Jobs, { provide: 'made', useFactory }] });
  for (const fixtures of [{}, { jobs: spyBean(Jobs) }] as const) {
    const leaks = await leaksOf({ config, fixtures: fixtures as never }, async ({ context }) => {
      await context.getBean(Jobs).start();
      await new Jobs().start();
    });
    expect(leaks).toEqual([
      interval('Eager', 'constructor'),
      interval('made', 'factory'),
      interval('Eager', 'hook'),
      interval('Jobs', 'method'),
    ]);
  }
});

test("a request's controller leaks, and the application's server does not", async () => {
  @Controller({ scope: Scope.REQUEST })
  class Routes {
    constructor(readonly jobs: Jobs) {}
    @Get()
    async get() {
      await this.jobs.start();
      timer(setInterval(idle, 5000)); // route
    }
  }
  const config = app({ providers: [Jobs], controllers: [Routes] });
  const leaks = await leaksOf({ config, fixtures: { app: nestApp() } }, async (values) => {
    await fetch(await (values as unknown as { app: INestApplication }).app.getUrl());
  });
  expect(leaks).toEqual([interval('Jobs', 'method'), interval('Routes', 'route')]);
});

test('@nestjs/schedule clears its timers, but not those of its jobs', async () => {
  let ran: () => void;
  const running = new Promise<void>((resolve) => (ran = resolve));
  @Injectable()
  class Ticker {
    private started = false;
    @Interval(2)
    tick() {
      if (!this.started) timer(setInterval(idle, 5000)); // job
      this.started = true;
      ran();
    }
  }
  const config = app({ imports: [ScheduleModule.forRoot()], providers: [Ticker] });
  expect(await leaksOf({ config }, () => running)).toEqual([interval('Ticker', 'job')]);
});

test('concurrent applications of one module answer for their own providers', async () => {
  const options = {
    config: app({ providers: [Jobs] }),
    fixtures: { jobs: Jobs, leaks: noLeaks() },
  };
  const [clean, dirty] = await Promise.all([openContext(options), openContext(options)]);
  await dirty.jobs.start();
  expect(await leaksIn(clean.close())).toEqual([]);
  expect(await leaksIn(dirty.close())).toEqual([interval('Jobs', 'method')]);
});
