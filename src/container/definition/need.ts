// Converts a declared dependency to a `Need`: the normalised record that wiring resolves to beans.
import { messageOf } from '../../support/errors/bean-error.js';
import { kindOf } from '../../support/errors/options.js';
import type { Site } from '../../support/errors/site.js';
import type { Callable } from '../../support/values.js';
import type { Wrapper } from './dependency.js';
import type { Template } from './expression.js';
import { brandOf, isClass, isErased, isTypeKey, type Class, type TypeKey } from './key.js';

/** Where a dependency is injected. */
export interface Place {
  readonly kind: 'argument' | 'field' | 'lookup' | 'dependsOn' | 'owner' | 'request';
  readonly declaringClass: Class | undefined;
  readonly member: string;
  readonly index: number | undefined;
  readonly site: Site | undefined;
}

/** Nest's `@Inject` on a parameter or property. The token may be a `forwardRef`. */
export interface NestInject {
  readonly token: unknown;
  readonly optional: boolean;
}

/** A dependency, normalised for wiring, whichever decorator or option declared it. */
export interface Need {
  /** `unknown`: the type was erased, and `text` says how. `omitted`: nothing is passed. */
  kind: 'one' | 'all' | 'map' | 'property' | 'builtin' | 'computed' | 'unknown' | 'omitted';
  key: TypeKey | string | undefined;
  /** A property's text, a built-in's name, or why the type is unknown. */
  text: string;
  /** The expressions in a property's text, if it has any. */
  template?: Template | undefined;
  /** Whether a property's text looks like a property key whose `${}` was forgotten. */
  mayBeKey?: boolean;
  /** The declared type, which a property is converted to. */
  type: unknown;
  qualifier: string | undefined;
  /** A bean name to try before matching by type, as `@Resource` does. */
  nameFirst: string | undefined;
  optional: boolean;
  /** Whether this is a parameter with a default value. */
  defaulted: boolean;
  /** Whether this is a parameter beyond the end of the `inject` list. */
  unlisted: boolean;
  deferred: 'lazy' | 'provider' | undefined;
  /** Whether a lazy proxy fetches a new prototype instance on each use, as `@Lazy` does. */
  fresh?: boolean;
  /** For `computed()`: its dependencies, whose values are passed to `combine`. */
  parts?: readonly Need[];
  combine?: Callable;
  /** Nest's `@Inject` at this place. It is reported unless the dependency resolves to the bean that its token names. */
  nest?: NestInject;
  readonly place: Place;
}

/** Used in place of a type when the compiler emitted no decorator metadata. */
export const NO_METADATA: unique symbol = Symbol('no metadata');

/** Normalises `dependency` to a `Need`. If no dependency is given, the `declared` type is the key. */
export function needFor(dependency: unknown, place: Place, declared: unknown = NO_METADATA): Need {
  const need: Need = {
    kind: 'one',
    key: undefined,
    text: '',
    type: declared,
    qualifier: undefined,
    nameFirst: undefined,
    optional: false,
    defaulted: false,
    unlisted: false,
    deferred: undefined,
    place,
  };
  let inner = dependency;
  while (brandOf(inner) === 'dependency') {
    const wrapper = inner as Wrapper;
    if (wrapper.kind === 'property') {
      const { text, template, mayBeKey, type = declared } = wrapper;
      return { ...need, kind: 'property', text, template, mayBeKey, type };
    }
    if (wrapper.kind === 'computed') {
      const parts = wrapper.parts.map((part) => needFor(part, place));
      return { ...need, kind: 'computed', parts, combine: wrapper.combine };
    }
    if (wrapper.kind === 'optional') need.optional = true;
    else if (wrapper.kind === 'qualified') need.qualifier = wrapper.qualifier;
    else if (wrapper.kind === 'all' || wrapper.kind === 'map') need.kind = wrapper.kind;
    else need.deferred ??= wrapper.kind;
    inner = wrapper.inner;
  }
  if (typeof inner === 'function' && !isClass(inner)) {
    try {
      inner = (inner as () => unknown)();
    } catch (error) {
      return unknown(need, `its forward reference threw: ${messageOf(error)}`);
    }
    if (!isTypeKey(inner) && typeof inner !== 'string') {
      return unknown(need, `its forward reference returned ${kindOf(inner)}`);
    }
  }
  return withKey(need, inner ?? declared);
}

function withKey(need: Need, key: unknown): Need {
  if (typeof key !== 'string' && brandOf(key) !== 'token' && isErased(key)) {
    return unknown(need, whyErased(key));
  }
  if (isClass(key) && Object.hasOwn(key, '~builtin')) {
    need.kind = 'builtin';
    need.text = (key as unknown as { '~builtin': string })['~builtin'];
  }
  need.key = key as TypeKey | string;
  return need;
}

function unknown(need: Need, text: string): Need {
  return { ...need, kind: 'unknown', text };
}

/** Explains, for an error message, why a type from decorator metadata cannot identify a bean. */
export function whyErased(type: unknown): string {
  if (type === NO_METADATA) {
    return 'no type was recorded (that requires a decorator and emitDecoratorMetadata)';
  }
  if (!isClass(type)) return 'its type is undefined, as happens in an import cycle';
  if (type.name === 'Object') {
    return 'its type was erased to Object (an interface, a union, no annotation, or a class behind "import type" or in an import cycle)';
  }
  if (type.name === 'Function')
    return 'its type was erased to Function (a function type, or a class behind "import type")';
  if (type.name === 'Array')
    return 'its type was erased to Array, which leaves out the element type';
  if (type.name === 'Promise')
    return 'its type was erased to Promise, without the type that it resolves to';
  return `its type is ${type.name}, which identifies no bean`;
}
