import type { Environment } from './environment.js';
import { checkOptions, checkValue, is, rule, type Rules } from '../../support/errors/options.js';
import { listOf } from '../../support/values.js';
import { A_KEY_REFERENCE, type KeyReference } from './dependency.js';
import type { Key } from './key.js';

/** The argument passed to a `@Conditional` function. */
export interface ConditionContext {
  readonly environment: Environment;
  /** Whether a bean matches the key. Beans whose own conditions are evaluated later do not count. */
  containsBean(key: Key): boolean;
}

/** Decides whether a context has a bean. */
export type Condition = (context: ConditionContext) => boolean;

/** A condition on a property. */
export interface PropertyCondition {
  name: string;
  /** The required value, compared case-insensitively. Without it, any value but `false` matches. */
  havingValue?: string | number | boolean;
  /** Whether the condition holds when the property is not set. */
  matchIfMissing?: boolean;
}

/** The conditions of `bean()`. All that are given must hold. */
export interface ConditionOptions {
  conditional?: Condition | readonly Condition[];
  conditionalOnProperty?: string | PropertyCondition | readonly (string | PropertyCondition)[];
  conditionalOnBean?: KeyReference | readonly KeyReference[];
  /** Keys that no other bean may match. `true` means the bean's own key. */
  conditionalOnMissingBean?: true | KeyReference | readonly KeyReference[];
}

const KEYS = rule('a key or an array of keys', (value) =>
  listOf(value).every(A_KEY_REFERENCE.accepts),
);

/** The rules for `ConditionOptions`. */
export const CONDITION_RULES: Rules = {
  conditional: rule('a function or an array of functions', (value) =>
    listOf(value).every(is.function.accepts),
  ),
  conditionalOnProperty: rule('a property name or { name, havingValue, matchIfMissing }', (value) =>
    listOf(value).every((entry) => propertyCondition('conditionalOnProperty', entry)),
  ),
  conditionalOnBean: KEYS,
  conditionalOnMissingBean: rule(
    'true, a key or an array of keys',
    (value) => value === true || KEYS.accepts(value),
  ),
};

const PROPERTY_RULES: Rules = {
  name: is.name,
  havingValue: rule('a string, number or boolean', (value) =>
    ['string', 'number', 'boolean'].includes(typeof value),
  ),
  matchIfMissing: is.boolean,
};

/** Validates a property condition, expanding a bare property name to `{ name }`. */
export function propertyCondition(owner: string, given: unknown): PropertyCondition {
  const condition = (typeof given === 'string' ? { name: given } : given) as PropertyCondition;
  checkOptions(owner, condition, PROPERTY_RULES);
  checkValue(`The property name of ${owner}`, condition.name, is.name);
  return condition;
}
