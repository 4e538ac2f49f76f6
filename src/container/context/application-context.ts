/// <reference lib="esnext.disposable" preserve="true" />
import type { BeanDefinition } from '../definition/extensions.js';
import type { Key } from '../definition/key.js';
import type { Environment } from '../definition/environment.js';

import type { FileResource } from '../environment/resources.js';
import type { ContextDescription } from '../wiring/description.js';

/** A running set of beans. Make one with `createContext`, and inject it by this class. */
export abstract class ApplicationContext {
  static readonly '~builtin': string = 'context';

  /** The profiles and properties. */
  abstract readonly environment: Environment;
  /** The bean for a key. Arguments go to a prototype's constructor or factory. */
  abstract getBean<T = unknown>(key: Key<T> | symbol, ...args: unknown[]): T;
  /** Like `getBean`, for a bean whose creation has to be awaited. */
  abstract getBeanAsync<T = unknown>(key: Key<T> | symbol, ...args: unknown[]): Promise<T>;
  /** Every bean of a class or token, by name, in registration order. */
  abstract getBeansOfType<T>(key: Exclude<Key<T>, string>): Map<string, T>;
  /** Whether any bean matches a key. It builds nothing. */
  abstract containsBean(key: Key | symbol): boolean;
  /** The names of all beans, or of those that match a key, in registration order. */
  abstract getBeanNames(key?: Exclude<Key, string>): string[];
  /** The definition of the bean for a key, without building the bean. */
  abstract getBeanDefinition(key: Key): BeanDefinition;
  /** The files that match globs, relative to the folder `base` or else the working directory. */
  abstract getResources(
    pattern: string | readonly string[],
    base?: string | URL,
  ): Promise<FileResource[]>;
  /** Runs the destroy callbacks of a prototype instance, once. */
  abstract destroyBean(instance: unknown): Promise<void>;
  /** Calls the listeners in turn. It does not wait for async ones; closing the context does. */
  abstract publishEvent(event: unknown): void;
  /** Calls the listeners in turn, and awaits each before the next. */
  abstract publishEventAsync(event: unknown): Promise<void>;
  /** The beans, how they are wired, and what was left out. It builds nothing. */
  abstract describe(): ContextDescription;
  /** Destroys the singletons, each after those that depend on it. Closing again does nothing. */
  abstract close(): Promise<void>;
  /** Closes the context at the end of an `await using` block. */
  abstract [Symbol.asyncDispose](): Promise<void>;
}
