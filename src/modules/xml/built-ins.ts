import type { BeanOptions, Class } from '../../index.js';
import { sourceOf } from '../../support/classes.js';
import { builtin } from '../../support/host.js';
import { isObject, type Indexable } from '../../support/values.js';
import { invalid } from './element.js';
import type { Spec } from './spec.js';
import { dependencyFor, targetTypeOf, type ValueContext } from './values.js';

/** Whether a class is built into JavaScript or Node. Its constructor takes optional settings, never beans. */
export function isBuiltIn(type: Class): boolean {
  // A fake clock's `Date` and Node's `EventEmitter` are written in JavaScript, so the next check misses them.
  if (type === Date || type === builtin('events')) return true;
  if (/^function \w+\(\) \{\s*\[native code\]/.test(sourceOf(type))) return true;
  return (globalThis as Indexable)[type.name] === type && type.length === 0;
}

/** The bean options for a class such as `java.lang.String` or `java.util.ArrayList`, where `new` would be wrong. */
export function optionsForJavaType(
  context: ValueContext,
  spec: Spec,
  type: Class,
): BeanOptions | undefined {
  const { element, args } = spec;
  const name = context.catalog.inherited(spec, 'class')!;
  const isValue = /^(String|Number|Boolean|BigInt)$/.test(type.name);
  const isJavaCollection =
    name.startsWith('java.util.') && /^(Array|Set|Map|Object)$/.test(type.name);
  if (!(isValue || isJavaCollection) || !isBuiltIn(type)) return undefined;
  if (args.length > 1 || (args.length === 0 && isValue && type.name !== 'String'))
    throw invalid(element, `${name} takes one <constructor-arg>, but has ${args.length}.`);
  const wanted = isValue
    ? {
        type,
        isInteger:
          name.startsWith('java.') && targetTypeOf(context.catalog, element, name)!.isInteger,
      }
    : {};
  const inject = args.map(({ parts }) => dependencyFor(context, parts, wanted));
  if (isValue) return { inject, factory: (value: unknown = '') => value };
  function factory(given?: unknown): unknown {
    // In Java, a number is the capacity.
    const source =
      given === undefined || /^\d+$/.test(isObject(given) ? '' : `${given as string}`) ? [] : given;
    const isList = type.name === 'Array' || type.name === 'Set';
    if (!isObject(source) || (isList && !(Symbol.iterator in source)))
      throw invalid(
        element,
        `the argument of ${name} is no collection. Put a <list>, <set> or <map> in the <constructor-arg>.`,
      );
    const items =
      Symbol.iterator in source
        ? [...(source as object as Iterable<never>)]
        : Object.entries(source);
    if (isList) return type.name === 'Set' ? new Set(items) : items;
    return type.name === 'Map' ? new Map(items) : Object.fromEntries(items);
  }
  return { inject, factory };
}
