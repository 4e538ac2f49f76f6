import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  type Rule,
} from '../../support/errors/options.js';
import { BEANS, decorator, requireParentheses, type Decorator, type Target } from './apply.js';

const ANYWHERE: readonly Target[] = ['class', 'method', 'field', 'parameter'];

function modifier(
  factory: (...args: never[]) => unknown,
  name: string,
  args: readonly unknown[],
  each: Rule,
  targets = BEANS,
): Decorator {
  requireParentheses(name, args, false);
  if (args.length === 0) throw invalidOption(`@${name} needs ${each.expected}.`);
  for (const value of args) checkValue(`The argument of @${name}`, value, each);
  return decorator(factory, name, targets, args);
}

/**
 * How long a bean lives: `'singleton'`, `'prototype'` or a custom scope. With `proxy`, injection
 * gives a proxy that fetches the bean of the current scope on each use.
 */
export function Scope(name: string, options: { proxy?: boolean } = {}): Decorator {
  requireParentheses('Scope', [name, options], false);
  checkValue('The argument of @Scope', name, is.name);
  checkOptions('@Scope', options, { proxy: is.boolean });
  return decorator(Scope, 'Scope', BEANS, [name, options]);
}

/** Runs a post-processor before all that have only `@Order`. Among priority-ordered ones, the lowest runs first. */
export function PriorityOrdered(order?: number): Decorator {
  if (order === undefined) return decorator(PriorityOrdered, 'PriorityOrdered', BEANS, []);
  return modifier(PriorityOrdered, 'PriorityOrdered', [order], is.number);
}

/** On a bean: create it when first needed. On a field or parameter: inject a proxy that does. */
export function Lazy(lazy: boolean = true): Decorator {
  return modifier(Lazy, 'Lazy', [lazy], is.boolean, ANYWHERE);
}

/** Prefers this bean when several match. */
export function Primary(...bare: []): Decorator {
  requireParentheses('Primary', bare, false);
  return decorator(Primary, 'Primary', BEANS, []);
}

/** When several beans match, prefers any that is not a fallback over this one. */
export function Fallback(...bare: []): Decorator {
  requireParentheses('Fallback', bare, false);
  return decorator(Fallback, 'Fallback', BEANS, []);
}

/** The bean's place in collections: lowest first, and beans without one last. */
export function Order(order: number): Decorator {
  return modifier(Order, 'Order', [order], is.number);
}

/** Names beans to create before this one and to destroy after it. */
export function DependsOn(...names: string[]): Decorator {
  return modifier(DependsOn, 'DependsOn', names, is.name);
}

/** Keeps a bean only if one of the expressions holds, such as `'eu & !test'`. */
export function Profile(...expressions: string[]): Decorator {
  return modifier(Profile, 'Profile', expressions, is.string);
}

/** Says what a bean is for. */
export function Description(text: string): Decorator {
  return modifier(Description, 'Description', [text], is.string);
}

/** On a field or parameter: choose by name or qualifier. On a bean: give it that qualifier. */
export function Qualifier(qualifier: string): Decorator {
  return modifier(Qualifier, 'Qualifier', [qualifier], is.name, ANYWHERE);
}
