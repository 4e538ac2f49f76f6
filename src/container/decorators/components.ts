import { CALLBACK_RULES, checkInject, COMMON_RULES } from '../definition/bean-rules.js';
import type { CallbackOptions, CommonOptions, ConfigEntry } from '../definition/bean.js';
import type { Dependency, KeyReference } from '../definition/dependency.js';
import { isTypeKey } from '../definition/key.js';
import { checkOptions, checkValue, is, rule, type Rules } from '../../support/errors/options.js';
import { decorator, requireParentheses, type Decorator } from './apply.js';

/** The options of `@Component` and its stereotypes. */
export interface ComponentOptions extends CommonOptions {
  /** The arguments of the constructor. */
  inject?: readonly Dependency[];
}

/** The options of `@Configuration`. */
export interface ConfigurationOptions extends ComponentOptions {
  /** With `false`, one `@Bean` method that calls another gets a new object. */
  proxyBeanMethods?: boolean;
}

/** The options of `@Bean`. */
export interface BeanMethodOptions extends CommonOptions, CallbackOptions {
  /** The class or token of the result, where the return type does not tell. */
  type?: Exclude<KeyReference, string>;
  /** The arguments of the method. */
  inject?: readonly Dependency[];
}

const COMPONENT_RULES: Rules = { ...COMMON_RULES, inject: is.array };
const CONFIGURATION_RULES: Rules = { ...COMPONENT_RULES, proxyBeanMethods: is.boolean };
const A_TYPE = rule(
  'a class or a token',
  (value) => isTypeKey(value) || typeof value === 'function',
);
const BEAN_METHOD_RULES: Rules = { ...COMPONENT_RULES, ...CALLBACK_RULES, type: A_TYPE };

function optionsFrom(name: string, given: unknown, rules: Rules): ComponentOptions {
  if (given === undefined) return {};
  requireParentheses(name, [given], false);
  const options = typeof given === 'string' || Array.isArray(given) ? { name: given } : given;
  checkOptions(`@${name}`, options, rules);
  checkInject(`@${name}`, (options as ComponentOptions).inject);
  return options as ComponentOptions;
}

/** Creates the decorator that `Component()` or a stereotype such as `Service()` returns. */
export function component(
  factory: (...args: never[]) => unknown,
  name: string,
  given: unknown,
  id: unknown = name,
): Decorator {
  const configures = id === 'Configuration' || id === 'TestConfiguration';
  const rules = configures ? CONFIGURATION_RULES : COMPONENT_RULES;
  const ids = [...new Set([id, ...(configures ? ['Configuration'] : []), 'Component'])];
  return decorator(factory, name, ['class'], [optionsFrom(name, given, rules)], ids);
}

/** Marks a class as a bean. */
export function Component(options?: string | ComponentOptions): Decorator {
  return component(Component, 'Component', options);
}

/** A `@Component` that holds business logic. */
export function Service(options?: string | ComponentOptions): Decorator {
  return component(Service, 'Service', options);
}

/** A `@Component` that stores data. */
export function Repository(options?: string | ComponentOptions): Decorator {
  return component(Repository, 'Repository', options);
}

/** A `@Component` that handles requests. */
export function Controller(options?: string | ComponentOptions): Decorator {
  return component(Controller, 'Controller', options);
}

/** A `@Component` in which one `@Bean` method that calls another gets the container's bean. */
export function Configuration(options?: string | ConfigurationOptions): Decorator {
  return component(Configuration, 'Configuration', options);
}

/** Makes the result of a method a bean, by default named after the method. */
export function Bean(options?: string | readonly string[] | BeanMethodOptions): Decorator {
  const checked = optionsFrom('Bean', options, BEAN_METHOD_RULES) as BeanMethodOptions;
  if ('type' in checked) checkValue('The option "type" of @Bean', checked.type, A_TYPE);
  return decorator(Bean, 'Bean', ['method'], [checked]);
}

/** Adds further classes and `bean()` declarations to any context that has this class. */
export function Import(...entries: ConfigEntry[]): Decorator {
  return decorator(Import, 'Import', ['class'], entries);
}

// Scan filters identify these decorators by `~id`, since a minifier may rename the functions.
for (const [id, factory] of Object.entries({
  Component,
  Service,
  Repository,
  Controller,
  Configuration,
})) {
  Object.assign(factory, { '~id': id });
}
