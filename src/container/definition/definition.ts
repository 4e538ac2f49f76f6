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

/** A method that the container answers with a bean. */
export interface LookupMethod<N = Need> {
  readonly key: string | symbol;
  readonly need: N;
  readonly async: boolean;
  /** How many arguments it declares. */
  readonly arity: number;
  /** Whether this is a `@Bean` method, as the other methods of its configuration call it. */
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

/** How an instance comes about. A method without an `owner` bean is static. */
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
      /** Whether the product's lifecycle is left to the owner, a factory bean. */
      readonly unmanaged?: boolean;
    };

/** The one description of a bean that decorators, `bean()` and files all come down to. */
export interface Definition {
  readonly name: string;
  readonly aliases: readonly string[];
  /** The class of the instance, as far as it is known before there is one. */
  readonly type: Class | undefined;
  /** Every class and token that the bean answers to. */
  readonly keys: readonly TypeKey[];
  /** Why a `@Bean` method's return type gave no key. */
  readonly erased: string | undefined;
  readonly recipe: Recipe;
  readonly args: readonly Need[];
  /** How many parameters the constructor or factory declares. */
  readonly arity: number;
  /** The members that options name, beside those that the class's decorators do. */
  readonly members: Members;
  /** The properties that its fields are set from. */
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
  /** Why its conditions let it in. */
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
