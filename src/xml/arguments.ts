import { didYouMean } from '../errors/suggest.js';
import type { Class, Dependency } from '../index.js';
import { isBeanType } from './catalog.js';
import { invalid, setting } from './element.js';
import type { Signature } from './reflection.js';
import type { Argument, Spec } from './spec.js';
import { dependencyFor, literal, wantedBy, type Scope } from './values.js';

/** The `inject` list for a constructor or factory method, which messages call `callee`. */
export function injectFor(
  scope: Scope,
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
        wantedBy(scope.catalog, argument.element, argument.type) ?? { type },
      );
    }
    if (isBeanType(type) && (autowired || !hasDefault)) return type;
    if (hasDefault) return literal(undefined);
    // A prototype may get the rest from its caller.
    if (index >= placed.length && isPrototype) return literal(undefined);
    throw invalid(
      spec.element,
      `${callee} gets nothing for argument ${index}${name ? ` (${name})` : ''}, whose type is not known to be a bean's. Add a <constructor-arg>, or give the parameter a default.`,
    );
  });
}

function place(
  scope: Scope,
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
      const found = parameters.findIndex((parameter) => parameter.name === name);
      const names = parameters.flatMap((parameter) => parameter.name ?? []);
      const hint =
        didYouMean(name, names) || (names.length > 0 ? ` It has ${names.join(', ')}.` : '');
      if (found < 0)
        throw invalid(
          element,
          `${callee} has no parameter "${name}".${hint} Where code is minified, use "index".`,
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

function typeOf(
  { catalog }: Scope,
  { element, type, parts: [value] }: Argument,
): Class | undefined {
  if (type !== undefined) return wantedBy(catalog, element, type)!.type;
  return catalog.typeOf(
    value!.name === 'ref' ? catalog.find(catalog.text(value!, 'bean')!) : value,
  );
}
