import { DiscoveryService, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import type { Class } from '../../../src/container/definition/key.js';
import { hasDiscoveryMetadata, marksOf, metadataOn } from '../graph/decorated.js';
import type { Graph } from '../graph/graph.js';
import {
  declaresAny,
  HOOKS,
  isBuiltIn,
  isPrivate,
  STARTING_HOOKS,
  takes,
  type ProviderNode,
} from '../graph/model.js';
import type { Slice } from './slice.js';

/**
 * What a slice does with a provider that looks through all others, as a scheduler does.
 * `uses`: it is built with all that it needs. `joins`: it needs only helpers of its own.
 */
export type Verdict = 'uses' | 'joins' | 'undecided' | 'out';

const seesAll = (node: ProviderNode): boolean => takes(node, DiscoveryService, ModulesContainer);

/** Whether a provider has a start hook, and sees all providers itself or through one beside it. */
function discoversAtStart(graph: Graph, node: ProviderNode): boolean {
  const isHelper = (it: ProviderNode): boolean => it.moduleNode === node.moduleNode && seesAll(it);
  return (
    node.kind === 'provider' &&
    declaresAny(node, STARTING_HOOKS) &&
    (seesAll(node) || graph.dependenciesOf(node).some(isHelper))
  );
}

/** Whether a node only lets others look through the providers. */
function isDiscoveryHelper(node: ProviderNode): boolean {
  return seesAll(node) && !declaresAny(node, HOOKS);
}

/** Whether a node looks for other providers on its own: in a hook, or as it is made. */
export function isDiscoverer(graph: Graph, node: ProviderNode): boolean {
  if (isBuiltIn(node) || node.role || node.entry || node.scope !== 'singleton') return false;
  if (discoversAtStart(graph, node)) return true;
  const starts = declaresAny(node, STARTING_HOOKS);
  return (
    graph.consumersOf(node).length === 0 &&
    (seesAll(node) ||
      (starts &&
        !hasDiscoveryMetadata(node) &&
        graph.dependenciesOf(node).some((it) => !isBuiltIn(it) && isDiscoveryHelper(it))))
  );
}

/** Decides on a discoverer that the slice does not have yet. */
export function verdictOn(discoverer: ProviderNode, slice: Slice): Verdict {
  const { wiring, kept, used } = slice;
  const { moduleNode } = discoverer;
  const atStart = discoversAtStart(wiring.graph, discoverer);
  if (atStart && used.has(moduleNode)) return 'uses';
  const isMocked = isOnlyMocked(discoverer, slice);
  if (isMocked && moduleNode.dynamic) return 'out';

  const missing = wiring
    .reachedFrom(discoverer, (it) => !kept.has(it))
    .filter((it) => it !== discoverer && !isBuiltIn(it));
  const isSelfContained = missing.every(
    (it) => it.moduleNode === moduleNode || isDiscoveryHelper(it),
  );
  const providers = [...kept.keys()].filter((it) => !wiring.replacements.get(it)?.shared);
  if (atStart && isSelfContained && providers.some((it) => marksOf(it).methods.length > 0))
    return 'uses';
  if (isMocked || (!slice.serves && takes(discoverer, HttpAdapterHost))) return 'out';

  // A library whose client or emitter is not built is not in use, and its discoverer has nothing to connect.
  const mayFetch = [discoverer, ...missing].some((it) => takes(it, ModuleRef));
  const needed = mayFetch
    ? [...missing, ...moduleNode.nodes.filter((it) => !kept.has(it) && !isPrivate(it))]
    : missing;
  const factories = needed.filter(({ providerKind }) => providerKind === 'factory');
  const lacksProduct = factories.some((it) => it.moduleNode === moduleNode && !isPrivate(it));
  if (moduleNode.dynamic && lacksProduct && !used.has(moduleNode)) return 'out';

  const needsNothingMore =
    isSelfContained &&
    (moduleNode.dynamic ? !lacksProduct : factories.length === 0) &&
    [discoverer, ...missing].every((it) => wiring.isSatisfied(it));
  const hasWork = used.has(moduleNode) || providers.some(hasDiscoveryMetadata);
  const isMarkedController = ({ kind, recipe }: ProviderNode): boolean =>
    kind === 'controller' && metadataOn(recipe as Class).keys.length > 0;
  if (needsNothingMore && (hasWork || providers.some(isMarkedController))) return 'joins';
  // Libraries find providers by their decorators. The application's own code may go by anything.
  return hasWork || (!moduleNode.dynamic && discoverer.kind === 'provider') ? 'undecided' : 'out';
}

/** Whether a node is of a library that is not in real use, and of which fixtures mock an export. */
function isOnlyMocked({ moduleNode }: ProviderNode, { wiring, used }: Slice): boolean {
  const library = wiring.graph.moduleScan.moduleNodes.filter(
    ({ type }) => type === moduleNode.type,
  );
  return (
    !library.some((it) => used.has(it)) &&
    [...wiring.replacements.keys()].some(
      (it) => library.includes(it.moduleNode) && !isPrivate(it) && wiring.isMock(it),
    )
  );
}
