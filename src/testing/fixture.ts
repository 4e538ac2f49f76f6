import type { ApplicationContext } from '../container/context/application-context.js';
import type { BeanSource, ConfigEntry } from '../container/definition/bean.js';
import type { Dependency } from '../container/definition/dependency.js';
import type { Key } from '../container/definition/key.js';
import type { Site } from '../support/errors/site.js';
import { globalSingleton } from '../support/symbols.js';
import { isThenable, type Awaitable } from '../support/values.js';
import type { Inspection, Target } from './driver.js';

/** A recipe for something that a test receives. Each test gets a fresh value from it. */
export interface Fixture<T = unknown> {
  /** Runs before the context starts. Returns a function that gives the fixture's value once the context has started. */
  prepare(setup: FixtureSetup): Awaitable<(context: ApplicationContext) => Awaitable<T>>;
}

/** Selects the bean to override when the key alone is not enough. */
export interface OverrideTarget {
  /** The name of the bean, which must exist or be asked for by a dependency. */
  name?: string;
}

/** How a replacement is made, and for which bean. */
export interface ReplaceOptions<
  T = unknown,
  D extends readonly (Dependency | symbol)[] = readonly Dependency[],
>
  extends BeanSource<T, D>, OverrideTarget {
  /** Fails if there is no bean to replace, instead of adding one. */
  enforceOverride?: boolean;
}

/** The bean that an override applies to. Use it once the context has started. */
export interface OverriddenBean<T> {
  /** The bean's scope. */
  readonly scope: string;
  /** The singleton, or for any other scope a proxy that makes an instance on first use. */
  get(context: ApplicationContext): T;
}

/** What a fixture can do for one test. */
export interface FixtureSetup {
  /** The name under which the test receives the fixture. */
  readonly name: string;
  /** Adds classes and `bean()` declarations to the context. */
  add(...entries: ConfigEntry[]): void;
  /** Replaces the bean that injection would choose for a key. The original is never constructed. */
  replace<T, const D extends readonly (Dependency | symbol)[] = []>(
    key: Key<T> | symbol,
    options: ReplaceOptions<NoInfer<T>, D>,
  ): OverriddenBean<T>;
  /**
   * Passes each instance of a bean through `wrap`, before it is injected or initialised.
   * `owned` is false for an object that outlives the test, which `wrap` must not change.
   */
  intercept<T>(
    key: Key<T> | symbol,
    wrap: (bean: T, owned: boolean) => NoInfer<T>,
    target?: OverrideTarget,
  ): OverriddenBean<T>;
  /** Runs just before beans are destroyed, also when the start has failed. */
  beforeClose(callback: () => unknown): void;
  /** Runs after the context has closed, last registered first. */
  onCleanup(callback: () => unknown): void;
  /** The value that the fixtures of this test share under `key`. The first to ask creates it. */
  once<T>(key: unknown, create: () => T): T;
}

/** An `OverriddenBean` with the extra details that the built-in fixtures use. */
export type InternalTarget = OverriddenBean<unknown> & Target;

/**
 * `FixtureSetup` with extra members for the built-in fixtures. They are optional, because a user's fixture may
 * call a built-in one with a setup of its own.
 */
export interface InternalSetup extends FixtureSetup {
  /** Whether `autoMock` created the fixture. */
  readonly automatic?: boolean;
  /** Registers a callback to run once every override is matched to its bean, before any bean is built. */
  onPlanned?(callback: () => unknown): void;
  /** Registers a listener for events that a framework publishes itself, bypassing the context. */
  onEvent?(record: (event: unknown) => void): void;
  /** Like `onCleanup`, for a check that may fail the test. A `BeanError` that it throws is reported unwrapped. */
  onFinalCheck?(check: () => unknown): void;
  /** Runs the fixture's own code, so that handles and connections that it opens are not attributed to a bean. */
  runUntracked?<R>(code: () => R): R;
  /** Registers the inspection that observes the container. A test has at most one. */
  observe?(inspection: Inspection): void;
}

const boxes = globalSingleton('handed-over', () => new WeakSet<object>());

/** Boxes a fixture's value if it has a `then`, so that the test receives it without its being awaited. */
export function boxThenable(value: unknown): unknown {
  if (!isThenable(value)) return value;
  const box = [value];
  boxes.add(box);
  return box;
}

/** Unboxes a value that `boxThenable` has boxed. Any other value is returned unchanged. */
export function unboxThenable(given: unknown): unknown {
  return boxes.has(given as object) ? (given as unknown[])[0] : given;
}

/** A built-in fixture, which knows the line of the test that made it. */
export interface LocatedFixture<T> extends Fixture<T> {
  readonly '~site'?: Site;
}

/** Makes a fixture that carries a source location, which errors about its overrides point to. */
export function located<T>(site: Site, prepare: Fixture<T>['prepare']): LocatedFixture<T> {
  return { '~site': site, prepare };
}
