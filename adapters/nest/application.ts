import type { INestApplication, INestApplicationContext } from '@nestjs/common';
import type { Key } from '../../src/definition/key.js';
import type { BeanError } from '../../src/errors/bean-error.js';
import { errorFrom, type Problem } from '../../src/errors/problem.js';
import { teardownError, withCleanupFailures } from '../../src/errors/teardown.js';
import type { Observer } from '../../src/definition/observer.js';
import { nextTurn } from '../../src/support/timers.js';
import { ignore } from '../../src/support/values.js';
import type { Application, Target } from '../../src/testing/driver.js';
import { withRealImmediates } from '../../src/testing/fake-timers.js';
import type { Override } from '../../src/wiring/graph.js';
import { Callbacks } from './callbacks.js';
import { explainFailure } from './chain.js';
import { isPartial, overriddenIn, pinsOf, promisedIn } from './contents.js';
import { NestContext, type Running } from './context.js';
import { fence, leftToTiming, refuseLazyLoading } from './fence.js';
import { Fetcher } from './fetcher.js';
import { closeServerPromptly, listen, prepareApp } from './http.js';
import { Live } from './internals.js';
import { followMiddleware } from './middleware.js';
import { labelOfToken, type Part } from './model.js';
import type { Plan } from './plan.js';
import { explainUnknown } from './problems.js';
import { Recipes } from './recipes.js';
import { targetOf, unusedOverrides } from './targets.js';
import type { AppWish, FetchWish } from './wishes.js';

/** What a Nest application is made from. */
export interface Making {
  readonly plan: Plan;
  readonly own: Application;
  readonly http: AppWish | undefined;
  readonly fetches: readonly FetchWish[];
  readonly callbackTimeout: number;
  readonly observer: Observer | undefined;
  refuse(problems: readonly Problem[]): never;
}

/** One test's Nest application, from its start to its end. */
export class NestApplication implements Running {
  readonly plan: Plan;
  readonly context: NestContext;
  readonly fetcher: Fetcher;
  closed = false;
  private readonly live: Live;
  private readonly recipes: Recipes;
  private readonly callbacks: Callbacks;
  /** Closes Nest's side, once there is one. */
  private closeNest: ((signal?: string) => Promise<void>) | undefined;
  private restoreImmediates: () => void = ignore;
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
      loadingLazily: () => (lazy ? refuseLazyLoading() : undefined),
      loadedLazily: (parts) => this.override(parts),
    });
    this.recipes = new Recipes(this.live, plan, own.context);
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

  /** What a fixture has put in the place of a token. */
  replacement(key: Key, mocked: readonly Key[]): unknown {
    const { wiring } = this.plan;
    const parts = wiring.matching(key);
    if (parts.some((part) => wiring.replacements.has(part))) return this.context.getBean(key);
    if (parts.length === 0 && typeof key !== 'symbol')
      return this.making.own.replacement(key, mocked);
    const label = labelOfToken(key);
    throw errorFrom({
      code: 'NO_SUCH_BEAN',
      headline: `No mock of ${label}: ${parts[0] ? 'the application has the real provider' : 'no provider depends on it, or autoMock is not set'}`,
      rows: mocked.map((other) => ({ label: 'mocked', text: labelOfToken(other) })),
      advice: `Add mockBean(${label}) to the fixtures.`,
    });
  }

  private async run(beforeCleanup: () => Promise<void>): Promise<void> {
    const { live, callbacks, plan, recipes } = this;
    const { own, http } = this.making;
    if (http) this.restoreImmediates = withRealImmediates();
    await own.start(beforeCleanup);
    const createApp = http && (await prepareApp(live, http));
    await live.fill(this.making.observer);
    for (const part of overriddenIn(plan)) recipes.install(part);
    const isClosing = (): boolean => !!this.closing;
    for (const unit of isPartial(plan) ? plan.slice.modules() : [])
      fence(live.refOf(unit), plan, { unit, isClosing });
    this.adopt(live.testing);
    await callbacks.step('Nest could not build the application', () => {
      for (const part of promisedIn(plan))
        callbacks.making(() => part, part.recipe as Promise<unknown>, 'promise', true);
      return live.build();
    });
    const unsure = plan.lazy ? leftToTiming(plan, live) : [];
    if (unsure.length > 0) this.making.refuse(unsure);
    recipes.exposure.expose();
    if (createApp) await this.serve(http, createApp());
    else await callbacks.step('Nest could not start the application', () => live.testing.init());
    recipes.exposure.restore();
    this.started = true;
  }

  private async serve(wish: AppWish, app: INestApplication): Promise<void> {
    const { live, callbacks, plan, recipes, making } = this;
    const { wiring } = plan;
    this.adopt(app);
    closeServerPromptly(app, live, callbacks);
    const close = (signal?: string): Promise<void> => this.close(signal);
    Object.defineProperty(app, 'close', { value: close, configurable: true, writable: true });
    if (isPartial(plan)) fence(app, plan);
    const overrides = plan.overrides.filter((it) => !plan.deferred.includes(it));
    const askers = [...overrides.map((it) => ({ ...it, token: it.key })), ...making.fetches];
    const named = new Set(askers.map(({ token }) => token));
    followMiddleware({ plan, live, recipes, callbacks, named, refuse: making.refuse });
    live.watchMiddleware(app);
    await callbacks.step('', async () => {
      await callbacks.starting(
        () => `The fixture "${wish.fixture}" failed in configure()`,
        () => wish.configure?.(app as never),
      );
    });
    await callbacks.step('Nest could not start the application', () => app.init());
    const idle = askers.filter(({ token }) => wiring.matching(token).length === 0);
    if (idle.length > 0)
      making.refuse(idle.map((it) => explainUnknown(wiring.graph, it.token, it, NOT_APPLIED)));
    // Not interrupted, or the server could begin to listen after it was closed.
    await listen(app);
    wish.app = app;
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
    await this.closeNest?.(signal);
    await this.recipes.surroundings.end((doing, work) => callbacks.closing(doing, work));
    if (this.started) callbacks.failures.push(...unusedOverrides(this.plan).map(errorFrom));
    this.closed = true;
    this.live.release();
    await closeOwn();
    this.restoreImmediates();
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

const NOT_APPLIED =
  'No module applies it as middleware. Name a class that one does, or remove the fixture.';
