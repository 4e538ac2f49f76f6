import { checkValue, invalidOption, is, rule, type Rule } from '../../support/errors/options.js';
import { captureSite } from '../../support/errors/site.js';
import type { Callable } from '../../support/values.js';
import { templateOf, type Template } from './expression.js';
import { A_KEY, brandOf, type Class, type GuardedClass, type Key, type Token } from './key.js';

/** A dependency made by `allOf`, `optional`, `property` and the like, which yields a `T`. */
export interface Injectable<T = unknown> {
  readonly '~beanbed': 'dependency';
  readonly '~type'?: T;
}

/** A key, or a function that returns it once its class is defined. */
export type KeyReference<T = unknown> = Key<T> | (() => Key<T>);

/** Anything that can be injected. */
export type Dependency<T = unknown> = KeyReference<T> | Injectable<T>;

/** The type that a dependency injects. A bean name has no type, so it gives `never`, which fits any parameter. */
export type Injected<D> = D extends string
  ? never
  : D extends StringConstructor | NumberConstructor | BooleanConstructor
    ? ReturnType<D>
    : D extends Token<infer T> | Injectable<infer T>
      ? T
      : D extends Class<infer T>
        ? T
        : D extends () => infer K
          ? Injected<K>
          : D extends GuardedClass<infer T>
            ? T
            : never;

/** Fetches a bean on each call. Arguments go to a prototype's constructor or factory. */
export interface Provider<T> {
  get(...args: unknown[]): T;
  getAsync(...args: unknown[]): Promise<T>;
}

/** A type that a property can be converted to. */
export type PropertyType =
  | StringConstructor
  | NumberConstructor
  | BooleanConstructor
  | BigIntConstructor
  | ArrayConstructor
  | DateConstructor
  | (new (text: string) => { href: string });

/** The result of converting a property to `T`. */
export type Converted<T> = T extends ArrayConstructor
  ? string[]
  : T extends DateConstructor
    ? Date
    : T extends (value: never) => infer R
      ? R
      : T extends Class<infer R>
        ? R
        : string;

/** The internal shape of an `Injectable`. */
export type Wrapper = { readonly '~beanbed': 'dependency' } & (
  | { readonly kind: 'all' | 'map' | 'optional' | 'lazy' | 'provider'; readonly inner: Dependency }
  | { readonly kind: 'computed'; readonly parts: readonly Dependency[]; readonly combine: Callable }
  | { readonly kind: 'qualified'; readonly inner: Dependency; readonly qualifier: string }
  | {
      readonly kind: 'property';
      readonly text: string;
      readonly type: PropertyType | undefined;
      readonly template: Template | undefined;
      /** Whether the text looks like a property key whose `${}` was forgotten. */
      readonly mayBeKey: boolean;
    }
);

/** The rule for keys that may be forward references. */
export const A_KEY_REFERENCE: Rule = rule(
  'a class, a token, a bean name or () => Key',
  (value) => typeof value === 'function' || A_KEY.accepts(value),
);

/** The rule for dependencies. */
export const A_DEPENDENCY: Rule = rule(
  'a class, a token, a bean name, () => Key or a dependency such as optional(Key)',
  (value) => A_KEY_REFERENCE.accepts(value) || brandOf(value) === 'dependency',
);

/** The rule for conversion targets. */
const A_PROPERTY_TYPE: Rule = rule(
  'String, Number, Boolean, BigInt, Array, Date or URL',
  (value) =>
    typeof value === 'function' &&
    /^(String|Number|Boolean|BigInt|Array|(Clock)?Date|URL)$/.test(value.name),
);

function wrap<T>(
  name: string,
  kind: Exclude<Wrapper['kind'], 'qualified' | 'property' | 'computed'>,
  inner: Dependency,
): Injectable<T> {
  const collects = kind === 'all' || kind === 'map';
  checkValue(`The argument of ${name}()`, inner, collects ? A_KEY_REFERENCE : A_DEPENDENCY);
  if ((inner as Wrapper).kind === 'computed') {
    throw invalidOption(`${name}() cannot wrap computed(). Put it around the dependencies inside.`);
  }
  const wrapper: Wrapper = { '~beanbed': 'dependency', kind, inner };
  return wrapper;
}

/** Every bean of a key, as an array sorted by `@Order`. */
export function allOf<K extends KeyReference>(key: K): Injectable<Injected<K>[]> {
  return wrap('allOf', 'all', key);
}

/** Every bean of a key, by bean name. */
export function mapOf<K extends KeyReference>(key: K): Injectable<Map<string, Injected<K>>> {
  return wrap('mapOf', 'map', key);
}

/** The dependency, or `undefined` if nothing provides it. */
export function optional<D extends Dependency>(dependency: D): Injectable<Injected<D> | undefined> {
  return wrap('optional', 'optional', dependency);
}

/** A proxy that fetches the dependency when it is first used. */
export function lazy<D extends Dependency>(dependency: D): Injectable<Injected<D>> {
  return wrap('lazy', 'lazy', dependency);
}

/** A `Provider` that fetches the dependency on each call. */
export function providerOf<D extends Dependency>(dependency: D): Injectable<Provider<Injected<D>>> {
  return wrap('providerOf', 'provider', dependency);
}

/** The dependency, among the beans with this name or qualifier: `@Qualifier` for `inject` lists. */
export function qualified<D extends Dependency>(
  dependency: D,
  qualifier: string,
): Injectable<Injected<D>> {
  checkValue('The first argument of qualified()', dependency, A_DEPENDENCY);
  checkValue('The second argument of qualified()', qualifier, is.name);
  const wrapper: Wrapper = {
    '~beanbed': 'dependency',
    kind: 'qualified',
    inner: dependency,
    qualifier,
  };
  return wrapper;
}

/** A property of another bean, as in `#{server.port}`. Like a bean name, it fits any parameter type. */
export function property(text: `#{${string}}`): Injectable<never>;
/** Text with its `${key:default}` placeholders filled in, converted to `type` if one is given. */
export function property<T extends PropertyType = StringConstructor>(
  text: string,
  type?: T,
): Injectable<Converted<T>>;
export function property(text: string, type?: PropertyType): Injectable {
  return propertyFor(property, text, type);
}

/** Implements `property()` and `@Value`. Errors in an expression point at the call to `callee`. */
export function propertyFor(
  callee: (...args: never[]) => unknown,
  text: string,
  type?: PropertyType,
): Injectable {
  checkValue("A property's text", text, is.string);
  if (type !== undefined) checkValue("A property's type", type, A_PROPERTY_TYPE);
  const wrapper: Wrapper = {
    '~beanbed': 'dependency',
    kind: 'property',
    text,
    type,
    template: templateOf(text, () => captureSite(callee)),
    mayBeKey: /^\p{L}[\p{L}\d_.[\]-]*$/u.test(text),
  };
  return wrapper;
}

/** A value that `combine` computes from other dependencies, each time that it is injected. */
export function computed<const D extends readonly Dependency[], T>(
  dependencies: D,
  combine: (...values: { -readonly [I in keyof D]: Injected<D[I]> }) => T,
): Injectable<T> {
  checkValue('The first argument of computed()', dependencies, is.array);
  dependencies.forEach((entry, index) =>
    checkValue(`Dependency ${index} of computed()`, entry, A_DEPENDENCY),
  );
  checkValue('The second argument of computed()', combine, is.function);
  const wrapper: Wrapper = {
    '~beanbed': 'dependency',
    kind: 'computed',
    parts: dependencies,
    combine: combine as Callable,
  };
  return wrapper;
}
