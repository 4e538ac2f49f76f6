// The contract between the test layer and a DI container, such as the built-in one or Nest's.
import type { ApplicationContext } from '../container/context/application-context.js';
import type { ContextOptions } from '../container/context/options.js';
import type { ConfigEntry, ConfigSource } from '../container/definition/bean.js';
import type { Class, Key, TypeKey } from '../container/definition/key.js';
import type { Observed, Observer, Origin } from '../container/definition/observer.js';
import { configSource } from '../container/definition/source.js';
import { invalidOption } from '../support/errors/options.js';
import type { Row } from '../support/errors/problem.js';
import type { Site } from '../support/errors/site.js';
import type { Override } from '../container/wiring/graph.js';

/** A real bean that a test asks for, under the name of its fixture. */
export interface Request {
  readonly fixture: string;
  readonly key: Key;
}

/** The view of the built-in container that an `Inspection` is given. */
export interface Inspected {
  /** The container reads `observer` from here each time that it calls a bean's code. */
  readonly calls: { observer: Observer | undefined };
  readonly parent: Inspected | undefined;
  /** Tells an observer of the singletons that are built already. */
  reportSingletons(observer: Observer): void;
  /** Where a bean was declared, for this test. */
  readonly siteOf: (bean: Observed) => Site | undefined;
  /** The dependency chain from a fixture to a bean. Set on the test's own container, not on its parents. */
  readonly originOf?: (bean: Observed) => Origin;
}

/** Tracks the code that one test's beans run, for `noLeaks` and `noNetwork`. It may fail the test after clean-up. */
export interface Inspection {
  /** The observer that other containers, such as Nest's, must notify when they build a bean or call its code. */
  readonly observer: Observer;
  /** Starts observing the built-in container. Call it before any bean is built. */
  attach(container: Inspected): void;
  /** Marks an instance as coming from a shared context, so that what it opens is not blamed on the test. */
  spare(instance: unknown): void;
  /** Runs a fixture's code without attributing it to a bean, even while a bean is being built. */
  runUntracked<R>(code: () => R): R;
  /** Registers the `host:port` of a server that the driver has started, so that beans may connect to it. */
  allowServer(address: string): void;
  /** Runs the checks after every other clean-up, and rejects with a `BeanError` if one fails. */
  finish(): Promise<void>;
}

/** The options that only a shared context has. */
export interface Sharing {
  /** The tokens of a Nest application's providers, which are built once from the application's own wiring. */
  providers?: readonly (Key | symbol)[];
}

/** The `shared` option of a test. */
type SharedConfig = ContextOptions &
  Sharing & { readonly fixtures?: Readonly<Record<string, unknown>> };

/** The input of `Driver.open`: a test's options, and the overrides and beans that its fixtures ask for. */
export interface DriverOptions {
  /** The test's options, with the entries that fixtures have added appended to `config`. */
  readonly options: ContextOptions & Sharing & { readonly shared?: SharedConfig };
  /** The entries of `config` that fixtures have added. */
  readonly fixtureEntries?: readonly ConfigEntry[];
  /** Listeners for events that bypass the context, such as those of Nest's `EventEmitter2`. */
  readonly recorders?: readonly ((event: unknown) => void)[];
  /** Registers a callback to run after the application closes. It runs even if the application never starts. */
  onCleanup(callback: () => unknown): void;
  readonly overrides: readonly Override[];
  readonly requests: readonly Request[];
  /** Mocks a key that nothing provides, and returns the overrides that this adds. */
  readonly autoMock: ((key: TypeKey) => Promise<readonly Override[]>) | undefined;
  /** Whether to check all of the wiring, for an application that will not be started. */
  readonly validateAll: boolean;
  readonly inspection?: Inspection | undefined;
}

/** The bean that an override applies to. */
export interface Target {
  /** The same for all overrides of one bean. */
  readonly id: unknown;
  /** The class that the original bean was declared with. */
  readonly type: Class | undefined;
  readonly scope: string;
  /** The bean's name, if the override found nothing to replace and added this bean. */
  readonly added?: string | undefined;
  /** The singleton, or for any other scope a proxy that makes an instance on first use. */
  get(context: ApplicationContext): unknown;
}

/** Describes a key that no fixture has replaced, for the error that `mockOf` throws. */
export interface NotReplaced {
  /** The container's own words for a bean and for itself, such as `provider` and `application`. */
  readonly words: { readonly bean: string; readonly context: string };
  /** The real bean that matches the key, if there is one. */
  readonly real: Omit<Row, 'label'> | undefined;
  /** Advice on how to avoid that bean without a fixture, such as "take it out of config". */
  readonly alternative?: string;
}

/** One test's beans. Their wiring is checked, and nothing is built until `start`. */
export interface Application {
  readonly context: ApplicationContext;
  /** The bean that an override applies to. */
  targetOf(override: Override): Target | undefined;
  /** Builds and starts the beans. On failure it calls `beforeCleanup`, then destroys the beans built so far. */
  start(beforeCleanup: () => Promise<void>): Promise<void>;
  /** The bean for `requests[position]`, in a one-element array so that a bean with a `then` is not awaited. */
  get(position: number): readonly [unknown] | Promise<readonly [unknown]>;
  /** The replacement that a fixture gave for a key, in a one-element array, or else details for the error. */
  replacementOf(key: Key): readonly [unknown] | NotReplaced;
  /** Destroys the beans. If any step fails, it rejects with a `BeanError` that lists each failure in `problems`. */
  close(): Promise<void>;
}

/** Adapts one kind of DI container. Fixtures reach a container only through its driver. */
export interface Driver {
  open(driverOptions: DriverOptions): Promise<Application>;
}

const DRIVEN = Symbol.for('beanbed.driven.v1');

interface Driven {
  readonly [DRIVEN]?: { readonly driver: Driver; readonly spec: object };
}

/** An entry of `config` that chooses a driver, and carries `spec` for it. beanbed's own container refuses it. */
export function drivenBy(driver: Driver, spec: object, label: string): ConfigSource {
  const refuse = (): never => {
    throw invalidOption(
      `${label} belongs in the "config" of a test: of contextTest(), withContext(), openContext() or verifyWiring().`,
    );
  };
  return Object.assign(configSource(refuse), { [DRIVEN]: { driver, spec } });
}

/** The `spec` of a `config` entry made by `drivenBy`, or `undefined` for any other entry. */
export function specIn(entry: unknown): object | undefined {
  return typeof entry === 'object' ? (entry as Driven | null)?.[DRIVEN]?.spec : undefined;
}

/** The driver that an entry of `config` chooses, if one does. */
export function driverIn(config: readonly ConfigEntry[] = []): Driver | undefined {
  for (const entry of config) {
    if (typeof entry !== 'object') continue;
    const driver = Array.isArray(entry)
      ? driverIn(entry as ConfigEntry[])
      : (entry as Driven | null)?.[DRIVEN]?.driver;
    if (driver) return driver;
  }
  return undefined;
}
