import type { ApplicationContext } from '../context/application-context.js';
import type { ContextOptions } from '../context/options.js';
import type { Class, Key, TypeKey } from '../definition/key.js';
import type { Override } from '../wiring/graph.js';

/** A real bean that a test asks for, under the name of its fixture. */
export interface Request {
  readonly fixture: string;
  readonly key: Key;
}

/** What a test wants of a container. */
export interface Wishes {
  /** Its `config` ends with the entries that fixtures have added. */
  readonly options: ContextOptions;
  /** `autoMock` adds to this list. */
  readonly overrides: readonly Override[];
  readonly requests: readonly Request[];
  /** Has a fixture stand in for a key that nothing provides. */
  readonly autoMock: ((key: TypeKey) => Promise<void>) | undefined;
  /** Whether to check all of the wiring, for an application that will not be started. */
  readonly thorough: boolean;
}

/** The bean that an override has ended up on. */
export interface Target {
  /** The same for all overrides of one bean. */
  readonly id: unknown;
  /** The class that it was declared with. */
  readonly type: Class | undefined;
  readonly scope: string;
  /** The singleton, or for any other scope a proxy that makes an instance on first use. */
  get(context: ApplicationContext): unknown;
}

/** One test's beans. Their wiring is checked, and nothing is built until `start`. */
export interface Application {
  readonly context: ApplicationContext;
  /** The bean of each override. */
  readonly targets: readonly (Target | undefined)[];
  /** If it fails, it calls `beforeCleanup` and then destroys what it had built. */
  start(beforeCleanup: () => Promise<void>): Promise<void>;
  /** The bean for the request at a position, in a box, since a bean may have a `then`. */
  get(position: number): readonly [unknown] | Promise<readonly [unknown]>;
  /** What a fixture has put in the place of a key. If none has, the error lists the `mocked` keys. */
  replacement(key: Key, mocked: readonly Key[]): unknown;
  /** Rejects with a `BeanError` that has each failure among its `problems`. */
  close(): Promise<void>;
}

/** A kind of container. Fixtures reach one only through this. */
export interface Driver {
  open(wishes: Wishes): Promise<Application>;
}
