import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
} from '../../support/errors/options.js';
import type { DecoratorUse, Key } from '../../index.js';
import { hasFixedPrototype } from '../../support/classes.js';
import { isObject } from '../../support/values.js';

/** A decorator factory, written without parentheses: `Timed`, not `Timed()`. */
export type Marker = (...args: never[]) => unknown;

/** Conditions that a method must all meet. In a pattern, `*` stands for any text. */
export interface PointcutOptions {
  /** A class (subclasses match) or a token that the bean is registered under. */
  type?: Exclude<Key, string>;
  /** A decorator on the method or on its class. */
  marker?: Marker;
  /** A pattern for the bean's name or one of its aliases. */
  bean?: string;
  /** A pattern for the name of the bean's class or of a base class. */
  class?: string;
  /** A pattern for the method's name. */
  method?: string;
  /** Further pointcuts, which all have to match. */
  and?: readonly Pointcut[];
  /** A pointcut for the methods to exclude. */
  not?: Pointcut;
}

/**
 * Which methods to advise: a class, token, marker, `'Class.method'`, `PointcutOptions`, or an array (any may match).
 */
export type Pointcut =
  Exclude<Key, string> | Marker | string | PointcutOptions | readonly Pointcut[];

/** What a pointcut knows about a bean. */
export interface Subject {
  readonly names: readonly string[];
  /** The bean's classes and tokens. */
  readonly keys: readonly unknown[];
  readonly classNames: readonly string[];
  readonly decorators: readonly DecoratorUse[];
}

/** Whether a method of a bean is advised. With no method: whether any might be. */
export type Matcher = (subject: Subject, method?: string | symbol) => boolean;

const isMarker = (value: unknown): value is Marker => typeof value === 'function' && '~id' in value;
const isType = (value: unknown): boolean =>
  isObject(value) &&
  (typeof value === 'function'
    ? value['prototype'] !== undefined && !isMarker(value)
    : value['~beanbed'] === 'token');

const A_POINTCUT = rule(
  'a class, a token, a marker without parentheses, a name pattern, an object of tests or an array of these',
  isRecord,
);
const NAME_PATTERN = /^[\p{ID_Continue}$*]+$/u;
const A_PATTERN = rule(
  "a name in which * stands for any text, such as 'find*'",
  (value) => typeof value === 'string' && NAME_PATTERN.test(value),
);
const RULES = {
  type: rule('a class or a token', isType),
  marker: rule(
    'a decorator without parentheses',
    (value) =>
      isMarker(value) ||
      (typeof value === 'function' && value.name !== '' && !hasFixedPrototype(value)),
  ),
  bean: is.name,
  class: A_PATTERN,
  method: A_PATTERN,
  and: rule('an array of pointcuts', (value) => Array.isArray(value) && value.length > 0),
  not: rule('a pointcut', (value) => value !== undefined),
};

/** Validates a pointcut and compiles it to a `Matcher`. `owner` names the declaration in error messages. */
export function compile(owner: string, pointcut: unknown, outer: readonly unknown[] = []): Matcher {
  const subject = `The pointcut of ${owner}`;
  if (outer.includes(pointcut)) throw invalidOption(`${subject} contains itself.`);
  const inner = (part: unknown): Matcher => compile(owner, part, [...outer, pointcut]);
  if (isMarker(pointcut)) return inner({ marker: pointcut });
  if (isType(pointcut)) return inner({ type: pointcut });
  if (typeof pointcut === 'string') return inner(parse(subject, pointcut));
  if (Array.isArray(pointcut)) {
    if (pointcut.length === 0)
      throw invalidOption(`${subject} has an empty array, which matches nothing.`);
    const choices = Array.from(pointcut, inner);
    return (bean, method) => choices.some((matches) => matches(bean, method));
  }
  checkValue(subject, pointcut, A_POINTCUT);
  const label = `the pointcut of ${owner}`;
  checkOptions(label, pointcut, RULES);
  // Reject `undefined` options too, so that an undefined import cannot silently widen the pointcut.
  for (const [name, value] of Object.entries(pointcut as object))
    checkValue(`The option "${name}" of ${label}`, value, RULES[name as keyof typeof RULES]);
  const tests = testsOf(pointcut as PointcutOptions, inner);
  if (tests.length === 0) {
    throw invalidOption(
      `${subject} has no test. Give one of ${Object.keys(RULES).join(', ')}, or '*' for every method.`,
    );
  }
  return (bean, method) => tests.every((matches) => matches(bean, method));
}

function parse(subject: string, text: string): PointcutOptions {
  const parts = text.split('.');
  if (parts.length > 2 || !parts.every(A_PATTERN.accepts)) {
    throw invalidOption(
      `${subject} is ${JSON.stringify(text)}, which is not a name pattern. ` +
        `Write 'method' or 'Class.method' with * for any text, such as '*Service.find*'.`,
    );
  }
  return parts.length === 1 ? { method: text } : { class: parts[0]!, method: parts[1]! };
}

function testsOf(options: PointcutOptions, inner: (part: unknown) => Matcher): Matcher[] {
  const { type, marker, bean, class: className, method, and = [], not } = options;
  const tests = Array.from(and, inner);
  if (type) tests.push(({ keys }) => keys.includes(type));
  if (marker) {
    tests.push(({ decorators }, key) =>
      key === undefined
        ? decorators.some((use) => use.is(marker))
        : !!useOf(decorators, marker, key),
    );
  }
  if (bean) tests.push(({ names }) => names.some(wildcard(bean)));
  if (className) tests.push(({ classNames }) => classNames.some(wildcard(className)));
  if (method)
    tests.push((_, key) => key === undefined || (typeof key === 'string' && wildcard(method)(key)));
  if (not !== undefined) {
    const excluded = inner(not);
    tests.push((subject, key) => key === undefined || !excluded(subject, key));
  }
  return tests;
}

/** The nearest use of a decorator: on the method, or else on the class. */
export function useOf(
  decorators: readonly DecoratorUse[],
  marker: Marker,
  method: string | symbol,
): DecoratorUse | undefined {
  return (
    decorators.findLast((use) => use.member === method && use.is(marker)) ??
    decorators.find((use) => use.member === undefined && use.is(marker))
  );
}

// Matches a `*` pattern. Taking the first occurrence of each piece is always right, so no backtracking is needed.
function wildcard(pattern: string): (name: string) => boolean {
  const [first = '', ...middle] = pattern.split('*');
  const last = middle.pop();
  return (name) => {
    if (last === undefined) return name === first;
    if (!name.startsWith(first)) return false;
    let from = first.length;
    for (const piece of middle) {
      const found = name.indexOf(piece, from);
      if (found < 0) return false;
      from = found + piece.length;
    }
    return name.length - last.length >= from && name.endsWith(last);
  };
}
