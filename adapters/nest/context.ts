import { ApplicationContext } from '../../src/container/context/application-context.js';
import { RUNTIME, runtimeOf } from '../../src/container/context/standard-context.js';
import type { Environment } from '../../src/container/definition/environment.js';
import type { BeanDefinition } from '../../src/container/definition/extensions.js';
import { A_KEY_OR_SYMBOL, type Key } from '../../src/container/definition/key.js';
import type { FileResource } from '../../src/container/environment/resources.js';
import { BeanError } from '../../src/support/errors/bean-error.js';
import { checkValue, invalidOption } from '../../src/support/errors/options.js';
import { globalSingleton } from '../../src/support/symbols.js';
import type { ContextDescription } from '../../src/container/wiring/description.js';
import { describePlan, namesOf, shownIn } from './plan/describe.js';
import type { Fetcher } from './fetcher.js';
import { labelOfToken, typeOf, type ProviderNode } from './graph/model.js';
import { isInjectHelper } from './own-beans.js';
import type { Plan } from './plan/plan.js';
import type { EntrySpec } from './specs.js';

/** What a context needs of its application. */
export interface RunningApplication {
  readonly plan: Plan;
  readonly fetcher: Fetcher;
  readonly closed: boolean;
  readonly isShared: boolean;
  isCreated(node: ProviderNode): boolean;
  resultOf(spec: EntrySpec): readonly [unknown] | Promise<readonly [unknown]>;
  close(): Promise<void>;
}

const applications = globalSingleton(
  'nest-applications',
  () => new WeakMap<object, RunningApplication>(),
);

/** What the application behind a context has for a fixture's entry, in a one-element array, so that a `then` of its own is not awaited. */
export function resultIn(
  context: ApplicationContext,
  spec: EntrySpec,
): ReturnType<RunningApplication['resultOf']> {
  return applications.get(context)!.resultOf(spec);
}

/** A test's `context`: Nest's providers, and behind them beanbed's own beans. */
export class NestContext extends ApplicationContext {
  readonly environment: Environment;
  readonly #nest: RunningApplication;
  readonly #own: ApplicationContext;

  constructor(nest: RunningApplication, own: ApplicationContext) {
    super();
    this.environment = own.environment;
    this.#nest = nest;
    this.#own = own;
    applications.set(this, nest);
    // As a shared context, it is the parent of each test's own beans.
    if (nest.isShared) Object.defineProperty(this, RUNTIME, { value: runtimeOf(own) });
  }

  getBean<T>(key: Key<T> | symbol, ...args: unknown[]): T {
    return this.#isOwn(key, args)
      ? this.#own.getBean(key, ...args)
      : (this.#nest.fetcher.now(key) as T);
  }

  async getBeanAsync<T>(key: Key<T> | symbol, ...args: unknown[]): Promise<T> {
    if (this.#isOwn(key, args)) return this.#own.getBeanAsync(key, ...args);
    const { fetcher } = this.#nest;
    return (await fetcher.later(key, fetcher.nodesFor(key, {}), {}))[0] as T;
  }

  getBeansOfType<T>(key: Exclude<Key<T>, string>): Map<string, T> {
    const beans = this.#own.getBeansOfType(key);
    const names = namesOf(this.#nest.plan);
    for (const node of this.#ofType(key))
      beans.set(names.get(node)!, this.#nest.fetcher.now(key, [node]) as T);
    return beans;
  }

  containsBean(key: Key | symbol): boolean {
    const { wiring, slice } = this.#nest.plan;
    return this.#isOwn(key) || wiring.matching(key).some((node) => slice.kept.has(node));
  }

  getBeanNames(key?: Exclude<Key, string>): string[] {
    const own = this.#own.getBeanNames(key).filter((name) => !isInjectHelper(name));
    const names = namesOf(this.#nest.plan);
    return [
      ...(key ? this.#ofType(key) : shownIn(this.#nest.plan)).map((node) => names.get(node)!),
      ...own,
    ];
  }

  getBeanDefinition(key: Key): BeanDefinition {
    if (this.#isOwn(key)) return this.#own.getBeanDefinition(key);
    throw invalidOption(
      `getBeanDefinition() is for beanbed's own beans, and ${labelOfToken(key)} is none. Use describe() for Nest's providers.`,
    );
  }

  getResources(pattern: string | readonly string[], base?: string | URL): Promise<FileResource[]> {
    return this.#own.getResources(pattern, base);
  }

  destroyBean(instance: unknown): Promise<void> {
    return this.#own.destroyBean(instance);
  }

  publishEvent(event: unknown): void {
    this.#own.publishEvent(event);
  }

  publishEventAsync(event: unknown): Promise<void> {
    return this.#own.publishEventAsync(event);
  }

  describe(): ContextDescription {
    const own = this.#own.describe();
    const beans = own.beans.filter(({ name }) => !isInjectHelper(name));
    return describePlan(this.#nest.plan, { ...own, beans }, (node) => this.#nest.isCreated(node));
  }

  close(): Promise<void> {
    return this.#nest.close();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #isOwn(key: unknown, args: readonly unknown[] = []): boolean {
    checkValue('The key of a bean', key, A_KEY_OR_SYMBOL);
    if (this.#nest.closed)
      throw new BeanError(
        'CONTEXT_CLOSED',
        `Cannot get ${labelOfToken(key)}: the context is closed.`,
      );
    const isProvider = typeof key === 'symbol' || this.#nest.plan.wiring.matching(key).length > 0;
    if (isProvider && args.length > 0)
      throw invalidOption(
        `${labelOfToken(key)} is Nest's, which passes no arguments to a provider.`,
      );
    return !isProvider && this.#own.containsBean(key as Key);
  }

  #ofType(key: Exclude<Key, string>): ProviderNode[] {
    const isOne = (node: ProviderNode): boolean =>
      node.token === key ||
      (typeof key === 'function' && typeOf(node)?.prototype instanceof key) ||
      typeOf(node) === key;
    return shownIn(this.#nest.plan).filter((node) => node.providerKind !== 'alias' && isOne(node));
  }
}
