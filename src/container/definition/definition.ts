import type { Site } from '../../support/errors/site.js';
import type { Callable } from '../../support/values.js';
import type { Binding } from './binding.js';
import type { Class, TypeKey } from './key.js';
import type { Need } from './need.js';

/** A field or method. `access` reaches a `#private` one under standard decorators. */
export interface Member {
  readonly key: string | symbol;
  readonly access?:
    { get?(instance: unknown): unknown; set?(instance: unknown, value: unknown): void } | undefined;
}

/** A field to assign or a method to call, after construction. */
export interface Injection<N = Need> {
  readonly member: Member;
  readonly kind: 'field' | 'method';
  readonly needs: readonly N[];
}

/** A method that the container overrides to return a bean, as with `@Lookup`. */
export interface LookupMethod<N = Need> {
  readonly key: string | symbol;
  readonly need: N;
  readonly async: boolean;
  /** How many arguments it declares. */
  readonly arity: number;
  /** Whether this is a `@Bean` method, overridden so that calls within its configuration get the container's bean. */
  readonly beanMethod?: boolean;
}

/** A method that is called with events. */
export interface Listener {
  readonly member: Member;
  readonly events: readonly Class[];
  readonly order: number | undefined;
  readonly immediate: boolean;
  readonly publishResult: boolean;
}

/** What the container does with the members of an instance. */
export interface Members<N = Need> {
  readonly injections: readonly Injection<N>[];
  readonly lookups: readonly LookupMethod<N>[];
  readonly listeners: readonly Listener[];
  readonly postConstruct: readonly Member[];
  readonly preDestroy: readonly Member[];
}

/** How a bean's instance is obtained. `inherited` is a parent context's bean. A `method` with no `owner` is static. */
export type Recipe =
  | { readonly kind: 'class'; readonly class: Class }
  | { readonly kind: 'factory'; readonly factory: Callable }
  | { readonly kind: 'value'; readonly value: unknown }
  | { readonly kind: 'inherited'; readonly name: string }
  | {
      readonly kind: 'method';
      readonly class: Class;
      readonly member: Member;
      readonly owner: string | undefined;
      /** Set for the product of a `FactoryBean`: the container leaves its lifecycle to that factory. */
      readonly unmanaged?: boolean;
    };

/** The internal bean definition, to which decorators, `bean()` and configuration files are all converted. */
export interface Definition {
  readonly name: string;
  readonly aliases: readonly string[];
  /** The class of the instance, as far as it is known before there is one. */
  readonly type: Class | undefined;
  /** Every class and token by which the bean can be injected or looked up. */
  readonly keys: readonly TypeKey[];
  /** Why a `@Bean` method's return type cannot be used as a key, such as being erased to `Object`. */
  readonly erased: string | undefined;
  readonly recipe: Recipe;
  readonly args: readonly Need[];
  /** How many parameters the constructor or factory declares. */
  readonly arity: number;
  /** The members configured through options, in addition to those that the class's decorators configure. */
  readonly members: Members;
  /** The configuration properties that are bound to the bean's fields. */
  readonly binding?: Binding | undefined;
  readonly scope: string;
  /** Whether injection gives a proxy that fetches the bean of the current scope. */
  readonly proxy: boolean;
  readonly lazy: boolean;
  readonly primary: boolean;
  readonly fallback: boolean;
  readonly autowireCandidate: boolean;
  readonly order: number | undefined;
  /** Whether `order` is from an option or a `@Bean` method, and so wins over `getOrder()`. */
  readonly orderIsGiven: boolean;
  /** Whether, as a post-processor, it comes before those that are merely ordered. */
  readonly priorityOrdered: boolean;
  readonly qualifiers: readonly string[];
  readonly dependsOn: readonly string[];
  readonly initMethod: string | undefined;
  readonly destroyMethod: string | undefined;
  readonly description: string | undefined;
  /** For each of the bean's conditions, the reason that it matched. */
  readonly verdicts: readonly string[];
  readonly site: Site | undefined;
}

/** A bean that the configuration declares but this context does not have. */
export interface LeftOut {
  readonly definition: Definition;
  readonly by: 'profile' | 'condition' | 'filter' | 'scan' | 'processor';
  readonly reason: string;
}

/** The members of a class that has no decorated ones. */
export const NO_MEMBERS: Members<never> = {
  injections: [],
  lookups: [],
  listeners: [],
  postConstruct: [],
  preDestroy: [],
};
