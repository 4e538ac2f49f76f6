import { DiscoveryService, HttpAdapterHost, ModuleRef, ModulesContainer } from '@nestjs/core';
import type { Class } from '../../../src/container/definition/key.js';
import { isMarked, marksOf, marksOn } from '../graph/decorated.js';
import type { Graph } from '../graph/graph.js';
import {
  declaresAny,
  HOOKS,
  isNests,
  isPrivate,
  STARTING_HOOKS,
  takes,
  type Part,
} from '../graph/model.js';
import type { Slice } from './slice.js';

/**
 * What a slice does with a provider that looks through all others, as a scheduler does.
 * `uses`: it is built with all that it needs. `joins`: it needs only helpers of its own.
 */
export type Verdict = 'uses' | 'joins' | 'undecided' | 'out';

const seesAll = (part: Part): boolean => takes(part, DiscoveryService, ModulesContainer);

/** Whether a provider has a start hook, and sees all providers itself or through one beside it. */
function discoversAtStart(graph: Graph, part: Part): boolean {
  const isHelper = (it: Part): boolean => it.unit === part.unit && seesAll(it);
  return (
    part.kind === 'provider' &&
    declaresAny(part, STARTING_HOOKS) &&
    (seesAll(part) || graph.dependenciesOf(part).some(isHelper))
  );
}

/** Whether a part only lets others look through the providers. */
function isDiscoveryHelper(part: Part): boolean {
  return seesAll(part) && !declaresAny(part, HOOKS);
}

/** Whether a part looks for other providers on its own: in a hook, or as it is made. */
export function isDiscoverer(graph: Graph, part: Part): boolean {
  if (isNests(part) || part.role || part.entry || part.scope !== 'singleton') return false;
  if (discoversAtStart(graph, part)) return true;
  const starts = declaresAny(part, STARTING_HOOKS);
  return (
    graph.consumersOf(part).length === 0 &&
    (seesAll(part) ||
      (starts &&
        !isMarked(part) &&
        graph.dependenciesOf(part).some((it) => !isNests(it) && isDiscoveryHelper(it))))
  );
}

/** Decides on a discoverer that the slice does not have yet. */
export function verdictOn(discoverer: Part, slice: Slice): Verdict {
  const { wiring, kept, used } = slice;
  const { unit } = discoverer;
  const atStart = discoversAtStart(wiring.graph, discoverer);
  if (atStart && used.has(unit)) return 'uses';
  const isMocked = isOnlyMocked(discoverer, slice);
  if (isMocked && unit.dynamic) return 'out';

  const missing = wiring
    .reachedFrom(discoverer, (it) => !kept.has(it))
    .filter((it) => it !== discoverer && !isNests(it));
  const isSelfContained = missing.every((it) => it.unit === unit || isDiscoveryHelper(it));
  const providers = [...kept.keys()].filter((it) => !wiring.replacements.get(it)?.shared);
  if (atStart && isSelfContained && providers.some((it) => marksOf(it).methods.length > 0))
    return 'uses';
  if (isMocked || (!slice.serves && takes(discoverer, HttpAdapterHost))) return 'out';

  // A library whose client or emitter is not built is not in use, and its discoverer has nothing to connect.
  const mayFetch = [discoverer, ...missing].some((it) => takes(it, ModuleRef));
  const needed = mayFetch
    ? [...missing, ...unit.parts.filter((it) => !kept.has(it) && !isPrivate(it))]
    : missing;
  const factories = needed.filter(({ way }) => way === 'factory');
  const lacksProduct = factories.some((it) => it.unit === unit && !isPrivate(it));
  if (unit.dynamic && lacksProduct && !used.has(unit)) return 'out';

  const isFree =
    isSelfContained &&
    (unit.dynamic ? !lacksProduct : factories.length === 0) &&
    [discoverer, ...missing].every((it) => wiring.isSatisfied(it));
  const hasWork = used.has(unit) || providers.some(isMarked);
  const isMarkedController = ({ kind, recipe }: Part): boolean =>
    kind === 'controller' && marksOn(recipe as Class).keys.length > 0;
  if (isFree && (hasWork || providers.some(isMarkedController))) return 'joins';
  // Libraries find providers by their decorators. The application's own code may go by anything.
  return hasWork || (!unit.dynamic && discoverer.kind === 'provider') ? 'undecided' : 'out';
}

/** Whether a part is of a library that is not in real use, and of which fixtures mock an export. */
function isOnlyMocked({ unit }: Part, { wiring, used }: Slice): boolean {
  const library = wiring.graph.blueprint.units.filter(({ type }) => type === unit.type);
  return (
    !library.some((it) => used.has(it)) &&
    [...wiring.replacements.keys()].some(
      (it) => library.includes(it.unit) && !isPrivate(it) && wiring.isMock(it),
    )
  );
}
