// Validates the options of `bean()`, and those that the decorators share with it.
import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
  type Rules,
} from '../../support/errors/options.js';
import { listOf } from '../../support/values.js';
import { A_BINDING } from './binding.js';
import { CONDITION_RULES } from './condition.js';
import { A_DEPENDENCY, A_KEY_REFERENCE } from './dependency.js';
import { A_CLASS, isTypeKey } from './key.js';

/** Options whose names and top-level types are validated, but whose contents are not yet. */
interface Given {
  readonly class?: unknown;
  readonly factory?: unknown;
  readonly inject?: readonly unknown[];
  readonly fields?: object;
  readonly methods?: Readonly<Record<string, readonly unknown[]>>;
  readonly lookups?: object;
  readonly listeners?: object;
}

/** The rules for `BeanSource`. */
export const SOURCE_RULES: Rules = {
  class: A_CLASS,
  factory: is.function,
  value: is.anything,
  inject: is.array,
};

/** The rules for `CommonOptions`. */
export const COMMON_RULES: Rules = {
  name: is.names,
  provides: rule('a class, a token or an array of them (is an import undefined?)', (value) =>
    listOf(value).every(isTypeKey),
  ),
  autowireCandidate: is.boolean,
};

/** The rules for `CallbackOptions`. */
export const CALLBACK_RULES: Rules = { initMethod: is.name, destroyMethod: is.string };

/** The rules for `BeanOptions`. */
export const BEAN_RULES: Rules = {
  ...SOURCE_RULES,
  ...COMMON_RULES,
  ...CALLBACK_RULES,
  ...CONDITION_RULES,
  scope: is.name,
  proxy: is.boolean,
  priorityOrdered: is.boolean,
  source: is.string,
  profile: is.names,
  lazy: is.boolean,
  primary: is.boolean,
  fallback: is.boolean,
  order: is.number,
  qualifier: is.names,
  dependsOn: is.names,
  description: is.string,
  configurationProperties: A_BINDING,
  fields: is.record,
  methods: is.record,
  lookups: is.record,
  listeners: is.record,
};

/** Throws unless the options give exactly one of `class`, `factory` and `value`. A class key needs none. */
export function checkSource(owner: string, source: Given, keyIsClass: boolean): void {
  const given = (['class', 'factory', 'value'] as const).filter((name) => name in source);
  if (given.length > 1) {
    throw invalidOption(`${owner} has both ${given.join(' and ')}. Give only one.`);
  }
  const [way] = given;
  if (way === undefined && !keyIsClass) {
    throw invalidOption(
      `${owner} does not say how to make the bean. Give class, factory or value.`,
    );
  }
  if (way === 'class' || way === 'factory') {
    checkValue(`The option "${way}" of ${owner}`, source[way], SOURCE_RULES[way]!);
  }
  if (way === 'value') {
    const unused = [
      'inject',
      'fields',
      'methods',
      'lookups',
      'initMethod',
      'destroyMethod',
      'configurationProperties',
    ].find((name) => (source as Record<string, unknown>)[name] !== undefined);
    if (unused) {
      throw invalidOption(
        `${owner} has both value and ${unused}, but a value is used as it is. Make it with a factory instead.`,
      );
    }
  }
  checkInject(owner, source.inject);
}

/** Throws if an entry of an `inject` list is not a valid dependency. */
export function checkInject(owner: string, inject: readonly unknown[] | undefined): void {
  inject?.forEach((entry, index) => {
    if (!A_DEPENDENCY.accepts(entry))
      checkValue(`inject[${index}] of ${owner}`, entry, A_DEPENDENCY);
  });
}

/** Throws unless the arguments are event classes, optionally followed by an options object. */
export function checkListenerArguments(owner: string, args: readonly unknown[]): void {
  args.forEach((entry, index) => {
    if (isRecord(entry) && index === args.length - 1)
      checkOptions(owner, entry, { immediate: is.boolean, publishResult: is.boolean });
    else checkValue(`Argument ${index} of ${owner}`, entry, A_CLASS);
  });
}

/** Validates the `fields`, `methods`, `lookups` and `listeners` options. */
export function checkMembers(
  owner: string,
  { fields = {}, methods = {}, lookups = {}, listeners = {} }: Given,
): void {
  for (const [name, events] of Object.entries(listeners)) {
    checkValue(`listeners.${name} of ${owner}`, listOf<unknown>(events)[0], A_CLASS);
    checkListenerArguments(`listeners.${name} of ${owner}`, listOf<unknown>(events));
  }
  for (const [name, dependency] of Object.entries(fields)) {
    checkValue(`fields.${name} of ${owner}`, dependency, A_DEPENDENCY);
  }
  for (const [name, inject] of Object.entries(methods)) {
    checkValue(`methods.${name} of ${owner}`, inject, is.array);
    checkInject(`methods.${name} of ${owner}`, inject);
  }
  for (const [name, key] of Object.entries(lookups)) {
    checkValue(`lookups.${name} of ${owner}`, key, A_KEY_REFERENCE);
  }
}
