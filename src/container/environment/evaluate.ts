// Evaluates `@Value` templates, which mix text, `${…}` placeholders and `#{bean.property}` expressions.
import type { Expression, Template } from '../definition/expression.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { isObject, type Indexable } from '../../support/values.js';
import { isA } from './binding/target.js';
import { convert } from './convert.js';
import { withoutValues } from './mask.js';
import type { StandardEnvironment } from './standard-environment.js';

/** Resolves only a template's `${…}` placeholders, to throw their errors before any bean exists. */
export function checkTemplate({ parts }: Template, environment: StandardEnvironment): void {
  for (const part of parts) {
    if (typeof part === 'string') environment.resolvePlaceholders(part);
    else if (part.overridingProperty) environment.getProperty(part.overridingProperty);
  }
}

/** Evaluates a template. `beans` holds the instances for `template.beans`, in the same order. */
export function evaluate(
  template: Template,
  beans: readonly unknown[],
  type: unknown,
  environment: StandardEnvironment,
): unknown {
  const values = template.parts.map((part) => {
    if (typeof part === 'string') return environment.resolvePlaceholders(part);
    const given = part.overridingProperty && environment.getProperty(part.overridingProperty);
    return given ?? read(part, beans[template.beans.indexOf(part.bean!)], environment);
  });
  const subject = (): string => {
    const labels = template.parts.flatMap((part) =>
      typeof part === 'string' ? [] : labelOf(part),
    );
    return `The value of ${labels.join(' and ') || '@Value'}`;
  };
  if (values.length > 1) return convert(values.map(textOf).join(''), type, subject);
  const [value] = values;
  if (isObject(value) || value === undefined || value === null) return value;
  const converts =
    typeof value === 'string' || (typeof type === 'function' && type.name !== 'Object');
  return converts ? convert(textOf(value), type, subject) : value;
}

function labelOf({ bean, steps, overridingProperty }: Expression, length = steps.length): string {
  const path = [bean ?? '…', ...steps.slice(0, length).map(({ key }) => key)].join('.');
  return overridingProperty && length === steps.length
    ? `"${overridingProperty}" or #{${path}}`
    : `#{${path}}`;
}

function read(expression: Expression, bean: unknown, environment: StandardEnvironment): unknown {
  const { steps, fallback } = expression;
  let value = bean;
  for (const [index, { key, safe }] of steps.entries()) {
    const lenient = safe || fallback !== undefined;
    const fail = (cause: string, details = {}): BeanError =>
      new BeanError('INVALID_PROPERTY', `${labelOf(expression, index)} ${cause}`, details);
    if (value === undefined || value === null) {
      if (lenient) return fallback?.value;
      throw fail(`is ${value}, so it has no "${key}". Write ?. or give a default with ?:.`);
    }
    if (index > 0 && typeof value === 'function')
      throw fail('is a function. Read a property that holds data.');
    const holder = Object(value) as Indexable;
    const map = isA('Map', holder) ? (value as Map<unknown, unknown>) : undefined;
    const common = key in Object.prototype && !Object.hasOwn(holder, key);
    try {
      value = map?.has(key) ? map.get(key) : common ? undefined : holder[key];
    } catch (error) {
      const cause = withoutValues(error, valuesToMask(environment, messageOf(error)));
      throw fail(`threw when "${key}" was read: ${messageOf(cause)}`, { cause });
    }
    if (value === undefined && !lenient && !map?.has(key) && (common || !(key in holder)))
      throw fail(
        `has no property "${key}".${didYouMean(key, Object.keys(holder)) || ' Correct it, or give a default with ?:.'}`,
      );
  }
  return value ?? (fallback ? fallback.value : value);
}

// The property values to mask in an error message. Some environment variable overlaps with almost any message,
// so a variable is included only if the message contains the start of its value.
function valuesToMask(environment: StandardEnvironment, message: string): string[] {
  return environment
    .sources()
    .flatMap((source) =>
      Array.from(source.names(), (name) => source.get(name)!).filter(
        (text) => !source.variables || (text.length > 3 && message.includes(text.slice(0, 6))),
      ),
    );
}

// A bean's property may be any object, so its own `toString()` decides the text.
function textOf(value: unknown): string {
  const shown: { toString(): string } = value ?? '';
  return String(shown);
}
