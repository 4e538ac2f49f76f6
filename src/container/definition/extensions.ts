// The container's extension points: `BeanPostProcessor`, `DefinitionPostProcessor` and `FactoryBean`.
import type { BeanOptions, ConfigEntry } from './bean.js';
import type { Definition } from './definition.js';
import type { Class, Key, Token } from './key.js';

/**
 * Takes part in the creation and destruction of the context's other beans. A bean is one if its
 * class has any of these methods. Each may be async, and `undefined` leaves things as they are.
 */
export abstract class BeanPostProcessor {
  static readonly '~role': string = 'post-processor';

  /** May return the bean, which is then neither constructed, injected, initialised nor destroyed. */
  postProcessBeforeInstantiation?(type: Class | undefined, name: string): unknown;
  /** May return `false` to skip the injection of fields and methods. */
  postProcessAfterInstantiation?(bean: unknown, name: string): unknown;
  /** May modify the values that are about to be assigned to fields, or return replacements. */
  postProcessProperties?(properties: Record<string, unknown>, bean: unknown, name: string): unknown;
  /** Runs before the init callbacks, and may return a replacement. */
  postProcessBeforeInitialization?(bean: unknown, name: string): unknown;
  /** Runs after the init callbacks, and may return a replacement. */
  postProcessAfterInitialization?(bean: unknown, name: string): unknown;
  /** Runs before the destroy callbacks. */
  postProcessBeforeDestruction?(bean: unknown, name: string): unknown;
  /** Gives the replacement ahead of time, when a cycle needs a bean that is not initialised yet. */
  getEarlyBeanReference?(bean: unknown, name: string): unknown;
}

/** The name of a post-processor's method. */
export type Hook = keyof BeanPostProcessor;

/** The methods that make a bean a post-processor. */
export const HOOKS: readonly Hook[] = [
  'postProcessBeforeInstantiation',
  'postProcessAfterInstantiation',
  'postProcessProperties',
  'postProcessBeforeInitialization',
  'postProcessAfterInitialization',
  'postProcessBeforeDestruction',
];

/** The methods that make a bean a post-processor of either kind. */
export const PROCESSOR_METHODS: readonly string[] = [...HOOKS, 'postProcessBeanDefinitions'];

/** What is known about a bean before it is built. */
export interface BeanDefinition {
  readonly name: string;
  readonly aliases: readonly string[];
  /** Its class, if that is declared. */
  readonly type: Class | undefined;
  /** Every class and token by which the bean can be injected or looked up. */
  readonly keys: readonly (Class | Token)[];
  readonly scope: string;
  readonly lazy: boolean;
  readonly primary: boolean;
  /** Present on a `@Fallback` bean. */
  readonly fallback?: true;
  readonly order: number | undefined;
  readonly dependsOn: readonly string[];
  readonly description: string | undefined;
}

/** What `DefinitionRegistry.update` can change. */
export interface DefinitionChanges extends Pick<
  BeanOptions,
  | 'class'
  | 'factory'
  | 'value'
  | 'inject'
  | 'provides'
  | 'scope'
  | 'proxy'
  | 'lazy'
  | 'primary'
  | 'fallback'
  | 'order'
  | 'qualifier'
  | 'dependsOn'
  | 'autowireCandidate'
  | 'initMethod'
  | 'destroyMethod'
  | 'description'
> {
  aliases?: readonly string[];
}

/** The definitions of a context that has not built anything yet. */
export interface DefinitionRegistry {
  containsBean(key: Key): boolean;
  getBeanNames(key?: Exclude<Key, string>): string[];
  getBeanDefinition(name: string): BeanDefinition;
  /** Adds classes and `bean()` declarations, under their profiles and conditions. */
  add(...entries: ConfigEntry[]): void;
  /** Removes a bean, and the beans of its instance `@Bean` methods. */
  remove(name: string): void;
  /** Changes a bean's definition. The bean keeps its name and still matches its existing keys. */
  update(name: string, changes: DefinitionChanges): void;
}

/** Adds, removes and changes bean definitions before anything is built. It cannot depend on other beans. */
export abstract class DefinitionPostProcessor {
  static readonly '~role': string = 'definition-processor';

  abstract postProcessBeanDefinitions(registry: DefinitionRegistry): unknown;
}

/** A bean that makes another. Its name gives the product, and `&name` gives the factory itself. */
export abstract class FactoryBean<T = unknown> {
  static readonly '~role': string = 'factory';
  /** The class or token of the product. */
  static readonly objectType: Exclude<Key, string> | undefined;
  /** With `false`, each request gets a new product. */
  static readonly singleton: boolean = true;

  /** Makes the product. The container neither injects, initialises nor destroys it. */
  abstract getObject(): T | PromiseLike<T>;
}

const ROLE = '~role';

/** The bean's key that extends the extension point class named by `role`, such as `FactoryBean` for 'factory'. */
export function keyWithRole({ keys }: Definition, role: string): Class | undefined {
  // `in` first: reading a missing static of hundreds of classes is slow.
  return keys.find((key) => ROLE in key && (key as { '~role'?: string })[ROLE] === role) as
    Class | undefined;
}

/** Whether a bean is known, before it is built, to have a method. */
export function declares({ recipe, type }: Definition, method: string): boolean {
  const subject: unknown = recipe.kind === 'value' ? recipe.value : type?.prototype;
  return typeof subject === 'object' && subject !== null && method in subject;
}

/** Sorts processors: the priority-ordered first, then by order, then the rest. */
export function byPrecedence(a: Definition, b: Definition): number {
  return +b.priorityOrdered - +a.priorityOrdered || compareOrder(a.order, b.order);
}

/** Compares two `@Order` values: lowest first, and none last. */
export function compareOrder(first: number = Infinity, second: number = Infinity): number {
  return first === second ? 0 : first < second ? -1 : 1;
}

// Views are cached per definition, so that optional modules can tell by identity that nothing has changed.
const views = new WeakMap<Definition, BeanDefinition>();

/** The public view of a definition. */
export function viewOf(definition: Definition): BeanDefinition {
  let view = views.get(definition);
  if (view) return view;
  const { name, aliases, type, keys, scope, lazy, primary, order, dependsOn, description } =
    definition;
  const lists = { aliases: [...aliases], keys: [...keys], dependsOn: [...dependsOn] };
  Object.values(lists).forEach(Object.freeze);
  const marks = { lazy, primary, ...(definition.fallback && { fallback: true as const }) };
  view = Object.freeze({ name, type, scope, ...marks, order, description, ...lists });
  views.set(definition, view);
  return view;
}

/** Whether a bean is a definition post-processor. */
export function editsDefinitions(definition: Definition): boolean {
  return (
    declares(definition, 'postProcessBeanDefinitions') ||
    keyWithRole(definition, 'definition-processor') !== undefined
  );
}
