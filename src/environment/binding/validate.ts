import type { SchemaIssue, SchemaResult, StandardSchema } from '../../definition/binding.js';
import { BeanError, messageOf } from '../../errors/bean-error.js';
import type { Routine } from '../../support/routine.js';
import { isObject, isThenable, type Indexable } from '../../support/values.js';
import { convert } from '../convert.js';
import type { Gathering } from './gather.js';
import { jsonOf } from './target.js';

const inputs = new WeakMap<object, Indexable | undefined>();
const WANTED = [
  [/\barray\b/i, Array],
  [/\bboolean\b/i, Boolean],
  [/\bbigint\b/i, BigInt],
  [/\b(number|integer)\b/i, Number],
  [/\bdate\b/i, Date],
] as const;
const MOST_ROUNDS = 4;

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
    // Not every schema has such a form. Its issues then tell which types it wants.
  }
  inputs.set(schema, json);
  return json;
}

/**
 * Gives a schema's output, or adds its issues to the faults. With `partial`, the fields' defaults are
 * unknown, so only issues with values that are set count.
 */
export function* validate(
  schema: StandardSchema,
  data: Indexable,
  prefix: string,
  gathering: Gathering,
  partial: boolean,
): Routine<unknown> {
  const { faults, texts } = gathering;
  let result: SchemaResult;
  try {
    for (let round = 1; ; round++) {
      const outcome = schema['~standard'].validate(data);
      result = (isThenable(outcome) ? yield Promise.resolve(outcome) : outcome) as SchemaResult;
      if (!result.issues) return result.value;
      if (
        round === MOST_ROUNDS ||
        !result.issues.map((issue) => retype(data, issue, prefix, gathering)).includes(true)
      )
        break;
    }
  } catch (error) {
    // No `cause`, as it may quote a value.
    const message = `The schema of "${prefix}" threw: ${redact(messageOf(error), gathering)}`;
    if (!partial) faults.set(prefix, new BeanError('INVALID_PROPERTY', message));
    return undefined;
  }
  const unconverted = new Set(faults.keys());
  for (const [position, issue] of result.issues.entries()) {
    const path = pathOf(issue);
    const key = keyOf(prefix, path);
    const origin = texts.get(key)?.origin;
    if (unconverted.has(key) || (partial && origin === undefined)) continue;
    const said = redact(String(issue.message), gathering);
    const error =
      valueAt(data, path) === undefined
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

// Properties are text. Where an issue asks for another type that the text fits, it is converted.
function retype(
  data: Indexable,
  issue: SchemaIssue,
  prefix: string,
  { texts }: Gathering,
): boolean {
  const path = pathOf(issue);
  const key = keyOf(prefix, path);
  const origin = texts.get(key)?.origin;
  const text = valueAt(data, path);
  const { expected } = issue as { expected?: unknown };
  const wish = typeof expected === 'string' ? expected : issue.message;
  const type = WANTED.find(([pattern]) => pattern.test(wish))?.[1];
  const aboutType = typeof expected === 'string' || /expected|must be/i.test(wish);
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

function redact(message: string, { texts }: Gathering): string {
  const forms = [...texts.values()].flatMap(({ text }) => [
    text,
    text.trim(),
    JSON.stringify(text).slice(1, -1),
    text.trim() !== '' && Number.isFinite(+text) ? String(+text) : '',
  ]);
  let result = message;
  for (const form of [...new Set(forms)].sort((a, b) => b.length - a.length)) {
    if (form === '' || !result.toLowerCase().includes(form.toLowerCase())) continue;
    if (form.length > 200) return 'the message is left out, as it quotes a value';
    const escaped = form.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
    // A short value is part of many words and numbers that do not quote it.
    result = result.replace(
      new RegExp(form.length < 4 ? `(?<!\\w)${escaped}(?!\\w)` : escaped, 'gi'),
      '***',
    );
  }
  // A library may show a value cut short, or after a transform.
  return result.replace(/\b(received|was|got)(:? \(?)["'`].*/is, '$1$2***');
}
