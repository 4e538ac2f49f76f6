import type { Class, Key } from './key.js';

/** A bean that works out its own `@Order`. Extend this class, or name it in `provides`. */
export abstract class Ordered {
  static readonly '~ordered': boolean = true;

  /** Its place in collections, among listeners and among post-processors: lowest first. */
  abstract getOrder(): number;
}

/** A bean that hears events through one method. Extend this class, or name it in `provides`. */
export abstract class ApplicationListener<E = unknown> {
  static readonly '~listener': boolean = true;
  /** The class or classes to hear, since `E` is erased. By default, every event. */
  static readonly eventType: Class | readonly Class[] = Object;

  /** Takes an event, and may be async. */
  abstract onApplicationEvent(event: E): unknown;
}

/** The static member by which a contract is known in both module formats. */
type Contract = '~ordered' | '~listener';

/** Whether one of a bean's keys is, or extends, the class of a contract. */
export function hasContract(keys: readonly object[], contract: Contract): boolean {
  for (let index = 0; index < keys.length; index++) if (contract in keys[index]!) return true;
  return false;
}

/** Whether a key is `Ordered` or `ApplicationListener` itself, which says nothing of what a bean is. */
export function isContract(key: Key): boolean {
  if (typeof key !== 'function') return false;
  return Object.hasOwn(key, '~ordered') || Object.hasOwn(key, '~listener');
}
