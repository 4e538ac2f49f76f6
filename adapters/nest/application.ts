import type { INestApplicationContext } from '@nestjs/common';
import type { ApplicationContext } from '../../src/container/context/application-context.js';
import type { BeanError } from '../../src/support/errors/bean-error.js';
import { errorFrom, type Problem } from '../../src/support/errors/problem.js';
import { teardownError, withCleanupFailures } from '../../src/support/errors/teardown.js';
import { nextTurn } from '../../src/support/timers.js';
import { ignore } from '../../src/support/values.js';
import type { Application, Inspection, Target } from '../../src/testing/driver.js';
import { withRealImmediates } from '../../src/testing/clock/fake-timers.js';
import type { Override } from '../../src/container/wiring/graph.js';
import { Callbacks } from './callbacks.js';
import { explainFailure, originOf } from './plan/chain.js';
import { isPartial, overriddenIn, pinsOf, promisedIn } from './plan/contents.js';
import { NestContext, type Running } from './context.js';
import { recordEventsOf } from './events.js';
import { fence, leftToTiming, refuseLazyLoading } from './slices/fence.js';
import { Fetcher } from './fetcher.js';
import { prepareApp } from './servers/http.js';
import { Live } from './internals.js';
import type { Part } from './graph/model.js';
import { holdStrategies } from './settings/passport.js';
import type { Plan } from './plan/plan.js';
import { Recipes } from './overrides/recipes.js';
import { serveHttp, serveMessages, type Serving } from './servers/servers.js';
import { shieldShared } from './shared-providers.js';
import { targetOf, unusedOverrides } from './overrides/targets.js';
import type { TestSettings } from './settings/test-settings.js';
import type { AppWish, FetchWish, MicroserviceWish, Wish } from './wishes.js';

/** What a Nest application is made from. */
export interface Making {
  readonly plan: Plan;
  readonly own: Application;
  readonly http: AppWish | undefined;
  readonly microservice: MicroserviceWish | undefined;
  readonly fetches: readonly FetchWish[];
  readonly settings: TestSettings;
  readonly recorders: readonly ((event: unknown) => void)[];
  readonly parent: ApplicationContext | undefined;
  /** Whether it is the application of a shared context. */
  readonly isShared: boolean;
  readonly callbackTimeout: number;
  readonly inspection: Inspection | undefined;
  refuse(problems: readonly Problem[]): never;
}

/** One test's Nest application, from its start to its end. */
export class NestApplication implements Running {
  readonly plan: Plan;
  readonly context: NestContext;
  readonly fetcher: Fetcher;
  readonly isShared: boolean;
  closed = false;
  private readonly live: Live;
  private readonly recipes: Recipes;
  private readonly callbacks: Callbacks;
  /** Closes Nest's side, once there is one. */
  private closeNest: ((signal?: string) => Promise<void>) | undefined;
  private readonly adjusted: Iterable<Part>;
  private readonly beforeClose: (() => unknown)[] = [];
  /** Take back what the application has changed outside itself. */
  private readonly releases: (() => void)[] = [];
  /** What the fixtures that start a server are to give the test. */
  private readonly servers = new Map<Wish, object>();
  private started = false;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly making: Making) {
    const { plan, own, callbackTimeout } = making;
    const { wiring, slice, lazy } = (this.plan = plan);
    this.callbacks = new Callbacks(
      callbackTimeout,
      () => void this.closeLatecomers(),
      (part, error) => explainFailure(slice, part, error),
    );
    this.live = new Live(wiring.graph.blueprint, {
      units: slice.modules(),
      kept: slice.kept,
      changed: [...overriddenIn(plan), ...slice.omitted],
      options: making.http?.options ?? {},
      pinned: pinsOf(plan),
      making: (...args) => this.callbacks.making(...args),
      originOf: (part) => originOf(slice, part),
      loadingLazily: () => (lazy ? refuseLazyLoading() : undefined),
      loadedLazily: (parts) => this.override(parts),
    });
    const adjusters = making.settings.adjusters(plan);
    this.adjusted = adjusters.keys();
    this.isShared = making.isShared;
    this.recipes = new Recipes(this.live, plan, own.context, making.parent, adjusters);
    this.fetcher = new Fetcher(plan, this.live, this.recipes);
    this.context = new NestContext(this, own.context);
  }

  /** If it fails, it calls `beforeCleanup` and then closes what it had built. */
  async start(beforeCleanup: () => Promise<void>): Promise<void> {
    try {
      await (this.starting = this.run(beforeCleanup));
    } catch (error) {
      if (this.closing) throw error;
      await beforeCleanup();
      await (this.closing ??= this.shutDown());
      throw withCleanupFailures(error, this.callbacks.failures.splice(0));
    }
  }

  async close(signal?: string): Promise<void> {
    await (this.closing ??= this.shutDown(signal));
    const failures = this.callbacks.failures.splice(0);
    if (failures.length > 0) throw teardownError('The application did not close cleanly', failures);
  }

  isCreated(part: Part): boolean {
    return !!this.closeNest && !!this.live.singleton(part);
  }

  targetOf(override: Override): Target {
    return targetOf(this.plan, this.recipes, override);
  }

  /** What the test is to get for a fixture's entry, in a box. */
  resultOf(wish: Wish): readonly [unknown] | Promise<readonly [unknown]> {
    if (wish.kind !== 'fetch') return [this.servers.get(wish)];
    const { token, request } = wish;
    const parts = this.plan.chosen.get(wish) ?? this.fetcher.partsFor(token, wish);
    return this.fetcher.later(token, parts, wish, request);
  }

  private async run(beforeCleanup: () => Promise<void>): Promise<void> {
    const { live, callbacks, plan, recipes, making } = this;
    const { own, http, microservice } = making;
    if (http ?? microservice) this.releases.push(withRealImmediates());
    await own.start(beforeCleanup);
    const createApp = http && (await prepareApp(live, http));
    await live.fill(making.inspection?.observer);
    this.prepareParts();
    this.adopt(live.testing);
    await callbacks.step('Nest could not build the application', () => {
      for (const part of promisedIn(plan))
        callbacks.making(() => part, part.recipe as Promise<unknown>, 'promise', true);
      return live.build();
    });
    const unsure = plan.lazy ? leftToTiming(plan, live) : [];
    if (unsure.length > 0) making.refuse(unsure);
    making.settings.checkValidated(plan, live);
    if (making.recorders.length > 0)
      this.releases.push(recordEventsOf(plan, live, making.recorders));
    recipes.exposure.expose();
    const serving: Serving = {
      ...making,
      live,
      recipes,
      callbacks,
      adopt: (context) => this.adopt(context),
      close: (signal) => this.close(signal),
      beforeClose: (work) => void this.beforeClose.push(work),
    };
    if (createApp) {
      const app = createApp();
      const service = await serveHttp(serving, http, app, microservice);
      this.servers.set(http, app);
      if (service) this.servers.set(microservice!, service);
    } else if (microservice)
      this.servers.set(microservice, await serveMessages(serving, microservice));
    else await callbacks.step('Nest could not start the application', () => live.testing.init());
    recipes.exposure.restore();
    this.started = true;
  }

  private prepareParts(): void {
    const { live, plan, recipes, making } = this;
    for (const part of new Set([...overriddenIn(plan), ...this.adjusted])) recipes.install(part);
    for (const instance of recipes.borrowed) making.inspection?.spare(instance);
    const isClosing = (): boolean => !!this.closing;
    for (const unit of isPartial(plan) ? plan.slice.modules() : [])
      fence(live.refOf(unit), plan, { unit, isClosing });
    shieldShared(plan, live, {
      isBorrowed: (instance) => recipes.borrowed.has(recipes.surroundings.originalOf(instance)),
      // The shared context has run the module's start hooks on a provider, but not on a bean.
      isOffLimits: (owner) => isClosing() || (!this.started && plan.wiring.isShared(owner)),
    });
    this.releases.push(holdStrategies(plan, !!making.http));
  }

  private adopt(context: INestApplicationContext): void {
    const lookAgain = this.live.guardHooks(context, (instance, part) =>
      this.callbacks.guard(instance, part, this.recipes),
    );
    const close: (signal?: string) => Promise<void> = context.close.bind(context);
    this.closeNest = async (signal) => {
      lookAgain();
      await close(signal).catch((cause: unknown) =>
        this.callbacks.closing(
          () => 'Closing Nest failed',
          () => {
            throw cause;
          },
        ),
      );
      this.callbacks.endRound();
    };
  }

  private async shutDown(signal?: string): Promise<void> {
    const { callbacks } = this;
    callbacks.stop();
    const own = this.making.own;
    const closeOwn = (): Promise<void> =>
      own
        .close()
        .catch((error: BeanError) => void callbacks.failures.push(...(error.problems ?? [error])));
    // A start that has not reached Nest ends sooner for that.
    await Promise.all([this.starting?.catch(ignore), this.closeNest ? undefined : closeOwn()]);
    for (const work of this.beforeClose)
      await callbacks.closing(() => 'Closing the microservice failed', work);
    await this.closeNest?.(signal);
    await this.recipes.surroundings.end((doing, work) => callbacks.closing(doing, work));
    if (this.started) callbacks.failures.push(...unusedOverrides(this.plan).map(errorFrom));
    this.closed = true;
    this.live.release();
    await closeOwn();
    for (const release of this.releases) release();
  }

  private async closeLatecomers(): Promise<void> {
    await nextTurn();
    await (this.closing = this.closing?.then(() => this.closeNest?.()));
  }

  private async override(parts: readonly Part[]): Promise<void> {
    const { wiring, overrides } = this.plan;
    await wiring.admit(parts, overrides);
    if (wiring.problems.length > 0) this.making.refuse(wiring.problems.splice(0));
    for (const part of parts) this.recipes.install(part);
  }
}
