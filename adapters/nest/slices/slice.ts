import { isBuiltIn, nameOfNode, type ProviderNode, type ModuleNode } from '../graph/model.js';
import type { Wiring } from '../plan/wiring.js';

/** Why a node is built. */
export interface Reason {
  /** The node that brought it in, unless the test or the application asks for it directly. */
  readonly from?: ProviderNode | undefined;
  /** Absent if `from` injects it. */
  readonly text?: string;
  /** The fixture that asks for it, if that is the reason. */
  readonly fixture?: string;
}

/** The nodes that one test builds, each with its reason. Without `lazy`, that is all that is not omitted. */
export class Slice {
  readonly kept = new Map<ProviderNode, Reason>();
  /** The modules that are in real use, each with the first of its real providers that was asked for. */
  readonly used = new Map<ModuleNode, ProviderNode>();
  private readonly moduleNodes = new Set<ModuleNode>();

  constructor(
    readonly wiring: Wiring,
    /** What the option `omit` leaves out. */
    readonly omitted: ReadonlySet<ProviderNode>,
    /** Whether guards and other enhancers are built, and every module is there for middleware to use. */
    readonly serves: boolean,
  ) {}

  /** The modules that hold kept nodes or pass them on, in Nest's order. */
  modules(): ModuleNode[] {
    const { graph, additions } = this.wiring;
    const isNeeded = (moduleNode: ModuleNode): boolean =>
      this.serves || moduleNode.core || this.moduleNodes.has(moduleNode);
    const added = additions.nodes.length > 1 ? [additions] : [];
    return [...graph.moduleScan.moduleNodes.filter(isNeeded), ...added];
  }

  /** Keeps some nodes and what they inject, and counts their modules as in real use. */
  keep(nodes: Iterable<ProviderNode>, reason: Reason): void {
    this.add(nodes, reason, true);
  }

  /** Keeps some nodes and what they inject, but not as a reason to build more of their modules. */
  join(nodes: Iterable<ProviderNode>, reason: Reason): void {
    this.add(nodes, reason, false);
  }

  /** Whether a node is built as it is written, and is not Nest's own. */
  isReal(node: ProviderNode): boolean {
    return this.kept.has(node) && !this.wiring.replacements.has(node) && !isBuiltIn(node);
  }

  /** Why a node is built. Middleware is built for its module, whether or not the slice has heard of it. */
  reasonOf(node: ProviderNode): Reason | undefined {
    if (node.kind !== 'middleware') return this.kept.get(node);
    const from = node.moduleNode.nodes[0]!;
    return { from, text: `${nameOfNode(from)} applies it as middleware` };
  }

  /** The nodes that led to a kept one, from the first down to itself. */
  chainTo(node: ProviderNode): ProviderNode[] {
    const chain = [node];
    for (let from; (from = this.reasonOf(chain[0]!)?.from);) chain.unshift(from);
    return chain;
  }

  // Breadth first, so that a node's reason is on the shortest chain.
  private add(nodes: Iterable<ProviderNode>, reason: Reason, uses: boolean): void {
    const { kept, moduleNodes, wiring } = this;
    const queue = Array.from(nodes, (node): [ProviderNode, Reason] => [node, reason]);
    for (const [node, why] of queue) {
      if (why === reason && this.omitted.has(node)) continue;
      const isReal = node.kind !== 'builtin' && !wiring.replacements.has(node);
      if (uses && isReal && !this.used.has(node.moduleNode)) this.used.set(node.moduleNode, node);
      if (kept.has(node)) continue;
      kept.set(node, why);
      moduleNodes.add(node.moduleNode);
      const injected = { from: node };
      if (this.serves) for (const it of node.enhancers ?? []) queue.push([it, injected]);
      for (const { visible, competingCandidates } of wiring.linksOf(node)) {
        for (const { node: needed, via } of competingCandidates ?? (visible ? [visible] : [])) {
          queue.push([needed, injected]);
          for (const moduleNode of via) moduleNodes.add(moduleNode);
        }
      }
    }
  }
}
