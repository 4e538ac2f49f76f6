/** A value, or a promise of it. */
export type Awaitable<T> = T | PromiseLike<T>;

/** Any function, as the container calls it. */
export type Callable = (this: unknown, ...args: unknown[]) => unknown;

/** Any object, as the container reads and writes it. */
export type Indexable = Record<PropertyKey, unknown>;

/** An empty list to share. */
export const NONE: readonly never[] = [];

/** Whether a value can have properties of its own. */
export function isObject(value: unknown): value is Indexable {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** Whether `await` would wait for a value. */
export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof value.then === 'function';
}

/** One value or several, as an array. */
export function listOf<T>(value: T | readonly T[] | undefined): readonly T[] {
  if (value === undefined) return NONE;
  return Array.isArray(value) ? value : [value as T];
}

/** Adds a value to the list kept under a key. */
export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

/** Does nothing. */
export function ignore(): void {}

/** The descriptor of a property, from the object itself or the nearest prototype that defines it. */
export function findDescriptor(object: object, key: PropertyKey): PropertyDescriptor | undefined {
  for (let holder: object | null = object; holder; holder = Reflect.getPrototypeOf(holder)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}
