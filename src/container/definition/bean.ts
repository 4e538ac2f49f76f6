import { checkOptions, checkValue } from '../../support/errors/options.js';
import { captureSite, type Site } from '../../support/errors/site.js';
import type { Awaitable } from '../../support/values.js';
import { BEAN_RULES, checkMembers, checkSource } from './bean-rules.js';
import type { Binding } from './binding.js';
import type { ConditionOptions } from './condition.js';
import type { Dependency, Injected, KeyReference } from './dependency.js';
import { A_KEY, brandOf, classOf, isClass, labelOf, type Class, type Key } from './key.js';

/** The arguments that an `inject` list yields, followed by any that a caller passes. */
export type InjectedArguments<D extends readonly (Dependency | symbol)[]> = [
  ...{ -readonly [I in keyof D]: Injected<D[I]> },
  ...never[],
];

/** How a bean is made: give one of `class`, `factory` and `value`. */
export interface BeanSource<
  T = unknown,
  D extends readonly (Dependency | symbol)[] = readonly Dependency[],
> {
  /** The class to construct. Its decorators apply. */
  class?: new (...args: never[]) => T;
  /** Makes the bean, and may be async. */
  factory?: (...args: InjectedArguments<D>) => Awaitable<T>;
  /** A finished object. The container neither injects, initialises nor destroys it. */
  value?: T;
  /** The arguments of the constructor or factory. */
  inject?: D;
}

/** The options that `bean()`, `@Component` and `@Bean` share. */
export interface CommonOptions {
  /** The bean's name, or its name and aliases. */
  name?: string | readonly string[];
  /** Additional classes and tokens by which the bean can be injected or looked up. */
  provides?: Exclude<Key, string> | readonly Exclude<Key, string>[];
  /** With `false`, the bean is injected by name only. */
  autowireCandidate?: boolean;
}

/** The callbacks of a bean whose class has no decorators for them. */
export interface CallbackOptions {
  /** A method to run last when the bean is initialised. */
  initMethod?: string;
  /** A method to run last when the bean is destroyed. `''` stops `close()` being inferred. */
  destroyMethod?: string;
}

interface ListenerOptions {
  /** Calls the listener directly, bypassing the context's `eventExecutor` option. */
  immediate?: boolean;
  /** Publishes the event, or the array of events, that the method returns or resolves to. */
  publishResult?: boolean;
}

/** The classes of the events to listen to, and then any options. */
export type ListenerArguments = readonly Class[] | readonly [...Class[], ListenerOptions];

/** The options of `bean()`. Each one wins over the decorator of the same name. */
export interface BeanOptions<T = unknown, D extends readonly Dependency[] = readonly Dependency[]>
  extends BeanSource<T, D>, CommonOptions, CallbackOptions, ConditionOptions {
  scope?: string;
  /** Injects a proxy that fetches the bean of the current scope on each use. */
  proxy?: boolean;
  priorityOrdered?: boolean;
  /** The location that errors show for the bean, such as `beans.xml:12`. By default, the `bean()` call. */
  source?: string;
  /** Profile expressions. The bean is registered only if at least one matches. */
  profile?: string | readonly string[];
  lazy?: boolean;
  primary?: boolean;
  fallback?: boolean;
  order?: number;
  qualifier?: string | readonly string[];
  dependsOn?: string | readonly string[];
  description?: string;
  /** The prefix of the properties to bind to the bean's fields, as with `@ConfigurationProperties`. */
  configurationProperties?: string | Binding;
  /** Fields to inject after construction. */
  fields?: Readonly<Record<string, Dependency>>;
  /** Methods to call after the fields are set, each with its arguments. */
  methods?: Readonly<Record<string, readonly Dependency[]>>;
  /** Methods that fetch a bean on each call, as with `@Lookup`. */
  lookups?: Readonly<Record<string, KeyReference>>;
  /** Methods to call with events, as with `@EventListener`. */
  listeners?: Readonly<Record<string, Class | ListenerArguments>>;
}

/** A bean declared with `bean()`, for `config` and `@Import`. */
export interface BeanDeclaration {
  readonly '~beanbed': 'bean';
}

/** The internal shape of a `BeanDeclaration`. */
export interface Declaration extends BeanDeclaration {
  readonly key: Key;
  readonly options: BeanOptions;
  readonly site: Site | undefined;
}

/** Something that yields beans when a context starts, such as a `scan()`. */
export interface ConfigSource {
  readonly '~beanbed': 'scan' | 'source';
}

/** An entry of the `config` option, or an argument of `@Import`. */
export type ConfigEntry = Class | BeanDeclaration | ConfigSource | readonly ConfigEntry[];

/** Declares a bean without decorators. With no `class`, `factory` or `value`, `key` is the class. */
export function bean<T, const D extends readonly Dependency[] = []>(
  key: Key<T>,
  options?: BeanOptions<NoInfer<T>, D>,
): BeanDeclaration;
/** Declares a prototype whose factory takes its caller's arguments before the injected ones. */
export function bean<T>(
  key: Key<T>,
  options: Omit<BeanOptions<NoInfer<T>>, 'factory'> & {
    scope: 'prototype';
    factory: (...args: never[]) => Awaitable<NoInfer<T>>;
  },
): BeanDeclaration;
export function bean(key: Key, options: object = {}): BeanDeclaration {
  checkValue('The key of bean()', key, A_KEY);
  const owner = `bean(${labelOf(key)})`;
  checkOptions(owner, options, BEAN_RULES);
  const given = options as BeanOptions;
  checkSource(owner, given, isClass(key));
  checkMembers(owner, given);
  return declaration(
    key,
    copyOptions(given),
    given.source === undefined ? captureSite(bean) : { location: given.source },
  );
}

/** Copies options with their nested arrays and plain objects, since the caller may mutate them later. */
export function copyOptions<S extends BeanSource>(options: S): S {
  const copy = { ...options };
  for (const name in copy) if (name !== 'value') copy[name] = copyOption(copy[name], name);
  return copy;
}

/** Deep-copies the arrays and plain objects in one option's value. */
export function copyOption<T>(value: T, name = ''): T {
  if (Array.isArray(value)) return value.map((item: unknown) => copyOption(item)) as T;
  if (!isOptionRecord(value, name)) return value;
  const entries = Object.entries(value).map(([field, item]) => [field, copyOption(item, field)]);
  return Object.fromEntries(entries) as T;
}

/** Whether an option's value is plain data to copy. Tokens, schemas and templates must keep their identity. */
export function isOptionRecord(value: unknown, name: string): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  if (brandOf(value)) return brandOf(value) === 'dependency';
  return name !== 'schema' && name !== 'template' && !classOf(value);
}

/** Makes a declaration from options that are already checked. */
export function declaration(key: Key, options: BeanOptions, site: Site | undefined): Declaration {
  return { '~beanbed': 'bean', key, options, site };
}
