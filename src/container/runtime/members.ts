import type { Member } from '../definition/definition.js';
import { findDescriptor, isObject, NONE, type Indexable } from '../../support/values.js';

/** The value of a member, which may be `#private`. */
export function read(instance: unknown, { key, access }: Member): unknown {
  return access?.get ? access.get(instance) : (instance as Indexable)[key];
}

/** Calls a method of an instance. */
export function invoke(
  instance: unknown,
  member: Member,
  args: readonly unknown[] = NONE,
): unknown {
  const method = read(instance, member);
  if (typeof method !== 'function') throw new TypeError(`It has no method ${String(member.key)}`);
  return Reflect.apply(method, instance, args);
}

/** Whether an object makes up a member for any name, as RPC clients and some libraries' mocks do. */
export function answersToAnything(object: object): boolean {
  try {
    return (object as Indexable).beanbedProbe !== undefined;
  } catch {
    return true;
  }
}

/** Whether an object has a method. One that `makesUp` members has only those that it defines. */
export function hasMethod(object: object, key: string | symbol, makesUp: boolean): boolean {
  if (makesUp && !findDescriptor(object, key)) return false;
  return typeof (object as Indexable)[key] === 'function';
}

/** Whether the result of users' code is to be awaited. */
export function isAwaitable(result: unknown): result is PromiseLike<unknown> {
  if (!isObject(result) || typeof result.then !== 'function') return false;
  return findDescriptor(result, 'then') !== undefined || !answersToAnything(result);
}
