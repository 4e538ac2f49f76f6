// Reflection helpers: list an object's properties and methods, and proxy a class without losing its metadata.
import type { Callable } from './values.js';

/** An object and its prototypes, without `Object.prototype` of any realm. */
export function prototypeChainOf(target: object): object[] {
  const holders: object[] = [];
  for (let next: object | null = target; next; next = Reflect.getPrototypeOf(next)) {
    if (Reflect.getPrototypeOf(next) !== null || !Object.hasOwn(next, 'isPrototypeOf'))
      holders.push(next);
  }
  return holders;
}

/** The descriptors of an object's own and inherited properties; the nearest definition wins. No getter is invoked. */
export function propertiesOf(target: object): Map<string | symbol, PropertyDescriptor> {
  const properties = new Map<string | symbol, PropertyDescriptor>();
  for (const holder of prototypeChainOf(target)) {
    for (const key of Reflect.ownKeys(holder)) {
      const descriptor = !properties.has(key) && Reflect.getOwnPropertyDescriptor(holder, key);
      if (descriptor) properties.set(key, descriptor);
    }
  }
  return properties;
}

/** Whether a property is a method: a function that is neither a class nor `constructor`. */
export function isMethod(key: string | symbol, value: unknown): value is Callable {
  return (
    typeof value === 'function' &&
    key !== 'constructor' &&
    Reflect.getOwnPropertyDescriptor(value, 'prototype')?.writable !== false
  );
}

/** Whether a value is a promise of any realm. Other thenables, such as query builders, are not. */
export function isPromise(value: unknown): value is Promise<unknown> {
  return value instanceof Promise || Object.prototype.toString.call(value) === '[object Promise]';
}

interface MetadataStore {
  getOwnMetadataKeys?(target: object): unknown[];
  getOwnMetadata(key: unknown, target: object): unknown;
  defineMetadata(key: unknown, value: unknown, target: object): void;
}

/** A proxy of a class that has the same reflect-metadata. `traps` can change how instances are created. */
export function proxyWithMetadata<T extends object>(type: T, traps: ProxyHandler<T> = {}): T {
  // reflect-metadata is keyed by object identity, and inherited metadata is looked up along the prototype chain.
  return withMetadataOf(type, new Proxy(type, { ...traps, getPrototypeOf: () => type }));
}

/** Copies the original's own reflect-metadata to its replacement, since metadata is keyed by object identity. */
export function withMetadataOf<T extends object>(original: object, standIn: T): T {
  const store = Reflect as unknown as MetadataStore;
  for (const key of store.getOwnMetadataKeys?.(original) ?? [])
    store.defineMetadata(key, store.getOwnMetadata(key, original), standIn);
  return standIn;
}
