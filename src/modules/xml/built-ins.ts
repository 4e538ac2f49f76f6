import type { BeanOptions, Class } from '../../index.js';
import { sourceOf } from '../../support/classes.js';
import { builtin } from '../../support/host.js';
import { isObject, type Indexable } from '../../support/values.js';
import { invalid } from './element.js';
import type { Spec } from './spec.js';
import { dependencyFor, targetTypeOf, type ValueContext } from './values.js';

/** Whether a class is built into JavaScript or Node. Its constructor takes optional settings, never beans. */
export function isBuiltIn(type: Class): boolean {
  if (type === Date || type === builtin('events')) return true;
  if (/^function \w+\(\) \{\s*\[native code\]/.test(sourceOf(type))) return true;
  return (globalThis as Indexable)[type.name] === type && type.length === 0;
}

/** The bean options for a class such as `java.lang.String` or `java.util.ArrayList`, where `new` would be wrong. */
export function plainRecipe(scope: ValueContext, spec: Spec, type: Class): BeanOptions | undefined {
  const { element, args } = spec;
  const name = scope.catalog.inherited(spec, 'class')!;
  const isValue = /^(String|Number|Boolean|BigInt)$/.test(type.name);
  const isCopy = name.startsWith('java.util.') && /^(Array|Set|Map|Object)$/.test(type.name);
  if (!(isValue || isCopy) || !isBuiltIn(type)) return undefined;
  if (args.length > 1 || (args.length === 0 && isValue && type.name !== 'String'))
    throw invalid(element, `${name} takes one <constructor-arg>, but has ${args.length}.`);
  const wanted = isValue
    ? { type, whole: name.startsWith('java.') && targetTypeOf(scope.catalog, element, name)!.whole }
    : {};
  const inject = args.map(({ parts }) => dependencyFor(scope, parts, wanted));
  if (isValue) return { inject, factory: (value: unknown = '') => value };
  function factory(given?: unknown): unknown {
    // In Java, a number is the capacity.
    const source =
      given === undefined || /^\d+$/.test(isObject(given) ? '' : `${given as string}`) ? [] : given;
    const isList = type.name === 'Array' || type.name === 'Set';
    if (!isObject(source) || (isList && !(Symbol.iterator in source)))
      throw invalid(element, `the argument of ${name} is no collection. Give it a nested one.`);
    const items =
      Symbol.iterator in source
        ? [...(source as object as Iterable<never>)]
        : Object.entries(source);
    if (isList) return type.name === 'Set' ? new Set(items) : items;
    return type.name === 'Map' ? new Map(items) : Object.fromEntries(items);
  }
  return { inject, factory };
}
