import { checkValue, is, rule, type Rule } from '../../support/errors/options.js';
import { isClass, lineageOf, nameOf, sourceOf } from '../../support/classes.js';

export { isClass, lineageOf };

/** A class or an abstract class. */
export type Class<T = unknown> = abstract new (...args: never[]) => T;

/** A key for something that has no class at run time, such as an interface. */
export interface Token<T = unknown> {
  readonly '~beanbed': 'token';
  readonly '~type'?: T;
  readonly label: string;
}

/** A class whose constructor is protected or private. */
export interface GuardedClass<T> {
  readonly prototype: T;
  readonly name: string;
}

/** Identifies a bean: a class (subclasses match), a token, or a bean name. */
export type Key<T = unknown> = Class<T> | Token<T> | GuardedClass<T> | string;

/** A key that is not a name. */
export type TypeKey = Class | Token;

/** Makes a key for beans of type `T`. Two tokens are different keys even with the same label. */
export function token<T>(label: string): Token<T> {
  checkValue("A token's label", label, is.name);
  return Object.freeze({ '~beanbed': 'token', label, toString: () => label });
}

/** The tag of a beanbed object, such as 'token'. It is a string, so that the ESM and CommonJS builds agree. */
export function brandOf(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  return (value as { '~beanbed'?: string })['~beanbed'];
}

/** Whether a value is a class or a token. */
export function isTypeKey(value: unknown): value is TypeKey {
  return isClass(value) || brandOf(value) === 'token';
}

/** The rule for keys. */
export const A_KEY: Rule = rule(
  'a class, a token or a bean name',
  (value) => isTypeKey(value) || is.name.accepts(value),
);

/** The rule for the keys of fixtures, which may be Nest's tokens. */
export const A_KEY_OR_SYMBOL: Rule = rule(
  A_KEY.expected,
  (value) => typeof value === 'symbol' || A_KEY.accepts(value),
);

/** The rule for classes. */
export const A_CLASS: Rule = rule('a class', isClass);

/** A key as messages show it. */
export function labelOf(key: Key | symbol): string {
  if (typeof key === 'string') return JSON.stringify(key);
  if (typeof key === 'symbol') return String(key);
  return 'label' in key && typeof key === 'object'
    ? key.label
    : nameOf(key as Class) || 'anonymous';
}

/** The default bean name for a key. */
export function defaultName(key: Key): string {
  return typeof key === 'string' ? key : decapitalize(labelOf(key));
}

/** `UserService` → `userService`, while `URLParser` stays as it is. */
export function decapitalize(label: string): string {
  const isCapital = (index: number): boolean =>
    label.charAt(index) !== label.charAt(index).toLowerCase();
  return isCapital(0) && isCapital(1) ? label : label.charAt(0).toLowerCase() + label.slice(1);
}

/** The type keys that a key implies: a class and its base classes, or a token itself. A bean name implies none. */
export function keysOf(key: unknown): TypeKey[] {
  return isClass(key) ? lineageOf(key) : isTypeKey(key) ? [key] : [];
}

// The types that TypeScript erases to. Compared by name, since under Jest a test's built-ins differ from Node's.
const ERASED = new Set(
  'Object Function Promise Array String Number Boolean Symbol BigInt'.split(' '),
);

/** Whether a type from decorator metadata is missing or too general to identify a bean, such as `Object`. */
export function isErased(type: unknown): boolean {
  if (!isClass(type)) return true;
  // A proxy of a class also prints as `[native code]`, but without a function name.
  return ERASED.has(type.name) && /^function \w+\(\) \{\s*\[native code\]/.test(sourceOf(type));
}

/** The class of a value, unless it is a plain object, an array or a primitive. */
export function classOf(value: unknown): Class | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const type: unknown = Reflect.getPrototypeOf(value)?.constructor;
  return isErased(type) ? undefined : (type as Class);
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type -- options name URL, also where neither Node's nor the DOM's types are loaded.
  interface URL {}
}
