import type { Callable } from '../../../support/values.js';

/** The name of a method or field. */
export type Member = string | symbol;

/**
 * Who owns a property name on a callable mock, where the stub's API and the mocked type's members can collide.
 * `stub`: the mocking library. `member`: the mocked type, though the library has the name too. `both`: the mocked
 * type, but until it is stubbed the member calls the library's method.
 */
export type NameOwner = 'stub' | 'member' | 'both';

/** Creates one test's stubs with one mocking library. */
export interface Stubs {
  /** Makes a stub. It runs `fallback` while it has no behaviour: at first, and after any reset. */
  create(name: string, fallback?: Callable, role?: 'spy'): Callable;
  /** Who owns a property name. `undefined` if the library's stubs do not have it. */
  ownerOfName(key: Member): NameOwner | undefined;
}

/** Names a member as it appears in failure messages. */
export function memberName(label: string, key: Member): string {
  return typeof key === 'string' ? `${label}.${key}` : `${label}[${key.description}]`;
}

/** Reads a stub's member for its proxy, `front`. Methods run on the stub, and chainable ones return `front`. */
export function forward(stub: Callable, key: Member, front: unknown): unknown {
  const value: unknown = Reflect.get(stub, key);
  if (typeof value !== 'function') return value;
  return new Proxy(value as Callable, {
    apply(method, _, args) {
      const result: unknown = Reflect.apply(method, stub, args);
      return result === stub ? front : result;
    },
  });
}

/** A callable, constructible proxy target with no non-configurable property for the traps to report. */
export function bareFunction(): Callable {
  return function () {}.bind(undefined);
}
