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

/** What an inspection sees of beanbed's own container. */
export interface Inspected {
  /** Where it looks for an observer, each time that it calls a bean's code. */
  readonly calls: { observer: Observer | undefined };
  readonly parent: Inspected | undefined;
  /** Tells an observer of the singletons that are built already. */
  introduce(observer: Observer): void;
  /** Where a bean was declared, for this test. */
  readonly siteOf: (bean: Observed) => Site | undefined;
  /** Only the test's own container has it. */
  readonly originOf?: (bean: Observed) => Origin;
}

/** Follows the code of one test's beans, and has the last word on the test. */
export interface Inspection {
  /** For a container that is not beanbed's own to call. */
  readonly observer: Observer;
  /** Takes beanbed's own container, before anything is built in it. */
  attach(container: Inspected): void;
  /** Takes an object that the test has from a shared context. Its work is not the test's. */
  spare(instance: unknown): void;
  /** Calls a fixture's code, whose work is no bean's even while a bean is being built. */
  aside<R>(code: () => R): R;
  /** Takes the `host:port` of a server that the driver itself has started. */
  serves(address: string): void;
  /** Runs after every other clean-up. It rejects with a `BeanError` for what it has found. */
  finish(): Promise<void>;
}

/** What a shared context has beside the options of any other. */
export interface Sharing {
  /** The tokens of a Nest application's providers, which are built once from the application's own wiring. */
  providers?: readonly (Key | symbol)[];
}

/** The `shared` option of a test. */
type SharedConfig = ContextOptions &
  Sharing & { readonly fixtures?: Readonly<Record<string, unknown>> };

/** What a test wants of a container. */
export interface DriverOptions {
  /** Its `config` ends with the entries that fixtures have added. */
  readonly options: ContextOptions & Sharing & { readonly shared?: SharedConfig };
  /** Those entries. */
  readonly fixtureEntries?: readonly ConfigEntry[];
  /** What is to hear of the events that are published in other ways than through the context. */
  readonly recorders?: readonly ((event: unknown) => void)[];
  /** Registers what to do after the close, which happens also if the application is never started. */
  onCleanup(callback: () => unknown): void;
  readonly overrides: readonly Override[];
  readonly requests: readonly Request[];
  /** Gives the further overrides with which a fixture stands in for a key that nothing provides. */
  readonly autoMock: ((key: TypeKey) => Promise<readonly Override[]>) | undefined;
  /** Whether to check all of the wiring, for an application that will not be started. */
  readonly validateAll: boolean;
  readonly inspection?: Inspection | undefined;
}

/** The bean that an override has ended up on. */
export interface Target {
  /** The same for all overrides of one bean. */
  readonly id: unknown;
  /** The class that it was declared with. */
  readonly type: Class | undefined;
  readonly scope: string;
  /** Its name, if the override found no bean and added this one. */
  readonly added?: string | undefined;
  /** The singleton, or for any other scope a proxy that makes an instance on first use. */
  get(context: ApplicationContext): unknown;
}

/** A key that no fixture has replaced. */
export interface NotReplaced {
  /** The container's own words for a bean and for itself, such as `provider` and `application`. */
  readonly words: { readonly bean: string; readonly context: string };
  /** The real bean that answers to the key, if one does. */
  readonly real: Omit<Row, 'label'> | undefined;
  /** How else than by a fixture a test can do without that bean. */
  readonly alternative?: string;
}

/** One test's beans. Their wiring is checked, and nothing is built until `start`. */
export interface Application {
  readonly context: ApplicationContext;
  /** The bean that an override is on. */
  targetOf(override: Override): Target | undefined;
  /** If it fails, it calls `beforeCleanup` and then destroys what it had built. */
  start(beforeCleanup: () => Promise<void>): Promise<void>;
  /** The bean for the request at a position, in a box, since a bean may have a `then`. */
  get(position: number): readonly [unknown] | Promise<readonly [unknown]>;
  /** What a fixture has put in the place of a key, in a box, or else why there is nothing. */
  replacementOf(key: Key): readonly [unknown] | NotReplaced;
  /** Rejects with a `BeanError` that has each failure among its `problems`. */
  close(): Promise<void>;
}

/** A kind of container. Fixtures reach one only through this. */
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

/** What an entry of `config` tells its driver, if it has one. */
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
