import { append } from '../../../src/support/values.js';
import {
  labelOfNode,
  type ModuleScan,
  type Dependency,
  type ProviderNode,
  type ModuleNode,
} from './model.js';
import { unsupported } from '../version.js';

/** A provider that a module can see, with the modules that re-export it on the way. */
export interface VisibleProvider {
  readonly node: ProviderNode;
  readonly via: readonly ModuleNode[];
}

/** A dependency, and the provider that Nest injects for it. */
export interface Edge {
  readonly dependency: Dependency;
  readonly visible: VisibleProvider | undefined;
  /** Whether the module sees several providers of the token. */
  readonly contested: boolean;
  /** The visible providers, if Nest may choose a different one for each instance of the consumer. */
  readonly competingCandidates?: readonly VisibleProvider[] | undefined;
}

/** The providers of a token that a module can see. Which of several wins is for Nest to say. */
function providersVisibleFrom(moduleNode: ModuleNode, token: unknown): VisibleProvider[] {
  const own = moduleNode.providers.get(token);
  if (own) return [{ node: own, via: [] }];
  const visibleProviders: VisibleProvider[] = [];
  const seen = new Set<ModuleNode>();
  function search(from: ModuleNode, via: readonly ModuleNode[]): void {
    for (const next of from.imports) {
      if (seen.has(next) || (via.length > 0 && !from.exports.has(next.type))) continue;
      seen.add(next);
      const node = next.exports.has(token) && next.providers.get(token);
      if (node) visibleProviders.push({ node, via });
      else search(next, [...via, next]);
    }
  }
  search(moduleNode, []);
  return visibleProviders;
}

/** An application's nodes and their edges, as it is written. Tests of one application share it. */
export class Graph<B extends ModuleScan = ModuleScan> {
  readonly nodes: readonly ProviderNode[];
  private readonly byToken = new Map<unknown, ProviderNode[]>();
  private readonly edges = new Map<ProviderNode, readonly Edge[]>();
  private readonly consumers = new Map<ProviderNode, ProviderNode[]>();
  /** The modules that give a provider to another, their own or one that they re-export. */
  private readonly sources = new Set<ModuleNode>();
  private readonly selections = new Map<unknown, readonly ProviderNode[]>();
  private readonly unprovided = new Set<unknown>();
  private dryRunResult: Promise<void> | undefined;

  private constructor(readonly moduleScan: B) {
    this.nodes = moduleScan.moduleNodes.flatMap(({ nodes }) => nodes);
    for (const node of this.nodes) {
      append(this.byToken, node.role ?? node.token, node);
      const type = node.providerKind === 'value' ? node.recipe?.constructor : node.recipe;
      if (node.role && (node.providerKind === 'class' || node.providerKind === 'value'))
        append(this.byToken, type, node);
    }
  }

  /** The graph of a scan, with each edge confirmed by Nest. */
  static async of<B extends ModuleScan>(moduleScan: B): Promise<Graph<B>> {
    const graph = new Graph(moduleScan);
    const isContested = ({ moduleNode, dependencies }: ProviderNode): boolean =>
      dependencies.some(({ token }) => providersVisibleFrom(moduleNode, token).length > 1);
    if (graph.nodes.some(isContested)) await (graph.dryRunResult = moduleScan.dryRun());
    for (const node of graph.nodes) {
      const edges: Edge[] = [];
      for (const dependency of node.dependencies) {
        edges.push(await graph.edgeFor(node, dependency));
        if (graph.providersOf(dependency.token).length === 0)
          graph.unprovided.add(dependency.token);
      }
      graph.edges.set(node, edges);
      for (const { visible, competingCandidates } of edges) {
        for (const { node: needed, via } of competingCandidates ?? (visible ? [visible] : [])) {
          append(graph.consumers, needed, node);
          if (needed.moduleNode !== node.moduleNode)
            for (const it of [needed.moduleNode, ...via]) graph.sources.add(it);
        }
      }
      for (const enhancer of node.enhancers ?? []) append(graph.consumers, enhancer, node);
    }
    return graph;
  }

  /** Each node that answers to a token. A global enhancer answers to its role and its class. */
  matching(token: unknown): readonly ProviderNode[] {
    return this.byToken.get(token) ?? [];
  }

  /** The nodes that could be injected by a token. */
  providersOf(token: unknown): ProviderNode[] {
    return this.matching(token).filter((node) => node.moduleNode.providers.get(token) === node);
  }

  /** Every token that a node answers to. */
  tokens(): Iterable<unknown> {
    return this.byToken.keys();
  }

  /** Whether a node needs a token that no module provides. */
  lacks(token: unknown): boolean {
    return this.unprovided.has(token);
  }

  /** The edges of one of the graph's nodes. */
  edgesOf(node: ProviderNode): readonly Edge[] {
    return this.edges.get(node) ?? [];
  }

  /** The providers that a node is given. */
  dependenciesOf(node: ProviderNode): ProviderNode[] {
    return this.edgesOf(node).flatMap(({ visible }) => visible?.node ?? []);
  }

  /** The nodes that are given a provider, or that name an enhancer in a decorator. */
  consumersOf(node: ProviderNode): readonly ProviderNode[] {
    return this.consumers.get(node) ?? [];
  }

  /** Whether another module injects something that a module exports. */
  isInjectedFrom(moduleNode: ModuleNode): boolean {
    return this.sources.has(moduleNode);
  }

  /** The nodes that pass a test. It runs once for each, however many slices ask. */
  select(test: (graph: Graph, node: ProviderNode) => boolean): readonly ProviderNode[] {
    if (!this.selections.has(test))
      this.selections.set(
        test,
        this.nodes.filter((node) => test(this, node)),
      );
    return this.selections.get(test)!;
  }

  /** What Nest gives to a node for a dependency. The node may be one that a test adds to a module. */
  async edgeFor(node: ProviderNode, dependency: Dependency): Promise<Edge> {
    const isItself = dependency.token === node.token || dependency.token === undefined;
    if (isItself) return { dependency, visible: undefined, contested: false };
    const visibleProviders = providersVisibleFrom(node.moduleNode, dependency.token);
    // The scan has not seen a lazily loaded module, so there is nobody to ask about one.
    if (
      dependency.token === node.moduleNode.type ||
      !this.moduleScan.moduleNodes.includes(node.moduleNode)
    )
      return { dependency, visible: visibleProviders[0], contested: false };
    if (visibleProviders.length > 1) await (this.dryRunResult ??= this.moduleScan.dryRun());
    const chosen = await this.moduleScan.choice(node, dependency);
    const visible =
      visibleProviders.find((it) => it.node === chosen) ??
      visibleProviders.find((it) => chosen && leadsTo(it.node, chosen, new Set()));
    if (!visible && (chosen ?? visibleProviders.length > 0))
      throw unsupported(`finds the providers of ${labelOfNode(node)} by rules that are new`);
    const contested = visibleProviders.length > 1;
    // Before version 11.2, Nest skips a provider that is built already. Asking again after the dry run reveals that.
    const late =
      contested &&
      node.scope === 'transient' &&
      (await this.moduleScan.choice({ ...node }, dependency));
    const varies = late && !leadsTo(visibleProviders[0]!.node, late, new Set());
    return {
      dependency,
      visible,
      contested,
      competingCandidates: varies ? visibleProviders : undefined,
    };
  }

  /** The provider that an alias stands for, or else the node itself. */
  resolveAlias(node: ProviderNode): ProviderNode {
    const passed = new Set<ProviderNode>();
    while (node.providerKind === 'alias' && !passed.has(node)) {
      passed.add(node);
      node = this.edgesOf(node)[0]?.visible?.node ?? node;
    }
    return node;
  }
}

function leadsTo(node: ProviderNode, goal: ProviderNode, passed: Set<ProviderNode>): boolean {
  if (node === goal) return true;
  if (node.providerKind !== 'alias' || passed.has(node)) return false;
  passed.add(node);
  return providersVisibleFrom(node.moduleNode, node.dependencies[0]!.token).some((it) =>
    leadsTo(it.node, goal, passed),
  );
}
