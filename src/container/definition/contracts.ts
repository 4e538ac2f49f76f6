// Spring's `Ordered` and `ApplicationListener` interfaces ("contracts"), as abstract classes that exist at run time.
import type { Class, Key } from './key.js';

/** A bean that works out its own `@Order`. Extend this class, or name it in `provides`. */
export abstract class Ordered {
  static readonly '~ordered': boolean = true;

  /** Its place in collections, among listeners and among post-processors: lowest first. */
  abstract getOrder(): number;
}

/** A bean that receives events through one method. Extend this class, or name it in `provides`. */
export abstract class ApplicationListener<E = unknown> {
  static readonly '~listener': boolean = true;
  /** The event class or classes to listen for, since `E` is erased at run time. By default, every event. */
  static readonly eventType: Class | readonly Class[] = Object;

  /** Takes an event, and may be async. */
  abstract onApplicationEvent(event: E): unknown;
}

/** The static property that identifies `Ordered` or `ApplicationListener` in both the ESM and CommonJS builds. */
type Contract = '~ordered' | '~listener';

/** Whether one of a bean's keys is, or extends, the class of a contract. */
export function hasContract(keys: readonly object[], contract: Contract): boolean {
  for (let index = 0; index < keys.length; index++) if (contract in keys[index]!) return true;
  return false;
}

/** Whether a key is `Ordered` or `ApplicationListener` itself. These mark a capability and do not identify a bean. */
export function isContract(key: Key): boolean {
  if (typeof key !== 'function') return false;
  return Object.hasOwn(key, '~ordered') || Object.hasOwn(key, '~listener');
}
