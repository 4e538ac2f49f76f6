import type { Class } from '../definition/key.js';
import type { Callable, Indexable } from '../../support/values.js';

const proxies = new WeakSet<object>();

/** Whether an object was created by `lazyProxy`. */
export function isLazyProxy(object: object): boolean {
  return proxies.has(object);
}

/**
 * A proxy that forwards each operation to the current result of `resolve`. With `fresh`, `resolve` returns a new object
 * each time, so a method call must resolve only once.
 */
export function lazyProxy(type: Class | undefined, resolve: () => unknown, fresh = false): object {
  const prototype = (type ?? Object).prototype as object;
  const shell = type === Array ? [] : (Object.create(prototype) as object);
  const target = (): Indexable => Object(resolve()) as Indexable;
  const forwarders = new WeakMap<Callable, Callable>();

  // Methods have to run on the real object, or they could not reach its #private members.
  function forward(method: Callable): Callable {
    let forwarder = forwarders.get(method);
    if (!forwarder) {
      forwarder = new Proxy(method, {
        apply: (_, self, args) => Reflect.apply(method, self === proxy ? resolve() : self, args),
      });
      forwarders.set(method, forwarder);
    }
    return forwarder;
  }

  const proxy: object = new Proxy(shell, {
    get(_, key) {
      // Returning the proxy from an async function reads `then`, which must not resolve the bean.
      if (key === 'then' && !(key in shell)) return undefined;
      const bean = target();
      const value = bean[key];
      if (typeof value !== 'function' || key === 'constructor') return value;
      return fresh ? (value as Callable).bind(bean) : forward(value as Callable);
    },
    set: (_, key, value) => Reflect.set(target(), key, value),
    has: (_, key) => key in target(),
    deleteProperty: (_, key) => Reflect.deleteProperty(target(), key),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(target(), key, descriptor),
    ownKeys: () => Reflect.ownKeys(target()),
    getOwnPropertyDescriptor(_, key) {
      const descriptor = Reflect.getOwnPropertyDescriptor(target(), key);
      return (
        descriptor &&
        (Object.hasOwn(shell, key) ? descriptor : { ...descriptor, configurable: true })
      );
    },
  });
  proxies.add(proxy);
  return proxy;
}

/** A function that calls `make` once and caches the result. */
export function memoized<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => (made ??= [make()])[0];
}
