import { classOf } from '../../definition/key.js';
import { isRecord } from '../../../support/errors/options.js';
import type { Indexable } from '../../../support/values.js';

/** An object, field or list item that properties are bound to. Its default value or schema tells its type. */
export interface Target {
  /** The value before binding, that is, the default. */
  readonly current?: unknown;
  /** The part of the validation schema's input JSON Schema that describes this target. */
  readonly json?: Indexable | undefined;
}

const JSON_TYPES = new Map<unknown, unknown>([
  ['string', String],
  ['number', Number],
  ['integer', Number],
  ['boolean', Boolean],
  ['array', Array],
  ['object', Object],
]);

/** Whether setting a field of this name could pollute a prototype. */
export function isUnsafe(name: string): boolean {
  return /^(constructor|prototype|__\w+__)$/.test(name);
}

/** Whether a value is an object with fields, unlike an array, a date or a map. */
export function hasFields(value: unknown): value is Indexable {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Whether a value is an object literal, from any realm. */
export function isPlain(value: unknown): value is Indexable {
  return hasFields(value) && !Object.getPrototypeOf(Object.getPrototypeOf(value) ?? value);
}

/** Whether a value is a `Map` or a `Set`, from any realm. */
export function isA(kind: 'Map' | 'Set', value: unknown): boolean {
  return Object.prototype.toString.call(value) === `[object ${kind}]`;
}

/** The type of a target, from its JSON Schema or else its default value, if it is known. */
export function typeOf({ current, json }: Target): { readonly name: string } | undefined {
  if (json) return JSON_TYPES.get(json.type) as { name: string } | undefined;
  if (current === undefined || current === null) return undefined;
  if (hasFields(current) || isA('Map', current)) return Object;
  if (Array.isArray(current) || isA('Set', current)) return Array;
  return classOf(Object(current)) ?? (Object(current) as object).constructor;
}

/** The fields of an object that can be set, also through setters. */
export function fieldsOf(target: unknown): string[] {
  if (!hasFields(target)) return [];
  const names = Object.keys(target).filter((name) => typeof target[name] !== 'function');
  for (
    let next: object | null = target;
    (next = Reflect.getPrototypeOf(next)) && Object.getPrototypeOf(next);
  ) {
    for (const [name, { set }] of Object.entries(Object.getOwnPropertyDescriptors(next)))
      if (set) names.push(name);
  }
  return names.filter((name) => !isUnsafe(name));
}

/** The names of a target's fields, from its JSON Schema and its default value. */
export function namesOf({ current, json }: Target): string[] {
  const listed = isRecord(json?.properties) ? Object.keys(json.properties) : [];
  return [...new Set([...listed, ...fieldsOf(current)])];
}

/** Whether a target is a map, whose keys stay as they are written. */
export function isMap(target: Target): boolean {
  const { current, json } = target;
  if (json) return json.type === 'object' && !json.properties;
  return isA('Map', current) || (isPlain(current) && namesOf(target).length === 0);
}

/** The target for one field of an object. */
export function fieldTarget({ current, json }: Target, name: string): Target {
  const listed = json?.properties;
  const own = isRecord(listed) && Object.hasOwn(listed, name);
  const value = hasFields(current) ? current[name] : undefined;
  return {
    current: typeof value === 'function' ? undefined : value,
    json: jsonOf(own ? listed[name] : json?.additionalProperties),
  };
}

/** The target for the items of a list. The first default item tells their type. */
export function itemTarget({ current, json }: Target): Target {
  const [first] = Array.isArray(current) || isA('Set', current) ? (current as unknown[]) : [];
  return { current: first, json: jsonOf(json?.items) };
}

/** A part of a JSON Schema, with `null` removed from a nullable type. */
export function jsonOf(part: unknown): Indexable | undefined {
  if (!isRecord(part)) return undefined;
  const types = Array.isArray(part.type) ? part.type.filter((type) => type !== 'null') : [];
  if (types.length === 1) return { ...part, type: types[0] };
  const choices = (Array.isArray(part.anyOf) ? part.anyOf : []).filter(
    (choice: Indexable) => choice.type !== 'null',
  );
  return choices.length === 1 ? jsonOf(choices[0]) : part;
}
