import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { A_KEY, brandOf, type Class, type Key } from '../../../src/container/definition/key.js';
import type { Problem } from '../../../src/support/errors/problem.js';
import { NONE } from '../../../src/support/values.js';
import { explainTwice } from '../../../src/container/wiring/explain.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import type { Edge, Graph } from '../graph/graph.js';
import { scopeOfClass, type Scanned } from '../internals.js';
import {
  labelOfNode,
  labelOfToken,
  takes,
  type Lifetime,
  type Dependency,
  type ProviderNode,
  type ModuleNode,
} from '../graph/model.js';
import { explainAmbiguous, explainOverride } from './problems.js';

/** An edge of one test's application. */
export interface Link extends Edge {
  /** Set if Nest would not find the provider from the consumer's module, so it is handed over. */
  readonly far?: boolean;
  /** Set if one of beanbed's own beans meets the dependency. */
  readonly own?: Key;
}

/** How a test has a node made. */
export interface Replacement {
  readonly override: Override;
  readonly scope: Lifetime;
  readonly links: readonly Link[];
  /** Whether it is one instance with the other singleton copies of the node. */
  readonly shared: boolean;
}

/** The key of the bean that stands for an entry of `inject` which only beanbed understands. */
export type OwnKeys = (override: Override, index: number) => Key | undefined;

/** Stands for the fixture's name in the overrides that put shared providers in place. */
export const SHARED = 'shared.providers';

/** An application's graph with one test's overrides on it. */
export class Wiring {
  readonly problems: Problem[] = [];
  /** The nodes that each override is on. */
  readonly targets = new Map<Override, ProviderNode[]>();
  readonly replacements = new Map<ProviderNode, Replacement>();
  readonly wraps = new Map<ProviderNode, Override[]>();
  /** The module of the providers that are needed, and that only fixtures provide. */
  readonly additions: ModuleNode = additionsModule();
  private readonly late = new Map<ProviderNode, readonly Edge[]>();
  private readonly replacers = new Map<ProviderNode, Override>();

  constructor(
    readonly graph: Graph<Scanned>,
    private readonly own: ApplicationContext,
    private readonly ownKeys: OwnKeys,
  ) {}

  /** Each node that answers to a token. */
  matching(token: unknown): readonly ProviderNode[] {
    const added = this.additions.providers.get(token);
    const late = [...this.late.keys()].filter(
      ({ kind, recipe }) => kind === 'middleware' && recipe === token,
    );
    return added ? [added] : [...this.graph.matching(token), ...late];
  }

  /** Puts overrides on the nodes that answer to their keys. A replacement that finds none adds one. */
  async apply(overrides: readonly Override[]): Promise<void> {
    const found = overrides.map((override) => {
      const nodes = this.matching(override.key);
      return nodes.length > 0 || !override.source ? nodes : [addNode(this.additions, override.key)];
    });
    for (const [index, override] of overrides.entries())
      if (override.source) await this.replace(override, found[index]!);
    for (const override of overrides)
      if (override.wrap) this.wrap(override, this.matching(override.key));
  }

  /** Adds the middleware and lazily loaded providers that appear while the application runs, and puts their overrides on them. */
  async admit(nodes: readonly ProviderNode[], overrides: readonly Override[]): Promise<void> {
    for (const node of nodes) {
      const edges: Edge[] = [];
      for (const dependency of node.dependencies)
        edges.push(await this.graph.edgeFor(node, dependency));
      this.late.set(node, edges);
    }
    for (const node of nodes.filter(({ kind }) => kind !== 'builtin')) {
      const byClass = node.kind === 'middleware' || node.role;
      const own = overrides.filter(({ key }) => key === (byClass ? node.recipe : node.token));
      for (const override of own) if (override.source) await this.replace(override, [node]);
      for (const override of own) if (override.wrap) this.wrap(override, [node]);
    }
  }

  /** What a node is given. */
  linksOf(node: ProviderNode): readonly Link[] {
    const links: readonly Link[] =
      this.replacements.get(node)?.links ?? this.late.get(node) ?? this.graph.edgesOf(node);
    if (this.additions.providers.size < 2) return links;
    return links.map((link) => {
      const added =
        !link.visible && !link.own && this.additions.providers.get(link.dependency.token);
      return added && added !== node ? { ...link, visible: { node: added, via: NONE } } : link;
    });
  }

  /** The provider that an alias stands for in this test, or else the node itself. */
  resolveAlias(node: ProviderNode): ProviderNode {
    const passed = new Set<ProviderNode>();
    while (node.providerKind === 'alias' && !this.replacers.has(node) && !passed.has(node)) {
      passed.add(node);
      node = this.linksOf(node)[0]?.visible?.node ?? node;
    }
    return node;
  }

  /** A node and all that it needs at any depth, as far as `follows` lets the search go. */
  reachedFrom(
    node: ProviderNode,
    follows: (node: ProviderNode) => boolean = () => true,
  ): ProviderNode[] {
    const reached = new Set([node]);
    for (const next of reached)
      for (const { visible } of this.linksOf(next))
        if (visible && follows(visible.node)) reached.add(visible.node);
    return [...reached];
  }

  /** Whether each dependency of a node is met, or optional. */
  isSatisfied(node: ProviderNode): boolean {
    return this.linksOf(node).every(
      ({ visible, own, dependency }) => visible ?? own ?? dependency.optional,
    );
  }

  /** Whether a mock or another ready-made value stands for a node. */
  isMock(node: ProviderNode): boolean {
    return 'value' in (this.replacements.get(node)?.override.source ?? {}) && !this.isShared(node);
  }

  /** Whether a shared context has built a node. */
  isShared(node: ProviderNode): boolean {
    return this.replacements.get(node)?.override.fixture === SHARED;
  }

  /** Whether a node was not in the scan: it is middleware, or in a lazily loaded module. */
  isLate(node: ProviderNode): boolean {
    return this.late.has(node);
  }

  /** Whether such a node asks for a token. */
  isNeededLate(token: unknown): boolean {
    return [...this.late.keys()].some((node) => takes(node, token));
  }

  /** How long a node's instances last. Request scope spreads to consumers. */
  scopeOf(node: ProviderNode): Lifetime {
    const declared = (it: ProviderNode): Lifetime => this.replacements.get(it)?.scope ?? it.scope;
    return this.reachedFrom(node).some((it) => declared(it) === 'request')
      ? 'request'
      : declared(node);
  }

  private wrap(override: Override, matching: readonly ProviderNode[]): void {
    for (const node of new Set(matching.map((it) => this.resolveAlias(it)))) {
      this.wraps.set(node, [...(this.wraps.get(node) ?? []), override]);
      this.targets.set(override, [...(this.targets.get(override) ?? []), node]);
    }
  }

  private async replace(override: Override, nodes: readonly ProviderNode[]): Promise<void> {
    const source = override.source!;
    const type = source.class ?? (source.factory ? undefined : (override.key as Class));
    for (const node of nodes) {
      const rival = this.replacers.get(node);
      if (rival) return void this.problems.push(explainTwice(labelOfNode(node), rival, override));
      this.replacers.set(node, override);
      const earlier = this.targets.get(override) ?? [];
      this.targets.set(override, [...earlier, node]);
      if ('value' in source) {
        // Nest calls a global enhancer of a narrower scope only for controllers that share the scope.
        const scope = node.role ? node.scope : 'singleton';
        this.replacements.set(node, { override, scope, links: NONE, shared: true });
        continue;
      }
      const scope = (type && !node.role && scopeOfClass(type)) || node.scope;
      const leader = earlier.map((it) => this.replacements.get(it)!).find(({ shared }) => shared);
      const links =
        leader && scope === 'singleton'
          ? leader.links.map((link) => ({ ...link, far: true }))
          : await this.linksFor(override, node, type);
      this.replacements.set(node, { override, scope, links, shared: false });
      if (this.scopeOf(node) === 'singleton')
        this.replacements.set(node, { override, scope, links, shared: true });
    }
  }

  private async linksFor(
    override: Override,
    node: ProviderNode,
    type: Class | undefined,
  ): Promise<Link[]> {
    const { graph, own } = this;
    const { inject } = override.source!;
    const declared = type ? graph.moduleScan.declaredDependenciesOf(type) : [];
    const dependencies = inject
      ? [
          ...inject.map((token, place): Dependency => ({
            token,
            place,
            optional: false,
            forward: false,
          })),
          ...declared.filter(({ place }) => typeof place !== 'number'),
        ]
      : declared;
    const moduleNode =
      node.moduleNode === this.additions ? graph.moduleScan.moduleNodes[0]! : node.moduleNode;
    const isOwn = (key: unknown): boolean => A_KEY.accepts(key) && own.containsBean(key as Key);
    const links: Link[] = [];
    for (const dependency of dependencies) {
      const { token, place } = dependency;
      const inner = innerKey(token);
      const key =
        (inject && typeof place === 'number' && this.ownKeys(override, place)) ||
        (isOwn(token) ? (token as Key) : undefined);
      const edge = key
        ? { dependency, visible: undefined, contested: false, own: key }
        : await graph.edgeFor({ ...node, moduleNode, dependencies }, dependency);
      const others = edge.visible || key || token === node.token ? [] : graph.providersOf(token);
      const distinct = [...new Set(others.map((it) => graph.resolveAlias(it)))];
      if (distinct.length > 1) {
        const advice =
          'Inject a provider that has this one, or export it to the module of what is replaced.';
        this.problems.push({ ...explainAmbiguous(token, others, override), advice });
      }
      if (key && inner !== token && graph.providersOf(inner).length > 0 && !isOwn(inner)) {
        const headline = `An entry of "inject" wraps ${labelOfToken(inner)}, which is Nest's`;
        this.problems.push(explainOverride(override, headline, 'Give the token as it is.'));
      }
      const far = distinct[0];
      if (far && this.scopeOf(far) === 'request') {
        const headline = `The replacement of ${labelOfNode(node)} needs ${labelOfToken(token)}, which is request-scoped and not visible there`;
        this.problems.push(explainOverride(override, headline, 'Export it to that module.'));
      }
      links.push(far ? { ...edge, visible: { node: far, via: NONE }, far: true } : edge);
    }
    return links;
  }
}

/** The key inside `optional()`, `allOf()` and the like. */
function innerKey(entry: unknown): unknown {
  return brandOf(entry) === 'dependency' ? innerKey((entry as { inner?: unknown }).inner) : entry;
}

class Fixtures {}

/** A global module for the providers that only a test's fixtures have. */
function additionsModule(): ModuleNode {
  const moduleNode: ModuleNode = {
    key: 'beanbed',
    type: Fixtures,
    global: true,
    dynamic: false,
    core: false,
    distance: Number.MAX_VALUE,
    imports: [],
    ownImports: [],
    exports: new Set(),
    providers: new Map(),
    nodes: [],
    written: [],
  };
  const node: ProviderNode = {
    moduleNode,
    token: Fixtures,
    kind: 'module',
    providerKind: 'class',
    recipe: Fixtures,
    scope: 'singleton',
    dependencies: [],
  };
  moduleNode.providers.set(Fixtures, node);
  moduleNode.nodes.push(node);
  return moduleNode;
}

/** Gives that module a provider, for a replacement to take the place of. */
function addNode(moduleNode: ModuleNode, token: unknown): ProviderNode {
  const node: ProviderNode = {
    moduleNode,
    token,
    kind: 'provider',
    providerKind: 'value',
    recipe: undefined,
    scope: 'singleton',
    dependencies: [],
  };
  moduleNode.providers.set(token, node);
  moduleNode.nodes.push(node);
  moduleNode.written.push([{ provide: token, useValue: undefined }, node]);
  (moduleNode.exports as Set<unknown>).add(token);
  return node;
}
