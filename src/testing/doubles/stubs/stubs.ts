import type { Callable } from '../../../support/values.js';

/** The name of a method or field. */
export type Member = string | symbol;

/**
 * Whose a name is, on a function that is a stub and has members too. `stub`: the library's alone.
 * `member`: the library has it, but a member goes first. `both`: a member that, until it is
 * stubbed, does what the library's method does.
 */
export type Claim = 'stub' | 'member' | 'both';

/** One test's recording functions, from one mocking library. */
export interface Stubs {
  /** Makes a stub. It runs `fallback` while it has no behaviour: at first, and after any reset. */
  create(name: string, fallback?: Callable, role?: 'spy'): Callable;
  /** Whose a name is, if the library's stubs have it. */
  claim(key: Member): Claim | undefined;
}

/** Names a member as it appears in failure messages. */
export function memberName(label: string, key: Member): string {
  return typeof key === 'string' ? `${label}.${key}` : `${label}[${key.description}]`;
}

/** A member of a stub, for a proxy in front of it. Methods run on the stub, and chain on `front`. */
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

/** A target for a proxy that can be called and constructed, with no property that it must report. */
export function bareFunction(): Callable {
  return function () {}.bind(undefined);
}
