import type { Callable } from './values.js';

/** An object and its prototypes, without `Object.prototype` of any realm. */
export function holdersOf(target: object): object[] {
  const holders: object[] = [];
  for (let next: object | null = target; next; next = Reflect.getPrototypeOf(next)) {
    if (Reflect.getPrototypeOf(next) !== null || !Object.hasOwn(next, 'isPrototypeOf'))
      holders.push(next);
  }
  return holders;
}

/** The properties that an object has or inherits, each as it is nearest defined. It runs no getter. */
export function propertiesOf(target: object): Map<string | symbol, PropertyDescriptor> {
  const properties = new Map<string | symbol, PropertyDescriptor>();
  for (const holder of holdersOf(target)) {
    for (const key of Reflect.ownKeys(holder)) {
      const descriptor = !properties.has(key) && Reflect.getOwnPropertyDescriptor(holder, key);
      if (descriptor) properties.set(key, descriptor);
    }
  }
  return properties;
}

/** Whether a property holds a function that is there to be called, and not a class. */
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

/** A class as the readers of its metadata see it, whose instances `traps` make. */
export function standInFor<T extends object>(type: T, traps: ProxyHandler<T> = {}): T {
  // Metadata is kept by identity, and looked for along the prototypes.
  return withMetadataOf(type, new Proxy(type, { ...traps, getPrototypeOf: () => type }));
}

/** Gives a stand-in the reflect-metadata of the original, which is kept by identity. */
export function withMetadataOf<T extends object>(original: object, standIn: T): T {
  const store = Reflect as unknown as MetadataStore;
  for (const key of store.getOwnMetadataKeys?.(original) ?? [])
    store.defineMetadata(key, store.getOwnMetadata(key, original), standIn);
  return standIn;
}
