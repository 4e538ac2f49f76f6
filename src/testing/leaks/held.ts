// Finds the handles that a parent context's beans hold, by following their fields. A query on a shared database runs
// through objects that are not beans, so the stack blames the caller for a new socket, although the pool owns it.
import { classOf, lineageOf, type Class } from '../../container/definition/key.js';
import { sourceOf } from '../../support/classes.js';
import { builtin } from '../../support/host.js';
import { isObject } from '../../support/values.js';
import { isTimer } from './handles.js';
import type { Inspector } from './inspector.js';

const MAX_OBJECTS = 50_000;
const withPrivateFields = new WeakMap<Class, boolean>();

/** The `wanted` objects that are reachable from `roots`. The search is breadth-first, and runs no getter or trap. */
export function heldBy(
  roots: Iterable<object>,
  wanted: ReadonlySet<object>,
  isOutside: (object: object) => boolean,
  inspector: Inspector,
): Set<object> {
  const found = new Set<object>();
  const seen = new Set(roots);
  for (const object of seen) {
    if (wanted.has(object)) found.add(object);
    if (found.size === wanted.size) break;
    if (seen.size >= MAX_OBJECTS || wanted.has(object)) continue;
    for (const value of valuesIn(object, inspector))
      if (
        isObject(value) &&
        value !== globalThis &&
        value !== (process as unknown) &&
        !isOutside(value)
      )
        seen.add(value);
  }
  return found;
}

function valuesIn(object: object, inspector: Inspector): unknown[] {
  const { isProxy, isMap, isSet, isModuleNamespaceObject } = builtin('util').types;
  if (isProxy(object)) return inspector.hiddenIn(object);
  if (ArrayBuffer.isView(object) || isModuleNamespaceObject(object) || isTimer(object)) return [];
  const values = Reflect.ownKeys(object)
    .filter((key) => key !== 'prototype')
    .map((key): unknown => Reflect.getOwnPropertyDescriptor(object, key)?.value);
  if (isMap(object)) Map.prototype.forEach.call(object, (value, key) => values.push(key, value));
  if (isSet(object)) Set.prototype.forEach.call(object, (value) => values.push(value));
  return mayHavePrivateFields(object) ? [...values, ...inspector.hiddenIn(object)] : values;
}

// Reading #private fields through the inspector is slow, so the class's source is checked for them first.
function mayHavePrivateFields(object: object): boolean {
  const type = classOf(object);
  if (!type) return false;
  if (!withPrivateFields.has(type))
    withPrivateFields.set(
      type,
      lineageOf(type).some((it) => sourceOf(it).includes('.#')),
    );
  return withPrivateFields.get(type)!;
}
