import { checkValue, invalidOption, is, type Rule } from '../errors/options.js';
import { decorator, refuseBareUse, type Decorator, type Target } from './apply.js';

const BEANS: readonly Target[] = ['class', 'method'];
const ANYWHERE: readonly Target[] = ['class', 'method', 'field', 'parameter'];

function modifier(
  factory: (...args: never[]) => unknown,
  name: string,
  args: readonly unknown[],
  each: Rule,
  targets = BEANS,
): Decorator {
  refuseBareUse(name, args, false);
  if (args.length === 0) throw invalidOption(`@${name} needs ${each.expected}.`);
  for (const value of args) checkValue(`The argument of @${name}`, value, each);
  return decorator(factory, name, targets, args);
}

/** How long a bean lives: `'singleton'`, the default, or `'prototype'` for a new one each time. */
export function Scope(name: string): Decorator {
  return modifier(Scope, 'Scope', [name], is.name);
}

/** On a bean: create it when first needed. On a field or parameter: inject a proxy that does. */
export function Lazy(lazy: boolean = true): Decorator {
  return modifier(Lazy, 'Lazy', [lazy], is.boolean, ANYWHERE);
}

/** Prefers this bean when several match. */
export function Primary(...bare: []): Decorator {
  refuseBareUse('Primary', bare, false);
  return decorator(Primary, 'Primary', BEANS, []);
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
