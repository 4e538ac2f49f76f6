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
import { NestContext, type RunningApplication } from './context.js';
import { recordEventsOf } from './events.js';
import { guardModuleRef, racesIn, refuseLazyLoading } from './slices/guards.js';
import { Fetcher } from './fetcher.js';
import { prepareApp } from './servers/http.js';
import { TestContainer } from './internals.js';
import type { ProviderNode } from './graph/model.js';
import { snapshotStrategies } from './settings/passport.js';
import type { Plan } from './plan/plan.js';
import { OverrideInstaller } from './overrides/installer.js';
import { serveHttp, serveMessages, type ServerInputs } from './servers/servers.js';
import { shieldShared } from './shared-providers.js';
import { targetOf, unusedOverrides } from './overrides/targets.js';
import type { TestSettings } from './settings/test-settings.js';
import type { AppSpec, FetchSpec, MicroserviceSpec, EntrySpec } from './specs.js';

/** What a Nest application is made from. */
export interface ApplicationInputs {
  readonly plan: Plan;
  readonly own: Application;
  readonly http: AppSpec | undefined;
  readonly microservice: MicroserviceSpec | undefined;
  readonly fetches: readonly FetchSpec[];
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
export class NestApplication implements RunningApplication {
  readonly plan: Plan;
  readonly context: NestContext;
  readonly fetcher: Fetcher;
  readonly isShared: boolean;
  closed = false;
  private readonly testContainer: TestContainer;
  private readonly installer: OverrideInstaller;
  private readonly callbacks: Callbacks;
  /** Closes Nest's side, once there is one. */
  private closeNest: ((signal?: string) => Promise<void>) | undefined;
  private readonly adjusted: Iterable<ProviderNode>;
  private readonly beforeClose: (() => unknown)[] = [];
  /** Functions that undo the application's changes to global state. */
  private readonly releases: (() => void)[] = [];
  /** What the fixtures that start a server are to give the test. */
  private readonly servers = new Map<EntrySpec, object>();
  private started = false;
  private starting: Promise<void> | undefined;
  private closing: Promise<void> | undefined;

  constructor(private readonly inputs: ApplicationInputs) {
    const { plan, own, callbackTimeout } = inputs;
    const { wiring, slice, lazy } = (this.plan = plan);
    this.callbacks = new Callbacks(
      callbackTimeout,
      () => void this.closeLateInstances(),
      (node, error) => explainFailure(slice, node, error),
    );
    this.testContainer = new TestContainer(wiring.graph.moduleScan, {
      moduleNodes: slice.modules(),
      kept: slice.kept,
      changed: [...overriddenIn(plan), ...slice.omitted],
      options: inputs.http?.options ?? {},
      pinned: pinsOf(plan),
      onCreation: (...args) => this.callbacks.watchCreation(...args),
      originOf: (node) => originOf(slice, node),
      loadingLazily: () => (lazy ? refuseLazyLoading() : undefined),
      loadedLazily: (nodes) => this.override(nodes),
    });
    const adjusters = inputs.settings.adjusters(plan);
    this.adjusted = adjusters.keys();
    this.isShared = inputs.isShared;
    this.installer = new OverrideInstaller(
      this.testContainer,
      plan,
      own.context,
      inputs.parent,
      adjusters,
    );
    this.fetcher = new Fetcher(plan, this.testContainer, this.installer);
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

  isCreated(node: ProviderNode): boolean {
    return !!this.closeNest && !!this.testContainer.singleton(node);
  }

  targetOf(override: Override): Target {
    return targetOf(this.plan, this.installer, override);
  }

  /** What the test is to get for a fixture's entry, in a one-element array, so that a `then` of its own is not awaited. */
  resultOf(spec: EntrySpec): readonly [unknown] | Promise<readonly [unknown]> {
    if (spec.kind !== 'fetch') return [this.servers.get(spec)];
    const { token, request } = spec;
    const nodes = this.plan.chosen.get(spec) ?? this.fetcher.nodesFor(token, spec);
    return this.fetcher.later(token, nodes, spec, request);
  }

  private async run(beforeCleanup: () => Promise<void>): Promise<void> {
    const { testContainer, callbacks, plan, installer, inputs } = this;
    const { own, http, microservice } = inputs;
    if (http ?? microservice) this.releases.push(withRealImmediates());
    await own.start(beforeCleanup);
    const createApp = http && (await prepareApp(testContainer, http));
    await testContainer.fill(inputs.inspection?.observer);
    this.prepareNodes();
    this.adopt(testContainer.testing);
    await callbacks.step('Nest could not build the application', () => {
      for (const node of promisedIn(plan))
        callbacks.watchCreation(() => node, node.recipe as Promise<unknown>, 'promise', true);
      return testContainer.build();
    });
    const races = plan.lazy ? racesIn(plan, testContainer) : [];
    if (races.length > 0) inputs.refuse(races);
    inputs.settings.checkValidated(plan, testContainer);
    if (inputs.recorders.length > 0)
      this.releases.push(recordEventsOf(plan, testContainer, inputs.recorders));
    installer.exposure.expose();
    const serverInputs: ServerInputs = {
      ...inputs,
      testContainer,
      installer,
      callbacks,
      adopt: (context) => this.adopt(context),
      close: (signal) => this.close(signal),
      beforeClose: (work) => void this.beforeClose.push(work),
    };
    if (createApp) {
      const app = createApp();
      const service = await serveHttp(serverInputs, http, app, microservice);
      this.servers.set(http, app);
      if (service) this.servers.set(microservice!, service);
    } else if (microservice)
      this.servers.set(microservice, await serveMessages(serverInputs, microservice));
    else
      await callbacks.step('Nest could not start the application', () =>
        testContainer.testing.init(),
      );
    installer.exposure.restore();
    this.started = true;
  }

  private prepareNodes(): void {
    const { testContainer, plan, installer, inputs } = this;
    for (const node of new Set([...overriddenIn(plan), ...this.adjusted])) installer.install(node);
    for (const instance of installer.borrowed) inputs.inspection?.spare(instance);
    const isClosing = (): boolean => !!this.closing;
    for (const moduleNode of isPartial(plan) ? plan.slice.modules() : [])
      guardModuleRef(testContainer.refOf(moduleNode), plan, { moduleNode, isClosing });
    shieldShared(plan, testContainer, {
      isBorrowed: (instance) =>
        installer.borrowed.has(installer.activeWrappers.originalOf(instance)),
      // The shared context has run the module's start hooks on a provider, but not on a bean.
      isOffLimits: (owner) => isClosing() || (!this.started && plan.wiring.isShared(owner)),
    });
    this.releases.push(snapshotStrategies(plan, !!inputs.http));
  }

  private adopt(context: INestApplicationContext): void {
    const guardNewInstances = this.testContainer.guardHooks(context, (instance, node) =>
      this.callbacks.guard(instance, node, this.installer),
    );
    const close: (signal?: string) => Promise<void> = context.close.bind(context);
    this.closeNest = async (signal) => {
      guardNewInstances();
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
    const own = this.inputs.own;
    const closeOwn = (): Promise<void> =>
      own
        .close()
        .catch((error: BeanError) => void callbacks.failures.push(...(error.problems ?? [error])));
    // If Nest has built nothing yet, closing beanbed's own container is what interrupts the start.
    await Promise.all([this.starting?.catch(ignore), this.closeNest ? undefined : closeOwn()]);
    for (const work of this.beforeClose)
      await callbacks.closing(() => 'Closing the microservice failed', work);
    await this.closeNest?.(signal);
    await this.installer.activeWrappers.end((doing, work) => callbacks.closing(doing, work));
    if (this.started) callbacks.failures.push(...unusedOverrides(this.plan).map(errorFrom));
    this.closed = true;
    this.testContainer.release();
    await closeOwn();
    for (const release of this.releases) release();
  }

  private async closeLateInstances(): Promise<void> {
    await nextTurn();
    await (this.closing = this.closing?.then(() => this.closeNest?.()));
  }

  private async override(nodes: readonly ProviderNode[]): Promise<void> {
    const { wiring, overrides } = this.plan;
    await wiring.admit(nodes, overrides);
    if (wiring.problems.length > 0) this.inputs.refuse(wiring.problems.splice(0));
    for (const node of nodes) this.installer.install(node);
  }
}
