import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { Site } from '../../../src/support/errors/site.js';
import type { Graph } from '../graph/graph.js';
import { codeOfToken, labelOfPart, type Part } from '../graph/model.js';
import { explainUnknown } from '../plan/problems.js';
import type { Wiring } from '../plan/wiring.js';
import type { ModuleWish } from '../wishes.js';

/** The parts that the options `keep` and `omit` name. */
export interface Lists {
  readonly keep: ReadonlySet<Part>;
  /** Each with the place of the `nestModule()` call that names it. */
  readonly omit: ReadonlyMap<Part, Site>;
  readonly problems: readonly Problem[];
}

const rowsFor = (option: string, site: Site): Row[] => [{ label: 'option', text: option, site }];

/** A module's class, and those of its providers that nothing injects. Nest itself asks for a global enhancer. */
function partsOfModule(graph: Graph, module: unknown): Part[] {
  return graph.blueprint.units
    .filter(({ type }) => type === module)
    .flatMap(({ parts: [own, ...others] }) => [
      own!,
      ...others.filter(
        (it) => it.kind === 'provider' && !it.role && graph.consumersOf(it).length === 0,
      ),
    ]);
}

/**
 * Finds the parts for the entries of both lists. A token beats a module, and `keep` beats `omit`.
 * Unless the graph `isComplete`, an entry may be for a module that this test does not have.
 */
export function readLists(
  graph: Graph,
  modules: readonly ModuleWish[],
  isComplete: boolean,
): Lists {
  const keep = new Set<Part>();
  const omit = new Map<Part, Site>();
  const problems: Problem[] = [];
  for (const byModule of [true, false]) {
    for (const option of ['omit', 'keep'] as const) {
      for (const { site, [option]: entries } of modules) {
        for (const entry of entries) {
          const ofModule = partsOfModule(graph, entry);
          if (byModule !== ofModule.length > 0) continue;
          const parts = byModule ? ofModule : graph.matching(entry);
          if (parts.length === 0 && isComplete) {
            const advice = `Name a provider or a module of the application, or take it out of "${option}".`;
            problems.push({
              ...explainUnknown(graph, entry, {}, advice),
              rows: rowsFor(option, site),
            });
          }
          for (const part of parts) {
            (option === 'keep' ? omit : keep).delete(part);
            if (option === 'keep') keep.add(part);
            else omit.set(part, site);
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
  omitted: ReadonlySet<Part>,
  { omit }: Lists,
  consumers: readonly Part[],
): Problem[] {
  const needers = new Map<Part, Set<Part>>();
  for (const consumer of omitted.size > 0 ? consumers : []) {
    if (omitted.has(consumer)) continue;
    const needed = wiring.linksOf(consumer).map(({ sight }) => sight?.part);
    for (const part of [...needed, ...(consumer.enhancers ?? [])])
      if (part && omitted.has(part)) needers.set(part, new Set(needers.get(part)).add(consumer));
  }
  return Array.from(needers, ([part, needers]) => ({
    code: 'INVALID_OPTION',
    headline: `${labelOfPart(part)} cannot be omitted, as it is injected`,
    rows: [
      ...rowsFor('omit', omit.get(part)!),
      ...Array.from(needers, (it) => ({ label: 'needed by', text: labelOfPart(it) })),
    ],
    advice: `Add mockBean(${codeOfToken(part.token)}) to the fixtures instead.`,
  }));
}
