import { errorFrom, type Problem } from '../../../src/support/errors/problem.js';
import { nameOfToken, type Part } from '../graph/model.js';
import {
  askerRows,
  explainAmbiguous,
  explainUnknown,
  explainUnseen,
  type Asker,
} from './problems.js';
import type { Wiring } from './wiring.js';
import type { FetchWish } from '../wishes.js';

/**
 * The parts that give the object of a token, or why there is no one such object. Several are
 * factories, of which only their products can tell whether they differ.
 */
export function choose(wiring: Wiring, token: unknown, asker: Asker): Part[] | Problem {
  const matching = wiring.matching(token);
  if (matching.length === 0) return explainUnknown(wiring.graph, token, asker);
  // Each module has a ModuleRef, and the root's stands for the application.
  if (matching[0]!.kind === 'builtin') return [matching[1]!];
  const isProvided = ({ kind, role }: Part): boolean =>
    kind !== 'enhancer' && kind !== 'middleware' && !role;
  return narrow(
    wiring,
    token,
    matching.some(isProvided) ? matching.filter(isProvided) : matching,
    asker,
  );
}

/** The same for what the providers of one module are given. */
export async function chooseIn(wiring: Wiring, wish: FetchWish): Promise<Part[] | Problem> {
  const { graph } = wiring;
  const { module, token } = wish;
  const units = graph.blueprint.units.filter(({ type }) => type === module);
  if (units.length === 0) {
    const problem = explainUnknown(
      graph,
      module,
      wish,
      'Name a module that the application imports.',
    );
    return {
      ...problem,
      headline: problem.headline.replace('No module provides', 'Nothing imports the module'),
    };
  }
  const parts: Part[] = [];
  for (const unit of units) {
    const own = wiring.matching(token).find((part) => part.unit === unit && !part.role);
    const isOwn = own && (own.kind !== 'enhancer' || graph.providersOf(token).length === 0);
    const given = unit.parts
      .flatMap((part) => graph.edgesOf(part))
      .find(({ need }) => need.token === token);
    const need = { token, place: 0, optional: false, forward: false };
    const part =
      (isOwn ? own : undefined) ??
      (given ?? (await graph.edgeFor({ ...unit.parts[0]!, needs: [need] }, need))).sight?.part ??
      wiring.additions.providers.get(token);
    if (part) parts.push(part);
  }
  if (parts.length === 0) return explainUnseen(graph, units[0]!, token, askerRows(wish));
  const chosen = narrow(wiring, token, parts, wish);
  const advice = `${nameOfToken(module)} is imported with several sets of options. Name a module that imports just one.`;
  return Array.isArray(chosen) ? chosen : { ...chosen, advice };
}

function narrow(
  wiring: Wiring,
  token: unknown,
  parts: readonly Part[],
  asker: Asker,
): Part[] | Problem {
  const distinct = new Map<unknown, Part>();
  for (const part of parts) {
    const real = wiring.pastAliases(part);
    const replacement = wiring.replacements.get(real);
    const identity = replacement?.override ?? (real.way === 'value' ? real.recipe : real);
    if (!distinct.has(identity)) distinct.set(identity, part);
  }
  const chosen = [...distinct.values()];
  const isFactory = (part: Part): boolean => wiring.pastAliases(part).way === 'factory';
  return chosen.length === 1 || chosen.every(isFactory)
    ? chosen
    : explainAmbiguous(token, parts, asker);
}

/** The one object that some parts gave. */
export function theOne(
  token: unknown,
  parts: readonly Part[],
  boxes: readonly (readonly [unknown])[],
  asker: Asker,
): readonly [unknown] {
  const [first] = boxes[0]!;
  if (boxes.every(([other]) => Object.is(other, first))) return boxes[0]!;
  throw errorFrom(explainAmbiguous(token, parts, asker));
}
