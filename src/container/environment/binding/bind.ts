import type { Binding } from '../../definition/binding.js';
import type { BeanError } from '../../../support/errors/bean-error.js';
import type { Routine } from '../../../support/routine.js';
import type { Indexable } from '../../../support/values.js';
import { withoutValues } from '../mask.js';
import { MAX_NESTING } from '../properties.js';
import type { StandardEnvironment } from '../standard-environment.js';
import { PropertyBinder } from './binder.js';
import { settingsUnder } from './settings.js';
import { fieldsOf, hasFields, isA, isPlain, isUnsafe } from './target.js';
import { inputOf, validate } from './validate.js';

/** Binds properties to the fields of `target`, and returns the errors. Without a target, it only validates. */
export function* bind(
  { prefix, schema }: Binding,
  environment: StandardEnvironment,
  target?: object,
): Routine<BeanError[]> {
  const binder = new PropertyBinder(environment);
  const settings = settingsUnder(environment.sources(), prefix);
  const json = schema && inputOf(schema);
  const data = binder.object(settings, { current: target, json }, prefix);
  let output: unknown;
  if (schema) {
    const input = withDefaults(data, target, json, 0);
    output = yield validate(schema, input, prefix, binder, target === undefined);
  }
  if (target && binder.faults.size === 0) {
    try {
      assign(target as Indexable, hasFields(output) ? { ...data, ...output } : data);
    } catch (error) {
      throw withoutValues(
        error,
        Array.from(binder.texts.values(), ({ text }) => text),
      );
    }
  }
  return [...binder.faults.values()];
}

function withDefaults(
  data: Indexable,
  current: unknown,
  json: Indexable | undefined,
  depth: number,
): Indexable {
  const merged = { ...data };
  const listed = json?.properties as Record<string, Indexable> | undefined;
  for (const name of depth > MAX_NESTING ? [] : fieldsOf(current)) {
    const fallback = (current as Indexable)[name];
    const value = Object.hasOwn(data, name) ? data[name] : undefined;
    if (fallback === undefined || (listed && !Object.hasOwn(listed, name))) continue;
    if (hasFields(fallback) && isPlain(value))
      merged[name] = withDefaults(value, fallback, listed?.[name], depth + 1);
    else if (value === undefined) merged[name] = fallback;
  }
  return merged;
}

function assign(target: Indexable, data: Indexable): Indexable {
  for (const [name, value] of Object.entries(data)) {
    if (value === undefined || isUnsafe(name)) continue;
    const current = target[name];
    // A key such as toString may be data in a map, but must not replace a method of a bean.
    if (typeof current === 'function' && (!isPlain(target) || Object.hasOwn(target, name)))
      continue;
    // Reflect.set skips a getter that has no setter, where an assignment would throw.
    if (value !== current) Reflect.set(target, name, merge(current, value));
  }
  return target;
}

// Default literals and collections are copied, as they may be constants that other contexts use.
function merge(current: unknown, value: unknown): unknown {
  if (isA('Set', current) && Array.isArray(value)) return new Set(value);
  if (!isPlain(value)) return value;
  if (isA('Map', current))
    return new Map([...(current as Map<unknown, unknown>), ...Object.entries(value)]);
  if (!hasFields(current)) return value;
  return assign(isPlain(current) ? { ...current } : current, value);
}
