import type { BeanSource } from '../definition/bean.js';
import type { Definition, Members } from '../definition/definition.js';
import type { Key } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import type { Site } from '../../support/errors/site.js';
import { NONE, type Awaitable } from '../../support/values.js';

/** What stands for a bean until `end`, which runs after other beans are destroyed and before that one is. */
export interface ActiveWrapper {
  readonly value: unknown;
  end(): unknown;
}

/** Gives what to use for an instance. `owned` is false for an object that is someone else's too. */
export interface Interceptor {
  (bean: unknown, owned: boolean): unknown;
  /** Runs the bean's constructor or factory, which is `make`. */
  around?(make: () => unknown): unknown;
  /** Takes the finished bean, and gives what the application is to have for it. It may be async. */
  surround?(bean: unknown): Awaitable<ActiveWrapper>;
}

/** A test's change to one bean: a replacement (`source`) or a wrapper around the real one (`wrap`). */
export interface Override {
  /** The name of the fixture that asks for it. */
  readonly fixture: string;
  readonly key: Key;
  readonly name: string | undefined;
  readonly mustExist: boolean;
  /** Whether `autoMock` made it. It is then added, for exactly its key and under any qualifier. */
  readonly automatic: boolean;
  readonly source: BeanSource | undefined;
  readonly wrap: Interceptor | undefined;
  readonly site: Site | undefined;
}

/** A scope that a bean adds, as the static members of its class describe it. */
export interface CustomScope {
  readonly bean: string;
  readonly outlivedBy: readonly string[];
  readonly hint: string | undefined;
}

/** A singleton that only has to be constructed, with other singletons as its arguments. */
export interface Simple {
  readonly type: new (...args: unknown[]) => object;
  /** The ids of its arguments. */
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
  /** Its custom scope, with the edge to the bean that adds that scope. */
  scope: (CustomScope & { readonly edge: Edge }) | undefined;
  /** Its `@DependsOn` beans. */
  dependsOn: readonly Edge[];
  /** The bean whose `@Bean` method makes it. */
  owner: Edge | undefined;
  args: readonly Edge[];
  members: Members<Edge>;
  /** What is built before it counts as under way: its `dependsOn` beans, and its factory bean. */
  prerequisites: readonly Edge[];
  /** For a singleton, the prototype of its class, if that has no method that is called for its name alone. */
  barePrototype: object | undefined;
  /** Set if nothing but its constructor has to run. */
  simple: Simple | undefined;
  replacedBy: Override | undefined;
  /** The parent's bean that it replaces, if its constructor or factory takes that. */
  original: Node | undefined;
  /** Whether its override found no bean to replace. */
  added: boolean;
  interceptedBy: readonly Override[];
}

/** Why a need cannot be met. It only becomes an error if the need is reached. */
export type Fault =
  | { readonly kind: 'unknown' }
  /** `name` is that of the bean which an expression reads. */
  | { readonly kind: 'missing'; readonly name?: string }
  | { readonly kind: 'ambiguous' | 'mismatch'; readonly candidates: readonly Node[] };

/** A need, and the beans that meet it, in registration order. */
export interface Edge {
  readonly from: Node | undefined;
  readonly need: Need;
  readonly targets: readonly Node[];
  readonly fault: Fault | undefined;
  /** The edges that a computed dependency is made of. */
  readonly parts: readonly Edge[] | undefined;
  /** The singleton that it gives as it is, if it is that kind of edge. */
  readonly singleton: Node | undefined;
}

/** A bean that is being built, with the way that led to it. */
export interface Step {
  readonly node: Node;
  readonly edge: Edge | undefined;
  readonly up: Step | undefined;
}

/** A node that is not wired yet. */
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
    barePrototype: undefined,
    simple: undefined,
    replacedBy: undefined,
    original: undefined,
    added: false,
    interceptedBy: NONE,
  };
}

/** An edge to beans whose scopes are settled. */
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

/** Whether the fields of a bean are set from properties. A test's factory makes a look-alike, whose are not. */
export function isBound({ definition: { binding, recipe }, replacedBy }: Node): boolean {
  if (!binding || recipe.kind === 'value' || recipe.kind === 'inherited') return false;
  return !(replacedBy && recipe.kind === 'factory');
}

/** The edges through which a bean gets hold of others: arguments, injections and lookups. */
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

/** The arguments to inject after `supplied` ones that a caller passes. */
export function remainingArguments(node: Node, supplied: number): readonly Edge[] {
  const { args } = node;
  if (supplied === 0) return args;
  // A list that leaves no room for the caller's arguments describes the parameters after them.
  const listed = args.filter(({ need }) => !need.unlisted);
  const follows = supplied + listed.length <= args.length && args[0]?.need.kind !== 'unknown';
  return follows ? listed : args.slice(supplied);
}

/** Whether an edge leads from a member of a bean, and so has an `InjectionPoint`. */
export function hasInjectionPoint(edge: Edge | undefined): boolean {
  const kind = edge?.need.place.kind;
  return kind === 'argument' || kind === 'field' || kind === 'lookup';
}

/** Whether a need is for the `InjectionPoint`. */
export function wantsInjectionPoint(need: Need): boolean {
  return need.kind === 'builtin' && need.text === 'injectionPoint';
}
