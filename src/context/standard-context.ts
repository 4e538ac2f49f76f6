import { viewOf, type BeanDefinition, type BeanPostProcessor } from '../definition/extensions.js';
import { A_KEY, isTypeKey, type Key } from '../definition/key.js';
import type { Environment } from '../definition/environment.js';
import type { FileResource } from '../environment/resources.js';
import type { BeanError } from '../errors/bean-error.js';
import { checkValue, invalidOption, rule } from '../errors/options.js';
import { formatSite } from '../errors/site.js';
import { teardownError, withCleanupFailures } from '../errors/teardown.js';
import { runAsync, type Routine } from '../support/routine.js';
import { ignore, isObject, NONE } from '../support/values.js';
import { choose, requestFor } from '../wiring/choose.js';
import { describePlan, type ContextDescription } from '../wiring/describe.js';
import { explainFault } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import { ApplicationContext } from './application-context.js';
import { ABSENT, type Container } from './container.js';
import { obtain } from './creation.js';
import { provide } from './plain-beans.js';
import { announceStart, publish } from './publishing.js';
import { fetchAsync, fetchNow, type Request } from './requests.js';
import type { Task } from './task.js';
import { dispose, shutDown } from './teardown.js';

const A_TYPE_KEY = rule('a class or a token', isTypeKey);

// A registered symbol, so that a parent may come from the other module format.
const CONTAINER = Symbol.for('beanbed.container.v1');

/** The container behind a context, or `undefined` for anything else. */
export function containerOf(context: unknown): Container | undefined {
  return isObject(context) ? (context[CONTAINER] as Container | undefined) : undefined;
}

/** The `ApplicationContext` that users hold. */
export class StandardContext extends ApplicationContext {
  readonly environment: Environment;
  readonly #container: Container;
  #closing: Promise<void> | undefined;

  constructor(container: Container) {
    super();
    this.environment = container.environment;
    this.#container = container;
    container.context = this;
  }

  get [CONTAINER](): Container {
    return this.#container;
  }

  /** Builds the given singletons. If that fails, destroys what had been initialised. */
  async start(
    roots: readonly Node[],
    beforeCleanup: () => Promise<void> | void = ignore,
  ): Promise<void> {
    const container = this.#container;
    const task = container.tasks.start((self) => buildAll(container, self, roots));
    if (task.state === 'running') await task.ended();
    try {
      task.result();
    } catch (error) {
      if (!this.#closing) await beforeCleanup();
      // Whoever awaits a close() from during the start is first in line for its failures.
      await this.#shutDown();
      throw withCleanupFailures(error, container.failures.splice(0));
    }
  }

  getBean<T>(key: Key<T>, ...args: unknown[]): T {
    return fetchNow(this.#container, this.#request(key, args)) as T;
  }

  async getBeanAsync<T>(key: Key<T>, ...args: unknown[]): Promise<T> {
    return fetchAsync(this.#container, this.#request(key, args)) as Promise<T>;
  }

  getBeansOfType<T>(key: Exclude<Key<T>, string>): Map<string, T> {
    checkValue('The key of getBeansOfType()', key, A_TYPE_KEY);
    const need = { ...requestFor(key), kind: 'map' as const };
    const edge = choose(this.#container.plan.registry, need, undefined);
    return fetchNow(this.#container, { edge, args: NONE }) as Map<string, T>;
  }

  containsBean(key: Key): boolean {
    checkValue('The key of containsBean()', key, A_KEY);
    this.#container.requireOpen('look for a bean');
    return this.#container.plan.registry.matching(key as string).length > 0;
  }

  getBeanNames(key?: Exclude<Key, string>): string[] {
    if (key !== undefined) checkValue('The key of getBeanNames()', key, A_TYPE_KEY);
    this.#container.requireOpen('list the beans');
    const { nodes, registry } = this.#container.plan;
    return (key ? registry.matching(key as never) : nodes).map((node) => node.definition.name);
  }

  getBeanDefinition(key: Key): BeanDefinition {
    const { edge } = this.#request(key, []);
    const { plan } = this.#container;
    const [node] = edge.targets;
    if (node) return viewOf(node.definition);
    const problem = explainFault(
      plan.registry,
      { ...edge, fault: edge.fault ?? { kind: 'missing' } },
      undefined,
    );
    throw this.#container.wiringError('Cannot get the definition', [problem]);
  }

  async getResources(
    pattern: string | readonly string[],
    base?: string | URL,
  ): Promise<FileResource[]> {
    this.#container.requireOpen('look for resources');
    const { findResources } = await import('../environment/resources.js');
    return findResources(pattern, base, this.environment);
  }

  async destroyBean(instance: unknown): Promise<void> {
    const container = this.#container;
    container.requireOpen('destroy a bean');
    let owner: Container | undefined;
    for (let next: Container | undefined = container; next; next = next.parent) {
      if (next.notes.transients.has(instance as object)) owner = next;
    }
    if (!owner) return refuseToDestroy(container, instance);
    const disposal = owner.notes.transients.get(instance as object)!;
    if (disposal.node.scope) {
      const { name, scope } = disposal.node.definition;
      throw invalidOption(
        `destroyBean() got ${name}, which lives until its ${scope} ends. Close that scope instance instead.`,
      );
    }
    const failures: BeanError[] = [];
    await container.tasks.start(() => dispose(owner, disposal, failures)).promise();
    if (failures.length > 0) throw teardownError('The bean was not destroyed cleanly', failures);
  }

  publishEvent(event: unknown): void {
    publish(this.#container, event, false);
  }

  async publishEventAsync(event: unknown): Promise<void> {
    await publish(this.#container, event, true)?.promise();
  }

  describe(): ContextDescription {
    const { plan, environment, singletons } = this.#container;
    return describePlan(
      plan,
      environment.activeProfiles,
      (node) => singletons[node.id] !== ABSENT,
      (site) => formatSite(this.#container.own(site)),
    );
  }

  async close(): Promise<void> {
    const { tasks, failures, destroyDepth } = this.#container;
    const fromCallback = tasks.current !== undefined || destroyDepth > 0;
    const closing = this.#shutDown();
    // Closing waits for callbacks, so a callback cannot wait for closing.
    if (fromCallback) return;
    await closing;
    if (failures.length > 0)
      throw teardownError('The context did not close cleanly', failures.splice(0));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #shutDown(): Promise<void> {
    const { state } = this.#container;
    if (state === 'starting' || state === 'running')
      this.#closing = runAsync(shutDown(this.#container));
    return this.#closing ?? Promise.resolve();
  }

  #request(key: Key, args: unknown[]): Request {
    checkValue('The key of a bean', key, A_KEY);
    return { edge: this.#container.plan.request(key), args };
  }
}

function* buildAll(container: Container, task: Task, roots: readonly Node[]): Routine {
  for (const group of container.plan.processors) {
    const ready = [...container.processors];
    for (const node of group) {
      const instance = yield obtain(
        container,
        task,
        { node, edge: undefined, up: undefined },
        NONE,
      );
      ready.push({ name: node.definition.name, instance: instance as BeanPostProcessor });
    }
    container.processors = ready;
  }
  for (let index = 0; index < roots.length; index++) {
    const work = provide(container, task, roots[index]!, undefined, undefined);
    if (work) yield work;
  }
  if (container.state !== 'starting') throw container.closedError('finish starting');
  container.state = 'running';
  yield announceStart(container, task);
}

function refuseToDestroy({ singletons, plan }: Container, instance: unknown): void {
  const node = plan.nodes[singletons.indexOf(instance)];
  // A mock or spy stands in for a prototype that the application may go on destroying.
  if (node && (node.replacedBy || node.interceptedBy.length > 0)) return;
  throw invalidOption(
    node
      ? `destroyBean() got the singleton ${node.definition.name}, which lives until the context closes. Give it the scope 'prototype', or call close().`
      : 'destroyBean() takes an instance of a prototype that this context made, and this is not one.',
  );
}
