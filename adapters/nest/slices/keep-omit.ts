import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { Site } from '../../../src/support/errors/site.js';
import type { Graph } from '../graph/graph.js';
import { codeOfToken, labelOfNode, type ProviderNode } from '../graph/model.js';
import { explainUnknown } from '../plan/problems.js';
import type { Wiring } from '../plan/wiring.js';
import type { ModuleSpec } from '../specs.js';

/** The nodes that the options `keep` and `omit` name. */
export interface KeepAndOmit {
  readonly keep: ReadonlySet<ProviderNode>;
  /** Each with the place of the `nestModule()` call that names it. */
  readonly omit: ReadonlyMap<ProviderNode, Site>;
  readonly problems: readonly Problem[];
}

const rowsFor = (option: string, site: Site): Row[] => [{ label: 'option', text: option, site }];

/** A module's class, and those of its providers that nothing injects, except global guards, pipes and the like. */
function nodesOfModule(graph: Graph, module: unknown): ProviderNode[] {
  return graph.moduleScan.moduleNodes
    .filter(({ type }) => type === module)
    .flatMap(({ nodes: [own, ...others] }) => [
      own!,
      ...others.filter(
        (it) => it.kind === 'provider' && !it.role && graph.consumersOf(it).length === 0,
      ),
    ]);
}

/**
 * Finds the nodes for the entries of both lists. A token beats a module, and `keep` beats `omit`.
 * Unless the graph `isComplete`, an entry may be for a module that this test does not have.
 */
export function readKeepAndOmit(
  graph: Graph,
  modules: readonly ModuleSpec[],
  isComplete: boolean,
): KeepAndOmit {
  const keep = new Set<ProviderNode>();
  const omit = new Map<ProviderNode, Site>();
  const problems: Problem[] = [];
  // A later pass overwrites an earlier one, which gives that precedence.
  for (const byModule of [true, false]) {
    for (const option of ['omit', 'keep'] as const) {
      for (const { site, [option]: entries } of modules) {
        for (const entry of entries) {
          const ofModule = nodesOfModule(graph, entry);
          if (byModule !== ofModule.length > 0) continue;
          const nodes = byModule ? ofModule : graph.matching(entry);
          if (nodes.length === 0 && isComplete) {
            const advice = `Name a provider or a module of the application, or take it out of "${option}".`;
            problems.push({
              ...explainUnknown(graph, entry, {}, advice),
              rows: rowsFor(option, site),
            });
          }
          for (const node of nodes) {
            (option === 'keep' ? omit : keep).delete(node);
            if (option === 'keep') keep.add(node);
            else omit.set(node, site);
          }
        }
      }
    }
  }
  return { keep, omit, problems };
}

/** The faults of omitting what some of the `consumers` inject. */
export function faultsOfOmitting(
  wiring: Wiring,
  omitted: ReadonlySet<ProviderNode>,
  { omit }: KeepAndOmit,
  consumers: readonly ProviderNode[],
): Problem[] {
  const dependents = new Map<ProviderNode, Set<ProviderNode>>();
  for (const consumer of omitted.size > 0 ? consumers : []) {
    if (omitted.has(consumer)) continue;
    const needed = wiring.linksOf(consumer).map(({ visible }) => visible?.node);
    for (const node of [...needed, ...(consumer.enhancers ?? [])])
      if (node && omitted.has(node))
        dependents.set(node, new Set(dependents.get(node)).add(consumer));
  }
  return Array.from(dependents, ([node, dependents]) => ({
    code: 'INVALID_OPTION',
    headline: `${labelOfNode(node)} cannot be omitted, as it is injected`,
    rows: [
      ...rowsFor('omit', omit.get(node)!),
      ...Array.from(dependents, (it) => ({ label: 'needed by', text: labelOfNode(it) })),
    ],
    advice: `Add mockBean(${codeOfToken(node.token)}) to the fixtures instead.`,
  }));
}
