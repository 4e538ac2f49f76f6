// The dependency graph of a plan: beans are nodes, and resolved dependencies are edges.
import type { BeanSource } from '../definition/bean.js';
import type { Definition, Members } from '../definition/definition.js';
import type { Key } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import type { Site } from '../../support/errors/site.js';
import { NONE, type Awaitable } from '../../support/values.js';

/** A wrapper injected in place of a bean. `end` runs after other beans are destroyed, and before the wrapped one. */
export interface ActiveWrapper {
  readonly value: unknown;
  end(): unknown;
}

/** Wraps a bean's instance, as a spy does. `owned` is false for a shared object, which must not be changed. */
export interface Interceptor {
  (bean: unknown, owned: boolean): unknown;
  /** Wraps the call of the bean's constructor or factory, which `make` performs. */
  around?(make: () => unknown): unknown;
  /** Takes the initialised bean, and returns the wrapper to inject in its place. It may be async. */
  surround?(bean: unknown): Awaitable<ActiveWrapper>;
}

/** A test's change to one bean: a replacement (`source`) or a wrapper around the real one (`wrap`). */
export interface Override {
  /** The name of the fixture that asks for it. */
  readonly fixture: string;
  readonly key: Key;
  readonly name: string | undefined;
  readonly mustExist: boolean;
  /** Whether `autoMock` made it. Such a mock is a new bean, for exactly its key and under any qualifier. */
  readonly automatic: boolean;
  readonly source: BeanSource | undefined;
  readonly wrap: Interceptor | undefined;
  readonly site: Site | undefined;
}

/** A custom scope, read from the static members of its `BeanScope` class. */
export interface CustomScope {
  readonly bean: string;
  readonly outlivedBy: readonly string[];
  readonly hint: string | undefined;
}

/** A singleton that needs only a constructor call, with other singletons as arguments. It takes the fast path. */
export interface Simple {
  readonly type: new (...args: unknown[]) => object;
  /** The node ids of its constructor arguments. */
  readonly takes: readonly number[];
}

/** A bean in a plan, with its dependencies resolved. It does not change once the plan is made. */
export interface Node {
  /** Its position in registration order. */
  readonly id: number;
  definition: Definition;
  /** Whether it stands for a bean of the parent context, or overrides one. */
  readonly inherited: boolean;
  singleton: boolean;
  /** Its custom scope, with the edge to the `BeanScope` bean that implements the scope. */
  scope: (CustomScope & { readonly edge: Edge }) | undefined;
  /** Its `@DependsOn` beans. */
  dependsOn: readonly Edge[];
  /** The bean whose `@Bean` method makes it. */
  owner: Edge | undefined;
  args: readonly Edge[];
  members: Members<Edge>;
  /** The beans to build before this one is marked as in creation: its `dependsOn` beans and its factory bean. */
  prerequisites: readonly Edge[];
  /** For a singleton, its class's prototype, if that has no lifecycle callback recognised by method name. */
  prototypeWithoutCallbacks: object | undefined;
  /** Set if nothing but its constructor has to run. */
  simple: Simple | undefined;
  replacedBy: Override | undefined;
  /** The parent's bean that this one replaces, if the replacement's constructor or factory injects that bean. */
  original: Node | undefined;
  /** Whether an override added this bean, as it found none to replace. */
  added: boolean;
  interceptedBy: readonly Override[];
}

/** Why a dependency cannot be resolved. It becomes an error only if the dependency is reached. */
export type Fault =
  | { readonly kind: 'unknown' }
  /** `name` is set if the missing bean is one that a `#{…}` expression reads. */
  | { readonly kind: 'missing'; readonly name?: string }
  | { readonly kind: 'ambiguous' | 'mismatch'; readonly candidates: readonly Node[] };

/** A dependency, and the beans that satisfy it, in registration order. */
export interface Edge {
  readonly from: Node | undefined;
  readonly need: Need;
  readonly targets: readonly Node[];
  readonly fault: Fault | undefined;
  /** The edges that a computed dependency is made of. */
  readonly parts: readonly Edge[] | undefined;
  /** The target, if the edge injects one singleton directly: not in a collection, lazily or through a provider. */
  readonly singleton: Node | undefined;
}

/** A bean that is being built, linked through `up` to the chain of dependents that led to it. */
export interface Step {
  readonly node: Node;
  readonly edge: Edge | undefined;
  readonly up: Step | undefined;
}

/** Creates a node whose dependencies are not resolved yet. */
export function nodeFor(id: number, definition: Definition): Node {
  return {
    id,
    definition,
    inherited: definition.recipe.kind === 'inherited',
    singleton: true,
    scope: undefined,
    dependsOn: NONE,
    owner: undefined,
    args: NONE,
    members: definition.members as Members<never>,
    prerequisites: NONE,
    prototypeWithoutCallbacks: undefined,
    simple: undefined,
    replacedBy: undefined,
    original: undefined,
    added: false,
    interceptedBy: NONE,
  };
}

/** Creates an edge. The scopes of `targets` must be final, as `singleton` is derived from them. */
export function edgeTo(
  from: Node | undefined,
  need: Need,
  targets: readonly Node[],
  fault?: Fault,
  parts?: readonly Edge[],
): Edge {
  const direct = need.kind === 'one' && !need.deferred ? targets[0] : undefined;
  const singleton = direct?.definition.scope === 'singleton' ? direct : undefined;
  return { from, need, targets, fault, parts, singleton };
}

/** Whether properties are bound to a bean's fields. They are not bound to a double from a test's factory. */
export function isBound({ definition: { binding, recipe }, replacedBy }: Node): boolean {
  if (!binding || recipe.kind === 'value' || recipe.kind === 'inherited') return false;
  return !(replacedBy && recipe.kind === 'factory');
}

/** A bean's dependencies: its arguments, injected members and lookup methods. */
export function edgesOf({ args, members }: Node): Edge[] {
  return [
    ...args,
    ...members.injections.flatMap(({ needs }) => needs),
    ...members.lookups.flatMap(({ need, beanMethod }) => (beanMethod ? [] : [need])),
  ].flatMap(leavesOf);
}

/** An edge, or for a computed one the plain edges inside it. */
export function leavesOf(edge: Edge): Edge[] {
  return edge.parts?.flatMap(leavesOf) ?? [edge];
}

/** The arguments left to inject when the caller passes the first `supplied` ones. */
export function remainingArguments(node: Node, supplied: number): readonly Edge[] {
  const { args } = node;
  if (supplied === 0) return args;
  // An `inject` list that omits the caller's arguments describes the parameters after them.
  const listed = args.filter(({ need }) => !need.unlisted);
  const follows = supplied + listed.length <= args.length && args[0]?.need.kind !== 'unknown';
  return follows ? listed : args.slice(supplied);
}

/** Whether an edge leads from a member of a bean, and so has an `InjectionPoint`. */
export function hasInjectionPoint(edge: Edge | undefined): boolean {
  const kind = edge?.need.place.kind;
  return kind === 'argument' || kind === 'field' || kind === 'lookup';
}

/** Whether a dependency asks for the `InjectionPoint`. */
export function wantsInjectionPoint(need: Need): boolean {
  return need.kind === 'builtin' && need.text === 'injectionPoint';
}
