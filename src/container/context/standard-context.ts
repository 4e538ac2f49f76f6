import type { Environment } from '../definition/environment.js';
import { viewOf, type BeanDefinition } from '../definition/extensions.js';
import { A_KEY, isTypeKey, type Key } from '../definition/key.js';
import type { FileResource } from '../environment/resources.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { checkValue, invalidOption, rule } from '../../support/errors/options.js';
import { formatSite } from '../../support/errors/site.js';
import { teardownError, withCleanupFailures } from '../../support/errors/teardown.js';
import { Runtime, type RuntimeOptions, type Setting } from '../runtime/runtime.js';
import { ABSENT } from '../runtime/store.js';
import type { Task } from '../runtime/tasks.js';
import { runAsync, type Routine } from '../../support/routine.js';
import { ignore, isObject } from '../../support/values.js';
import { choose, requestFor } from '../wiring/choose.js';
import { describePlan } from '../wiring/describe.js';
import type { ContextDescription } from '../wiring/description.js';
import { explainFault } from '../wiring/explain.js';
import type { Edge, Node } from '../wiring/graph.js';
import { ApplicationContext } from './application-context.js';
import { EventBus } from './event-bus.js';
import {
  ContextClosedEvent,
  ContextStartedEvent,
  EventPublisher,
  type EventOptions,
} from './events.js';

/** The options that matter while a context runs. */
export interface Settings extends EventOptions, RuntimeOptions {
  /** Builds each singleton when it is first needed, not at start. */
  lazy?: boolean;
}

const A_TYPE_KEY = rule('a class or a token', isTypeKey);

/** The key of a context's runtime. `Symbol.for` lets a parent context come from the other build (ESM or CJS). */
export const RUNTIME = Symbol.for('beanbed.runtime.v1');

/** The runtime behind a context, or `undefined` for anything else. */
export function runtimeOf(context: unknown): Runtime | undefined {
  return isObject(context) ? (context[RUNTIME] as Runtime | undefined) : undefined;
}

/** The implementation of `ApplicationContext` that `createContext` returns. */
export class StandardContext extends ApplicationContext {
  readonly environment: Environment;
  readonly #runtime: Runtime;
  readonly #events: EventBus;
  readonly #lazy: boolean;
  #closing: Promise<void> | undefined;

  constructor(
    { plan, environment, fill, parent }: Pick<Setting, 'plan' | 'environment' | 'fill' | 'parent'>,
    options: Settings,
  ) {
    super();
    const aware: Setting['aware'] = {
      setBeanName: ({ definition }) => definition.name,
      setEnvironment: () => environment,
      // Fetched as a bean, so that a test's mock of EventPublisher applies.
      setApplicationEventPublisher: () => this.getBean(EventPublisher),
      setApplicationContext: () => this,
    };
    this.environment = environment;
    this.#runtime = new Runtime({ plan, environment, fill, parent, options, context: this, aware });
    this.#events = new EventBus(this.#runtime, options);
    this.#lazy = options.lazy ?? false;
  }

  get [RUNTIME](): Runtime {
    return this.#runtime;
  }

  /** Builds the given singletons. If that fails, destroys the beans already initialised. */
  async start(
    roots: readonly Node[],
    beforeCleanup: () => Promise<void> | void = ignore,
  ): Promise<void> {
    const { tasks, disposer } = this.#runtime;
    const task = tasks.start((self) => this.#start(self, roots));
    if (task.state === 'running') await task.ended();
    try {
      task.result();
    } catch (error) {
      if (!this.#closing) await beforeCleanup();
      // If close() was called during the start, its caller gets the teardown failures first.
      await this.#shutDown();
      throw withCleanupFailures(error, disposer.takeFailures());
    }
  }

  getBean<T>(key: Key<T>, ...args: unknown[]): T {
    return this.#runtime.requests.now(this.#edgeFor(key), args) as T;
  }

  async getBeanAsync<T>(key: Key<T>, ...args: unknown[]): Promise<T> {
    return this.#runtime.requests.later(this.#edgeFor(key), args) as Promise<T>;
  }

  getBeansOfType<T>(key: Exclude<Key<T>, string>): Map<string, T> {
    checkValue('The key of getBeansOfType()', key, A_TYPE_KEY);
    const { plan, requests } = this.#runtime;
    const need = { ...requestFor(key), kind: 'map' as const };
    return requests.now(choose(plan.registry, need, undefined)) as Map<string, T>;
  }

  containsBean(key: Key): boolean {
    checkValue('The key of containsBean()', key, A_KEY);
    this.#runtime.phase.requireOpen('look for a bean');
    return this.#runtime.plan.registry.matching(key as string).length > 0;
  }

  getBeanNames(key?: Exclude<Key, string>): string[] {
    if (key !== undefined) checkValue('The key of getBeanNames()', key, A_TYPE_KEY);
    this.#runtime.phase.requireOpen('list the beans');
    const { nodes, registry } = this.#runtime.plan;
    return (key ? registry.matching(key as never) : nodes).map((node) => node.definition.name);
  }

  getBeanDefinition(key: Key): BeanDefinition {
    const edge = this.#edgeFor(key);
    const { plan, reporter } = this.#runtime;
    const [node] = edge.targets;
    if (node) return viewOf(plan.definitionOf(node));
    const faulty = { ...edge, fault: edge.fault ?? ({ kind: 'missing' } as const) };
    const problem = explainFault(plan.registry, faulty, undefined);
    throw reporter.wiringError('Cannot get the definition', [problem]);
  }

  async getResources(
    pattern: string | readonly string[],
    base?: string | URL,
  ): Promise<FileResource[]> {
    this.#runtime.phase.requireOpen('look for resources');
    const { findResources } = await import('../environment/resources.js');
    return findResources(pattern, base, this.environment);
  }

  async destroyBean(instance: unknown): Promise<void> {
    const runtime = this.#runtime;
    runtime.phase.requireOpen('destroy a bean');
    let owner: Runtime | undefined;
    for (let next: Runtime | undefined = runtime; next; next = next.parent)
      if (next.disposer.transient(instance)) owner = next;
    if (!owner) return refuseToDestroy(runtime, instance);
    const disposal = owner.disposer.transient(instance)!;
    if (disposal.node.scope) {
      const { name, scope } = disposal.node.definition;
      throw invalidOption(
        `destroyBean() got ${name}, which lives until its ${scope} ends. Close that scope instance instead.`,
      );
    }
    const failures: BeanError[] = [];
    await runtime.tasks.start(() => owner.disposer.dispose(disposal, failures)).promise();
    if (failures.length > 0) throw teardownError('The bean was not destroyed cleanly', failures);
  }

  publishEvent(event: unknown): void {
    this.#events.publish(event, false);
  }

  async publishEventAsync(event: unknown): Promise<void> {
    await this.#events.publish(event, true)?.promise();
  }

  describe(): ContextDescription {
    const { plan, environment, store, fill } = this.#runtime;
    return describePlan(
      plan,
      environment.activeProfiles,
      (node) => store.get(node) !== ABSENT,
      (site) => formatSite(fill(site)),
      environment.ignoredSettings(),
    );
  }

  async close(): Promise<void> {
    const { tasks, disposer } = this.#runtime;
    const fromCallback = tasks.caller() !== undefined || disposer.inCallback;
    const closing = this.#shutDown();
    // Closing waits for running callbacks, so a callback that waited for it would deadlock.
    if (fromCallback) return;
    await closing;
    const failures = disposer.takeFailures();
    if (failures.length > 0) throw teardownError('The context did not close cleanly', failures);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  *#start(task: Task, roots: readonly Node[]): Routine {
    const { phase } = this.#runtime;
    yield this.#runtime.buildAll(task, roots);
    if (phase.stage !== 'starting') throw phase.closedError('finish starting');
    phase.enter('running');
    yield this.#events.announceStart(task, new ContextStartedEvent(this), !this.#lazy);
  }

  #shutDown(): Promise<void> {
    const { stage } = this.#runtime.phase;
    if (stage === 'starting' || stage === 'running') this.#closing = runAsync(this.#stop());
    return this.#closing ?? Promise.resolve();
  }

  *#stop(): Routine {
    const runtime = this.#runtime;
    const started = runtime.phase.stage === 'running';
    runtime.phase.enter('draining');
    yield runtime.drain();
    if (started && this.#events.isHeard) {
      runtime.tasks.start((task) => this.#events.announceClose(task, new ContextClosedEvent(this)));
      yield runtime.drain();
    }
    yield runtime.destroyAll();
  }

  #edgeFor(key: Key): Edge {
    checkValue('The key of a bean', key, A_KEY);
    return this.#runtime.plan.request(key);
  }
}

function refuseToDestroy({ store, plan }: Runtime, instance: unknown): void {
  const node = plan.nodes[store.beans.indexOf(instance)];
  // A mock or spy may replace a prototype bean that the application still passes to destroyBean(), so allow it.
  if (node && (node.replacedBy || node.interceptedBy.length > 0)) return;
  throw invalidOption(
    node
      ? `destroyBean() got the singleton ${node.definition.name}, which lives until the context closes. Give it the scope 'prototype', or call close().`
      : 'destroyBean() takes an instance of a prototype that this context made, and this is not one.',
  );
}
