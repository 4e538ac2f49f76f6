import {
  propertyCondition,
  type Condition,
  type PropertyCondition,
} from '../definition/condition.js';
import { A_KEY_REFERENCE, type KeyReference } from '../definition/dependency.js';
import { checkValue, is, type Rule } from '../../support/errors/options.js';
import { BEANS, decorator, requireParentheses, type Decorator } from './apply.js';

function checkEach(name: string, args: readonly unknown[], each: Rule): void {
  requireParentheses(name, args);
  for (const value of args) checkValue(`The argument of @${name}`, value, each);
}

/** Keeps a bean only if each function returns true. */
export function Conditional(first: Condition, ...more: Condition[]): Decorator {
  checkEach('Conditional', [first, ...more], is.function);
  return decorator(Conditional, 'Conditional', BEANS, [first, ...more]);
}

/** Keeps a bean only if a property is set and is not `false`, or has the given value. */
export function ConditionalOnProperty(
  property: string | PropertyCondition,
  options?: Omit<PropertyCondition, 'name'>,
): Decorator {
  const given = options
    ? { ...options, ...propertyCondition('@ConditionalOnProperty', property) }
    : property;
  const condition = propertyCondition('@ConditionalOnProperty', given);
  return decorator(ConditionalOnProperty, 'ConditionalOnProperty', BEANS, [condition]);
}

/** Keeps a bean only if each key matches another bean, wherever that bean is declared. */
export function ConditionalOnBean(first: KeyReference, ...more: KeyReference[]): Decorator {
  checkEach('ConditionalOnBean', [first, ...more], A_KEY_REFERENCE);
  return decorator(ConditionalOnBean, 'ConditionalOnBean', BEANS, [first, ...more]);
}

/** Keeps a bean only if no other bean matches any of the keys. The default is the bean's own key. */
export function ConditionalOnMissingBean(...keys: KeyReference[]): Decorator {
  checkEach('ConditionalOnMissingBean', keys, A_KEY_REFERENCE);
  return decorator(ConditionalOnMissingBean, 'ConditionalOnMissingBean', BEANS, keys);
}
