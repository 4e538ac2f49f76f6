import { errorFrom, type Problem } from '../../../src/support/errors/problem.js';
import { nameOfToken, type ProviderNode } from '../graph/model.js';
import {
  requesterRows,
  explainAmbiguous,
  explainUnknown,
  explainUnseen,
  type Requester,
} from './problems.js';
import type { Wiring } from './wiring.js';
import type { FetchSpec } from '../specs.js';

/**
 * The nodes that give the object of a token, or why there is no one such object. Several are
 * factories, of which only their products can tell whether they differ.
 */
export function choose(
  wiring: Wiring,
  token: unknown,
  requester: Requester,
): ProviderNode[] | Problem {
  const matching = wiring.matching(token);
  if (matching.length === 0) return explainUnknown(wiring.graph, token, requester);
  // Each module has a ModuleRef, and the root's stands for the application.
  if (matching[0]!.kind === 'builtin') return [matching[1]!];
  const isProvided = ({ kind, role }: ProviderNode): boolean =>
    kind !== 'enhancer' && kind !== 'middleware' && !role;
  return narrow(
    wiring,
    token,
    matching.some(isProvided) ? matching.filter(isProvided) : matching,
    requester,
  );
}

/** The same for what the providers of one module are given. */
export async function chooseIn(wiring: Wiring, spec: FetchSpec): Promise<ProviderNode[] | Problem> {
  const { graph } = wiring;
  const { module, token } = spec;
  const moduleNodes = graph.moduleScan.moduleNodes.filter(({ type }) => type === module);
  if (moduleNodes.length === 0) {
    const problem = explainUnknown(
      graph,
      module,
      spec,
      'Name a module that the application imports.',
    );
    return {
      ...problem,
      headline: problem.headline.replace('No module provides', 'Nothing imports the module'),
    };
  }
  const nodes: ProviderNode[] = [];
  for (const moduleNode of moduleNodes) {
    const own = wiring.matching(token).find((node) => node.moduleNode === moduleNode && !node.role);
    const isOwn = own && (own.kind !== 'enhancer' || graph.providersOf(token).length === 0);
    const given = moduleNode.nodes
      .flatMap((node) => graph.edgesOf(node))
      .find(({ dependency }) => dependency.token === token);
    const dependency = { token, place: 0, optional: false, forward: false };
    const node =
      (isOwn ? own : undefined) ??
      (
        given ??
        (await graph.edgeFor({ ...moduleNode.nodes[0]!, dependencies: [dependency] }, dependency))
      ).visible?.node ??
      wiring.additions.providers.get(token);
    if (node) nodes.push(node);
  }
  if (nodes.length === 0) return explainUnseen(graph, moduleNodes[0]!, token, requesterRows(spec));
  const chosen = narrow(wiring, token, nodes, spec);
  const advice = `${nameOfToken(module)} is imported with several sets of options. Name a module that imports just one.`;
  return Array.isArray(chosen) ? chosen : { ...chosen, advice };
}

function narrow(
  wiring: Wiring,
  token: unknown,
  nodes: readonly ProviderNode[],
  requester: Requester,
): ProviderNode[] | Problem {
  const distinct = new Map<unknown, ProviderNode>();
  for (const node of nodes) {
    const real = wiring.resolveAlias(node);
    const replacement = wiring.replacements.get(real);
    const identity = replacement?.override ?? (real.providerKind === 'value' ? real.recipe : real);
    if (!distinct.has(identity)) distinct.set(identity, node);
  }
  const chosen = [...distinct.values()];
  const isFactory = (node: ProviderNode): boolean =>
    wiring.resolveAlias(node).providerKind === 'factory';
  return chosen.length === 1 || chosen.every(isFactory)
    ? chosen
    : explainAmbiguous(token, nodes, requester);
}

/** The one object that some nodes gave. */
export function singleInstance(
  token: unknown,
  nodes: readonly ProviderNode[],
  boxes: readonly (readonly [unknown])[],
  requester: Requester,
): readonly [unknown] {
  const [first] = boxes[0]!;
  if (boxes.every(([other]) => Object.is(other, first))) return boxes[0]!;
  throw errorFrom(explainAmbiguous(token, nodes, requester));
}
