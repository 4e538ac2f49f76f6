import type { INestApplicationContext } from '@nestjs/common';
import type { Key } from '../../src/definition/key.js';
import type { BeanError } from '../../src/errors/bean-error.js';
import { errorFrom, type Problem } from '../../src/errors/problem.js';
import { teardownError, withCleanupFailures } from '../../src/errors/teardown.js';
import type { Observer } from '../../src/definition/observer.js';
import { nextTurn } from '../../src/support/timers.js';
import { ignore } from '../../src/support/values.js';
import type { Application, Target } from '../../src/testing/driver.js';
import { withRealImmediates } from '../../src/testing/fake-timers.js';
import { fixtureFailed } from '../../src/testing/setup.js';
import type { Override } from '../../src/wiring/graph.js';
import { Callbacks } from './callbacks.js';
import { NestContext, type Running } from './context.js';
import { fence, leftToTiming, refuseLazyLoading } from './fence.js';
import { Fetcher } from './fetcher.js';
import { createApp, dropConnections, listen } from './http.js';
import { Live } from './internals.js';
import { followMiddleware } from './middleware.js';
import { declaresUse, labelOfToken, typeOf, type Part, type Unit } from './model.js';
import type { Plan } from './plan.js';
import { explainUnknown } from './problems.js';
import { Recipes } from './recipes.js';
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
  private closeNest: (() => Promise<void>) | undefined;
  private restoreImmediates: () => void = ignore;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly making: Making) {
    const { plan, own, callbackTimeout } = making;
    const { wiring, slice, lazy } = (this.plan = plan);
    const isContested = (part: Part): boolean =>
      wiring.linksOf(part).some(({ contested }) => contested);
    this.callbacks = new Callbacks(callbackTimeout, () => void this.closeLatecomers());
    this.live = new Live(wiring.graph.blueprint, {
      units: slice.modules(),
      kept: slice.kept,
      pinned:
        lazy && [...slice.kept].some(isContested)
          ? (part, token) => this.pinned(part, token)
          : undefined,
      making: (part, instance, byFactory) => this.callbacks.making(part, instance, byFactory),
      loadingLazily: () => (lazy ? refuseLazyLoading() : undefined),
      loadedLazily: (parts) => this.override(parts),
    });
    this.recipes = new Recipes(this.live, wiring, own.context);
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

  async close(): Promise<void> {
    await (this.closing ??= this.shutDown());
    const failures = this.callbacks.failures.splice(0);
    if (failures.length > 0) throw teardownError('The application did not close cleanly', failures);
  }

  isCreated(part: Part): boolean {
    return !!this.closeNest && !!this.live.singleton(part);
  }

  /** What an override has ended up on. For middleware, that is known once the application runs. */
  targetOf(override: Override): Target {
    const { wiring, slice } = this.plan;
    const parts = (): Part[] =>
      (wiring.targets.get(override) ?? []).filter((it) => slice.kept.has(it));
    const [first] = wiring.targets.get(override) ?? [];
    return {
      id: first ?? override.key,
      type: first ? typeOf(first) : (override.key as never),
      get scope(): string {
        const scopes = parts().map((part) => wiring.scopeOf(part));
        return scopes.includes('singleton') ? 'singleton' : (scopes[0] ?? 'singleton');
      },
      get: () => this.recipes.objectOf(override, parts()[0]!),
    };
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
    const { live, callbacks, plan } = this;
    const { own, http } = this.making;
    if (http) this.restoreImmediates = withRealImmediates();
    await own.start(beforeCleanup);
    await live.fill(this.making.observer);
    for (const part of new Set([...plan.wiring.replacements.keys(), ...plan.wiring.wraps.keys()]))
      if (plan.slice.kept.has(part)) this.recipes.install(part);
    if (plan.lazy) for (const unit of plan.slice.modules()) fence(live.refOf(unit), plan, unit);
    this.adopt(live.testing);
    await callbacks.step('Nest could not build the application', () => live.build());
    const unsure = plan.lazy ? leftToTiming(plan, live) : [];
    if (unsure.length > 0) this.making.refuse(unsure);
    if (http) await this.serve(http);
    else await callbacks.step('Nest could not start the application', () => live.testing.init());
  }

  private async serve(wish: AppWish): Promise<void> {
    const { live, callbacks, plan, recipes, making } = this;
    const { wiring } = plan;
    const app = await createApp(live, wish).catch((error: unknown) => {
      throw fixtureFailed(wish.fixture, error);
    });
    this.adopt(app);
    live.guardDisposal(app, async (dispose) => {
      await callbacks.closing(
        () => 'Closing the HTTP server failed',
        () => {
          const disposing = dispose();
          dropConnections(app);
          return disposing;
        },
      );
    });
    Object.defineProperty(app, 'close', {
      value: () => this.close(),
      configurable: true,
      writable: true,
    });
    if (plan.lazy) fence(app, plan);
    const askers = [...plan.overrides.map((it) => ({ ...it, token: it.key })), ...making.fetches];
    const named = new Set(askers.map(({ token }) => token));

    if (plan.lazy || [...named].some(declaresUse))
      followMiddleware({ plan, live, recipes, named, refuse: making.refuse });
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
    const close = context.close.bind(context);
    this.closeNest = async () => {
      lookAgain();
      await close().catch((cause: unknown) =>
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

  private async shutDown(): Promise<void> {
    const { callbacks } = this;
    callbacks.stop();
    const own = this.making.own;
    const closeOwn = (): Promise<void> =>
      own
        .close()
        .catch((error: BeanError) => void callbacks.failures.push(...(error.problems ?? [error])));
    // A start that has not reached Nest ends sooner for that.
    await Promise.all([this.starting?.catch(ignore), this.closeNest ? undefined : closeOwn()]);
    await this.closeNest?.();
    await this.recipes.surroundings.end((doing, work) => callbacks.closing(doing, work));
    this.closed = true;
    this.live.release();
    await closeOwn();
    this.restoreImmediates();
  }

  private async closeLatecomers(): Promise<void> {
    await nextTurn();
    await (this.closing = this.closing?.then(this.closeNest));
  }

  private pinned(part: Part, token: unknown): Unit | undefined {
    const link = this.plan.wiring.linksOf(part).find(({ need }) => need.token === token);
    return link?.contested ? link.sight?.part.unit : undefined;
  }

  private async override(parts: readonly Part[]): Promise<void> {
    const { wiring, overrides } = this.plan;
    for (const part of parts) {
      const own = overrides.filter(({ key }) => key === part.token && part.kind !== 'builtin');
      if (own.length === 0) continue;
      await wiring.overrideLate(part, own);
      this.recipes.install(part);
    }
  }
}

const NOT_APPLIED =
  'No module applies it as middleware. Name a class that one does, or remove the fixture.';
