import {
  prototypeChainOf,
  isMethod,
  isPromise,
  propertiesOf,
  withMetadataOf,
} from '../../support/methods.js';
import { INSPECT } from '../../support/symbols.js';
import type { Callable } from '../../support/values.js';

/** The name of a method. */
export type Member = string | symbol;

/** A method that is bound to its object. */
export type Invoke = (args: readonly unknown[]) => unknown;

function definitionsOf(target: object, key: Member): PropertyDescriptor[] {
  return prototypeChainOf(target).flatMap(
    (holder) => Reflect.getOwnPropertyDescriptor(holder, key) ?? [],
  );
}

/** The names of an object's methods, those in fields included. It runs no getter. */
export function methodsOf(target: object): Member[] {
  return [...propertiesOf(target)].flatMap(([key, { value }]) =>
    isMethod(key, value) ? [key] : [],
  );
}

// Searches the prototype chain, because a spy or lookup method shadows the declared method with a plain function.
function isDeclaredAsync(target: object, key: Member): boolean {
  return definitionsOf(target, key).some(
    ({ value }) => Object.prototype.toString.call(value) === '[object AsyncFunction]',
  );
}

/** A proxy whose method calls go through `intercept`. `this` is always the target, so `#private` members work. */
export function createProxy(
  target: object,
  intercept: (key: Member, real: Invoke, isAsync: boolean) => Invoke,
): object {
  const methods = new Map<Member, { original: Callable; wrapper: Callable }>();
  const originals = new WeakMap<object, Callable>();
  const conceal = (value: unknown): unknown => (value === target ? proxy : value);

  function wrap(key: Member, original: Callable): Callable {
    const isAsync = isDeclaredAsync(target, key);
    const invoke = intercept(key, (args) => Reflect.apply(original, target, args), isAsync);
    // Proxying the function preserves its `name`, its `length` and a spy's API.
    const wrapper = new Proxy(original, {
      apply(_, __, args) {
        const result = invoke(args);
        return isAsync && isPromise(result) ? result.then(conceal) : conceal(result);
      },
    });
    return withMetadataOf(original, wrapper);
  }

  // A Proxy must report a frozen target's properties unchanged, so an empty object serves as its target instead.
  const blank = Object.create({ [INSPECT]: () => target }) as object;
  const proxy: object = new Proxy(blank, {
    get(_, key) {
      const fixed = Reflect.getOwnPropertyDescriptor(blank, key);
      if (fixed?.writable === false) return fixed.value as unknown;
      const value: unknown = Reflect.get(target, key);
      let known = methods.get(key);
      if (known && known.original === value) return known.wrapper;
      if (!isMethod(key, value)) return conceal(value);
      if (value === Reflect.get(Object.prototype, key)) return value;
      methods.set(key, (known = { original: value, wrapper: wrap(key, value) }));
      originals.set(known.wrapper, value);
      return known.wrapper;
    },
    // Unwrap on assignment, so that saving a method and restoring it does not advise it twice.
    set: (_, key, value) => Reflect.set(target, key, originals.get(value as object) ?? value),
    has: (_, key) => key in target,
    ownKeys: () => Reflect.ownKeys(target),
    getOwnPropertyDescriptor(_, key) {
      const own = Reflect.getOwnPropertyDescriptor(target, key);
      if (own && Object.hasOwn(blank, key)) Reflect.defineProperty(blank, key, own);
      return own && (Object.hasOwn(blank, key) ? own : { ...own, configurable: true });
    },
    defineProperty(_, key, descriptor) {
      if (!Reflect.defineProperty(target, key, descriptor)) return false;
      if (descriptor.configurable === false)
        Reflect.defineProperty(blank, key, Reflect.getOwnPropertyDescriptor(target, key)!);
      return true;
    },
    deleteProperty: (_, key) => Reflect.deleteProperty(target, key),
    getPrototypeOf: () => Reflect.getPrototypeOf(target),
    setPrototypeOf: (_, prototype) => Reflect.setPrototypeOf(target, prototype),
    // Refused: once `blank` is non-extensible, a Proxy may report only the keys that `blank` has.
    preventExtensions: () => false,
  });
  return proxy;
}
