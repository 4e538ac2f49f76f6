// Validates bound properties against a Standard Schema, and keeps their values out of the error messages.
import type { SchemaIssue, SchemaResult, StandardSchema } from '../../definition/binding.js';
import { BeanError, messageOf } from '../../../support/errors/bean-error.js';
import type { Routine } from '../../../support/routine.js';
import { isObject, isThenable, type Indexable } from '../../../support/values.js';
import { convert } from '../convert.js';
import { Mask } from '../mask.js';
import type { PropertyBinder } from './binder.js';
import { jsonOf } from './target.js';

const inputs = new WeakMap<object, Indexable | undefined>();
const WANTED = [
  [/\barray\b/i, Array],
  [/\bboolean\b/i, Boolean],
  [/\bbigint\b/i, BigInt],
  [/\b(number|integer)\b/i, Number],
  [/\bdate\b/i, Date],
] as const;
const MAX_ROUNDS = 4;

/** The JSON Schema of a schema's input, if its library offers one. */
export function inputOf(schema: StandardSchema): Indexable | undefined {
  if (inputs.has(schema)) return inputs.get(schema);
  const { jsonSchema } = schema['~standard'] as {
    jsonSchema?: { input(options: object): unknown };
  };
  let json;
  try {
    json = jsonOf(
      jsonSchema?.input({ target: 'draft-2020-12', libraryOptions: { unrepresentable: 'any' } }),
    );
  } catch {
    // Not every schema converts to JSON Schema. `retype` then infers the types from its validation issues.
  }
  inputs.set(schema, json);
  return json;
}

/**
 * Returns the schema's output, or adds its issues to `binder.faults`. With `partial`, the fields' defaults are
 * unknown, so only issues with values that are set count.
 */
export function* validate(
  schema: StandardSchema,
  data: Indexable,
  prefix: string,
  binder: PropertyBinder,
  partial: boolean,
): Routine<unknown> {
  const { faults, texts } = binder;
  let result: SchemaResult;
  try {
    for (let round = 1; ; round++) {
      const outcome = schema['~standard'].validate(data);
      result = (isThenable(outcome) ? yield Promise.resolve(outcome) : outcome) as SchemaResult;
      if (!result.issues) return result.value;
      if (
        round === MAX_ROUNDS ||
        !result.issues.map((issue) => retype(data, issue, prefix, binder)).includes(true)
      )
        break;
    }
  } catch (error) {
    // No `cause`, as it may quote a value.
    const message = `The schema of "${prefix}" threw: ${maskOf(binder).hide(messageOf(error))}`;
    if (!partial) faults.set(prefix, new BeanError('INVALID_PROPERTY', message));
    return undefined;
  }
  const unconverted = new Set(faults.keys());
  const mask = maskOf(binder);
  for (const [position, issue] of result.issues.entries()) {
    const path = outsideValues(pathOf(issue), data);
    const key = keyOf(prefix, path);
    const { text, origin } = texts.get(key) ?? {};
    if (unconverted.has(key) || (partial && origin === undefined)) continue;
    const absent = valueAt(data, path) === undefined;
    const said = mask.hide(
      String(issue.message),
      absent ? [] : text === undefined ? undefined : [text],
    );
    const error = absent
      ? new BeanError('MISSING_PROPERTY', `No property "${key}": ${said}`)
      : new BeanError(
          'INVALID_PROPERTY',
          `The value of "${key}"${origin ? ` (${origin})` : ''} is refused: ${said}`,
        );
    faults.set(`${key} ${position}`, error);
  }
  if (faults.size === 0 && !partial)
    faults.set(prefix, new BeanError('INVALID_PROPERTY', `The schema refuses "${prefix}".`));
  return undefined;
}

function pathOf({ path = [] }: SchemaIssue): PropertyKey[] {
  return Array.from(path, (part) => (typeof part === 'object' ? part.key : part));
}

// Cuts an issue's path at a string value: if the schema parses that string, the rest would reveal its content.
function outsideValues(path: PropertyKey[], data: Indexable): PropertyKey[] {
  const end = path.findIndex(
    (_, length) => typeof valueAt(data, path.slice(0, length)) === 'string',
  );
  return end < 0 ? path : path.slice(0, end);
}

function keyOf(prefix: string, path: readonly PropertyKey[]): string {
  return (
    prefix +
    path.map((part) => (typeof part === 'number' ? `[${part}]` : `.${String(part)}`)).join('')
  );
}

function valueAt(data: unknown, path: readonly PropertyKey[]): unknown {
  return path.reduce(
    (value, key) => (isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined),
    data,
  );
}

// Converts a string in `data` to the type that a validation issue expects. Returns whether that succeeded.
function retype(
  data: Indexable,
  issue: SchemaIssue,
  prefix: string,
  { texts }: PropertyBinder,
): boolean {
  const path = pathOf(issue);
  const key = keyOf(prefix, path);
  const origin = texts.get(key)?.origin;
  const text = valueAt(data, path);
  const { expected } = issue as { expected?: unknown };
  const spec = typeof expected === 'string' ? expected : issue.message;
  const type = WANTED.find(([pattern]) => pattern.test(spec))?.[1];
  const aboutType = typeof expected === 'string' || /expected|must be/i.test(spec);
  if (origin === undefined || typeof text !== 'string' || !type || !aboutType) return false;
  try {
    const value = convert(text, type, () => key);
    (valueAt(data, path.slice(0, -1)) as Indexable)[path.at(-1)!] = value;
    if (Array.isArray(value))
      value.forEach((item: string, index) => texts.set(`${key}[${index}]`, { text: item, origin }));
    return true;
  } catch {
    return false;
  }
}

function maskOf({ texts }: PropertyBinder): Mask {
  return new Mask(Array.from(texts.values(), ({ text }) => text));
}
