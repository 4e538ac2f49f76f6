import { invalidOption, isRecord, kindOf } from '../../support/errors/options.js';

/** The value of a property. Objects give dotted keys, and arrays give `key[0]`, `key[1]`, … */
export type PropertyValue =
  string | number | boolean | bigint | null | undefined | readonly PropertyValue[] | Properties;

/** Properties by key. */
export interface Properties {
  readonly [key: string]: PropertyValue;
}

/** How deep properties may nest. */
export const MAX_NESTING = 64;

/** Flattens nested properties into strings under keys such as `a.b[0]`. */
export function flatten(properties: Properties): Map<string, string> {
  const flat = new Map<string, string>();

  function add(key: string, value: unknown, depth: number): void {
    if (value === undefined || value === null) return;
    if (depth > MAX_NESTING) {
      throw invalidOption(
        `The property "${key.split(/[.[]/, 1)[0]}" nests deeper than ${MAX_NESTING} levels or contains itself. Flatten it.`,
      );
    }
    if (typeof value === 'string') {
      flat.set(key, value);
    } else if (Array.isArray(value)) {
      value.forEach((item, index) => add(`${key}[${index}]`, item, depth + 1));
      // The `key[]` entry distinguishes an empty list from an empty string.
      if (value.length === 0) flat.set(`${key}[]`, '');
      if (value.every((item) => typeof item !== 'object')) flat.set(key, value.join(','));
    } else if (isRecord(value) && Object.prototype.toString.call(value) === '[object Object]') {
      for (const name of Object.keys(value)) add(`${key}.${name}`, value[name], depth + 1);
    } else if (['number', 'boolean', 'bigint'].includes(typeof value)) {
      flat.set(key, `${value as string}`);
    } else {
      throw invalidOption(
        `The property "${key}" is ${kindOf(value)} that has no text form. Give a string, number or boolean, or declare it with bean().`,
      );
    }
  }

  for (const key of Object.keys(properties)) add(key, properties[key], 0);
  return flat;
}

/** Properties under dotted keys, with their values as they were given. A list is one value. */
export function leavesOf(properties: Properties, prefix = ''): Map<string, PropertyValue> {
  return new Map(
    Object.entries(properties).flatMap(([name, value]): [string, PropertyValue][] => {
      if (value === undefined || value === null) return [];
      return isRecord(value) ? [...leavesOf(value, `${prefix}${name}.`)] : [[prefix + name, value]];
    }),
  );
}

/** `base` with `extra` on top, key by key, however either is nested. A list is replaced whole. */
export function mergeProperties(base: Properties, extra: Properties): Properties {
  const listOf = (key: string): string => key.split('[', 1)[0]!;
  const replaced = new Set([...flatten(extra).keys()].map(listOf));
  // Called only to validate: it throws on a circular structure or a value with no text form.
  flatten(base);
  const kept = [...leavesOf(base)].filter(([key]) => !replaced.has(listOf(key)));
  return Object.fromEntries([...kept, ...leavesOf(extra)]);
}
