// Matches `<constructor-arg>` elements to the parameters of a constructor or factory method.
import { didYouMean } from '../../support/errors/suggest.js';
import type { Class, Dependency } from '../../index.js';
import { isBeanType } from './catalog.js';
import { invalid, setting } from './element.js';
import type { Signature, Slot } from './reflection.js';
import type { Argument, Spec } from './spec.js';
import { dependencyFor, literal, targetTypeOf, type ValueContext } from './values.js';

/** The `inject` list for a constructor or factory method. `callee` is its name in error messages. */
export function injectFor(
  scope: ValueContext,
  spec: Spec,
  signature: Signature,
  callee: string,
): Dependency[] {
  const { parameters } = signature;
  const placed = place(scope, spec.args, signature, callee);
  const autowired = setting(spec.element, 'autowire') === 'constructor';
  const isPrototype = scope.catalog.inherited(spec, 'scope') === 'prototype';
  const needed = parameters.findLastIndex(
    ({ hasDefault, type }) => !hasDefault || isPrototype || (autowired && isBeanType(type)),
  );
  return Array.from({ length: Math.max(placed.length, needed + 1) }, (_, index) => {
    const argument = placed[index];
    const { name, type, hasDefault } = parameters[index] ?? {};
    if (argument) {
      return dependencyFor(
        scope,
        argument.parts,
        targetTypeOf(scope.catalog, argument.element, argument.type) ?? { type },
      );
    }
    if (isBeanType(type) && (autowired || !hasDefault)) return type;
    if (hasDefault) return literal(undefined);
    // A prototype-scoped bean may get its remaining arguments from the code that requests it.
    if (index >= placed.length && isPrototype) return literal(undefined);
    throw invalid(
      spec.element,
      `${callee} gets nothing for argument ${index}${name ? ` (${name})` : ''}, and it cannot be autowired. Add a <constructor-arg>, or give the parameter a default.`,
    );
  });
}

function place(
  scope: ValueContext,
  args: readonly Argument[],
  { parameters, open }: Signature,
  callee: string,
): (Argument | undefined)[] {
  const placed: (Argument | undefined)[] = [];
  const put = (argument: Argument, index: number): void => {
    if (placed[index])
      throw invalid(argument.element, `argument ${index} of ${callee} is given twice. Remove one.`);
    if (index >= parameters.length && !open) {
      throw invalid(
        argument.element,
        `${callee} has no argument ${index}, as it takes ${parameters.length}. Remove it.`,
      );
    }
    placed[index] = argument;
  };
  const loose: Argument[] = [];
  for (const argument of args) {
    const { index, name, element } = argument;
    if (index !== undefined) put(argument, index);
    else if (name === undefined) loose.push(argument);
    else {
      const found = indexOfName(parameters, name);
      const names = parameters.flatMap((parameter) => parameter.name ?? []);
      const hint =
        didYouMean(name, names) || (names.length > 0 ? ` It has ${names.join(', ')}.` : '');
      if (found < 0)
        throw invalid(
          element,
          `${callee} has no parameter "${name}".${hint} Where a compiler or minifier renames parameters, use "index".`,
        );
      put(argument, found);
    }
  }
  const untyped = loose.filter((argument) => {
    const given = typeOf(scope, argument);
    const index = parameters.findIndex(
      ({ type }, position) =>
        !placed[position] && given && type && (given === type || given.prototype instanceof type),
    );
    if (index >= 0) put(argument, index);
    return index < 0;
  });
  let next = 0;
  for (const argument of untyped) {
    while (placed[next]) next++;
    const isText = argument.parts[0]!.name === 'value' && !argument.parts[0]!.text.includes('#{');
    const plain = isText
      ? parameters.findIndex(({ type }, position) => !placed[position] && !isBeanType(type))
      : -1;
    put(argument, plain < 0 ? next : plain);
  }
  return placed;
}

/** The index of the parameter that had this name before compilation, or -1 if that is not certain. */
function indexOfName(parameters: readonly Slot[], name: string): number {
  const exact = parameters.findIndex((parameter) => parameter.name === name);
  if (exact >= 0) {
    // A minifier may have reused a short name for a different parameter.
    const stored = parameters.findIndex(({ field }) => field === name);
    return name.length <= 2 && stored >= 0 && stored !== exact ? -1 : exact;
  }
  // A parameter `url` that shadows an outer name becomes url2 in esbuild, url$1 in Rollup and _url in Babel.
  const renamed = parameters.filter(
    (parameter) => parameter.name?.replace(/^_|(\$\d+|\d)$/g, '') === name,
  );
  const [only] = renamed;
  const isCertain = renamed.length === 1 && only!.field !== only!.name;
  return isCertain ? parameters.indexOf(only!) : -1;
}

function typeOf(
  { catalog }: ValueContext,
  { element, type, parts: [value] }: Argument,
): Class | undefined {
  if (type !== undefined) return targetTypeOf(catalog, element, type)!.type;
  return catalog.typeOf(
    value!.name === 'ref' ? catalog.find(catalog.text(value!, 'bean')!) : value,
  );
}
