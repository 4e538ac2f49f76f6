import type { Catalog } from '../config/catalog.js';
import { withApplicationListener } from '../config/listeners.js';
import { membersOf } from '../config/members.js';
import { hasContract } from '../definition/contracts.js';
import { NO_MEMBERS, type Definition, type Members } from '../definition/definition.js';
import { byPrecedence, declares, HOOKS, keyWithRole } from '../definition/extensions.js';
import type { Class, Key } from '../definition/key.js';
import { needFor, type Need, type Place } from '../definition/need.js';
import type { Problem } from '../../support/errors/problem.js';
import { NONE } from '../../support/values.js';
import { choose, requestFor } from './choose.js';
import { beanRow, pathRows } from './explain.js';
import { edgeTo, nodeFor, type CustomScope, type Edge, type Node, type Override } from './graph.js';
import { inheritedDefinitions } from './inherit.js';
import {
  declaredResemblances,
  repeatedOverrides,
  unusedOverrides,
  type Lookalike,
  type Unused,
} from './lookalikes.js';
import { explainNestInject, unfollowedInjects } from './nest-inject.js';
import { applyOverrides } from './overrides.js';
import { Registry } from './registry.js';
import { scopesOf } from './scopes.js';
import { barePrototypeOf, simpleOf } from './simple.js';

/** The beans of a context with every dependency resolved. It holds no instances. */
export class Plan {
  readonly registry: Registry;
  readonly nodes: readonly Node[];
  /** The beans that have event listeners. */
  readonly listening: readonly Node[];
  /** The post-processors in groups: priority-ordered, ordered, the rest. Each group processes the later ones. */
  readonly processors: readonly (readonly Node[])[];
  /** Whether a post-processor may supply beans or skip injection, so that a wiring fault may never be reached. */
  readonly defersWiringCheck: boolean;
  /** Whether there are custom scopes. */
  readonly hasScopes: boolean;
  /** The bean that each override was applied to. */
  readonly overrideTargets: readonly (Node | undefined)[];
  /** The overrides that added a bean which nothing injects. */
  readonly unused: readonly Unused[];
  /** The beans whose declarations suggest that an unused override was meant to replace them. */
  readonly resemblances: readonly Lookalike[];
  /** The problems that apply no matter which beans are built, such as duplicate names. */
  readonly problems: Problem[] = [];
  /** Possible mistakes, which do not stop the context from starting. */
  readonly warnings: Problem[] = [];
  private readonly requests = new Map<Key, Edge>();
  private readonly productMembers = new Map<Node, WeakMap<Class, Members<Edge>>>();

  constructor(
    catalog: Catalog,
    overrides: readonly Override[],
    readonly parent?: Plan,
  ) {
    const { definitions, leftOut } = catalog;
    const all = parent
      ? [
          ...definitions,
          ...inheritedDefinitions(
            parent.nodes.map((node) => parent.definitionOf(node)),
            definitions,
          ),
        ]
      : definitions;
    const declared = new Registry(
      all.map((definition, id) => nodeFor(id, definition)),
      parent ? { ...catalog, leftOut: [...leftOut, ...parent.registry.catalog.leftOut] } : catalog,
    );
    for (const { name, first, second } of declared.clashes) {
      this.problems.push({
        code: 'DUPLICATE_BEAN',
        headline: `Two beans are named ${JSON.stringify(name)}`,
        rows: [first, second].map((node) => beanRow('declared', node, `, ${originOf(node)}`)),
        advice:
          'Give one of them another name, or keep them apart with profiles. In a test, use replaceBean.',
      });
    }
    const { registry, targets } = applyOverrides(declared, overrides, this.problems);
    this.registry = registry;
    this.nodes = registry.nodes;
    this.overrideTargets = targets;
    const scopes = scopesOf(this.nodes, this.problems);
    this.hasScopes = scopes.size > 0;
    for (const node of this.nodes) this.wire(node, scopes);
    this.unused = unusedOverrides(this.nodes, targets);
    this.problems.push(...repeatedOverrides(this));
    this.resemblances = declaredResemblances(this);
    const processors = this.nodes
      .filter(isPostProcessor)
      .sort((a, b) => byPrecedence(a.definition, b.definition));
    const rankOf = ({ definition }: Node): number =>
      definition.priorityOrdered
        ? 0
        : definition.order !== undefined || hasContract(definition.keys, '~ordered')
          ? 1
          : 2;
    this.processors = [0, 1, 2]
      .map((rank) => processors.filter((node) => rankOf(node) === rank))
      .filter((group) => group.length > 0);
    this.defersWiringCheck = processors.some(({ definition }) =>
      HOOKS.slice(0, 2).some((hook) => declares(definition, hook) || definition.type === undefined),
    );
    if (!this.defersWiringCheck) for (const node of this.nodes) node.simple = simpleOf(node);
    this.listening = this.nodes.filter((node) => node.members.listeners.length > 0);
  }

  /** Resolves a direct request, such as `getBean(key)`. Successful results are cached. */
  request(key: Key): Edge {
    let edge = this.requests.get(key);
    if (!edge) {
      edge = choose(this.registry, requestFor(key), undefined);
      if (!edge.fault) this.requests.set(key, edge);
    }
    return edge;
  }

  /** A bean's definition as users may see it. In a `filled` plan, the real class replaces a placeholder class. */
  definitionOf(node: Node): Definition {
    return node.definition;
  }

  /** A view of this cached plan for one context, with real classes for `placeholders`. The nodes are shared. */
  filled(placeholders: readonly Class[], fill: (item: unknown) => unknown): Plan {
    const real = placeholders.map(fill) as Class[];
    const registry = this.registry.filled(placeholders, real);
    return Object.assign(Object.create(this) as Plan, {
      registry,
      productMembers: new Map(),
      request: (key: Key) =>
        real.includes(key as Class)
          ? choose(registry, requestFor(key), undefined)
          : this.request(key),
      definitionOf: ({ definition }: Node) =>
        placeholders.includes(definition.type!)
          ? { ...definition, type: fill(definition.type), keys: definition.keys.map(fill) }
          : definition,
    });
  }

  /** Resolves the members of the instance that a factory returned, whose class is not known in advance. */
  membersOfProduct(node: Node, type: Class | undefined): Members<Edge> {
    if (type === staticType(node)) return node.members;
    if (!type) return this.wireMembers(node, undefined);
    let known = this.productMembers.get(node);
    if (!known) this.productMembers.set(node, (known = new WeakMap()));
    if (!known.has(type)) known.set(type, this.wireMembers(node, type));
    return known.get(type)!;
  }

  private wire(node: Node, scopes: ReadonlyMap<string, CustomScope>): void {
    const { recipe, type, scope, args, dependsOn, site } = node.definition;
    const edge = (need: Need): Edge => choose(this.registry, need, node);
    const named = (name: string, kind: Place['kind']): Edge =>
      edge(needFor(name, { kind, declaringClass: undefined, member: '', index: undefined, site }));
    const custom = scopes.get(scope);
    node.scope = custom && { ...custom, edge: named(custom.bean, 'dependsOn') };
    node.singleton = scope === 'singleton';
    node.dependsOn =
      dependsOn.length > 0 ? dependsOn.map((name) => named(name, 'dependsOn')) : NONE;
    if (recipe.kind === 'method' && recipe.owner !== undefined)
      node.owner = named(recipe.owner, 'owner');
    // Build the factory bean first, so that it can create its object early if a cycle of fields runs through that.
    const factory = recipe.kind === 'method' && recipe.unmanaged && node.owner?.singleton;
    node.prerequisites = factory ? [...node.dependsOn, node.owner!] : node.dependsOn;
    node.prototypeWithoutCallbacks = barePrototypeOf(node);
    node.args = args.map(edge);
    if (node.original) node.args = node.args.map((arg) => towardsOriginal(arg, node));
    node.members = this.wireMembers(node, staticType(node));
    for (const it of unfollowedInjects(this.registry, node))
      this.warnings.push(explainNestInject(it, pathRows(it, undefined)));
    // Nothing is injected into a value or a test double, but the event listeners of its class still apply.
    if (type && recipe.kind !== 'inherited' && !staticType(node)) {
      const { listeners } = allMembersOf(type, node.definition);
      if (listeners.length > 0) node.members = { ...node.members, listeners };
    }
  }

  private wireMembers(node: Node, type: Class | undefined): Members<Edge> {
    const members = allMembersOf(type, node.definition);
    if (members === NO_MEMBERS) return NO_MEMBERS;
    const edge = (need: Need): Edge => choose(this.registry, need, node);
    return {
      ...members,
      injections: members.injections.map((entry) => ({ ...entry, needs: entry.needs.map(edge) })),
      lookups: members.lookups.map((entry) => ({ ...entry, need: edge(entry.need) })),
    };
  }
}

function allMembersOf(type: Class | undefined, definition: Definition): Members {
  return withApplicationListener(membersOf(type, definition.members), type, definition);
}

function towardsOriginal(edge: Edge, node: Node): Edge {
  const isItself = !edge.need.deferred && edge.targets.length === 1 && edge.targets[0] === node;
  return isItself ? edgeTo(node, edge.need, [node.original!]) : edge;
}

function isPostProcessor({ definition }: Node): boolean {
  if (definition.recipe.kind === 'inherited') return false;
  return (
    keyWithRole(definition, 'post-processor') !== undefined ||
    HOOKS.some((hook) => declares(definition, hook))
  );
}

// The class whose decorators apply to a bean. None for a test's factory, which often returns a mere look-alike.
function staticType({ definition: { recipe, type }, replacedBy }: Node): Class | undefined {
  return recipe.kind === 'value' ||
    recipe.kind === 'inherited' ||
    (recipe.kind === 'method' && recipe.unmanaged) ||
    (replacedBy && recipe.kind === 'factory')
    ? undefined
    : type;
}

/** How a bean is made, in a few words. */
export function originOf({ definition: { recipe } }: Node): string {
  if (recipe.kind === 'class') return `class ${recipe.class.name}`;
  if (recipe.kind === 'method') return `${recipe.class.name}.${String(recipe.member.key)}()`;
  return recipe.kind === 'inherited' ? 'the parent context' : `a ${recipe.kind}`;
}
