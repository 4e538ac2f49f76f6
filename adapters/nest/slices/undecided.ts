// The third rule of a slice: what it can neither build nor ignore on its own, and the warning about that.
import { HttpAdapterHost } from '@nestjs/core';
import { formatSite, type Site } from '../../../src/support/errors/site.js';
import { isObject } from '../../../src/support/values.js';
import { isMarked } from '../graph/decorated.js';
import { verdictOn } from './discoverers.js';
import { servesRequests } from '../graph/libraries.js';
import {
  codeOfToken,
  declaresAny,
  declaresUse,
  HOOKS,
  isNests,
  labelOfPart,
  nameOfPart,
  onlyCloses,
  takes,
  type Part,
} from '../graph/model.js';
import type { Slice } from './slice.js';
import { discoverersIn } from './uninjected.js';

/** The parts that a slice leaves out though they may act on it, each with what it would do. */
export function undecidedIn(slice: Slice): Map<Part, string> {
  const { wiring, kept, omitted } = slice;
  const { graph } = wiring;
  const isOut = (part: Part): boolean => !kept.has(part) && !omitted.has(part);

  // From each real provider up through its consumers that are not built.
  const reached = new Map<Part, Part>();
  for (const part of kept.keys())
    if (!isNests(part) && !wiring.isMock(wiring.pastAliases(part))) reached.set(part, part);
  for (const [part, real] of reached) {
    for (const consumer of graph.consumersOf(part))
      if (isOut(consumer) && !reached.has(consumer) && !wiring.replacements.has(consumer))
        reached.set(consumer, real);
  }

  const effectOf = (part: Part): string | undefined => {
    const real = reached.get(part);
    const isDirect = real && graph.dependenciesOf(part).includes(real);
    if (real && !(isDirect && part.way === 'alias'))
      return `would ${isDirect ? 'be given' : 'reach'} ${nameOfPart(real)}`;
    return slice.serves && takes(part, HttpAdapterHost)
      ? 'would be given the HTTP server'
      : undefined;
  };
  // Nest makes its own instance of a guard or middleware, and does not use one that is listed as a provider.
  const isEnhancer = ({ token }: Part): boolean =>
    declaresUse(token) || graph.matching(token).some((it) => it.kind === 'enhancer' || it.role);
  // Such a library is given settings all the same, but has nothing to close and no request to serve.
  const isOfIdleLibrary = (part: Part): boolean => {
    const { unit, kind } = part;
    if (
      !unit.dynamic ||
      slice.used.has(unit) ||
      graph.dependenciesOf(part).some((it) => reached.get(it) === it)
    )
      return false;
    return (kind === 'module' && onlyCloses(part)) || servesRequests(unit.parts[0]!);
  };
  // The shared context that built a provider also runs the hooks that open and close it.
  const managesShared = (part: Part): boolean => {
    const given = graph.dependenciesOf(part).filter((it) => !isNests(it));
    const isShared = (it: Part): boolean => it.unit === part.unit && wiring.isShared(it);
    return part.kind === 'module'
      ? declaresAny(part, HOOKS) && given.some(isShared)
      : onlyCloses(part) && given.every((it) => isShared(it) && it.way === 'factory');
  };
  const undecided = new Map<Part, string>();
  for (const part of graph.parts) {
    const effect = isOut(part) && graph.consumersOf(part).length === 0 && effectOf(part);
    if (!effect || servesRequests(part) || isEnhancer(part) || isOfIdleLibrary(part)) continue;
    if (reached.has(part) && managesShared(part)) continue;
    // Nest makes a provider of another scope only for a consumer, or for a library that finds its decorators.
    if (part.scope === 'singleton' || isMarked(part)) undecided.set(part, effect);
  }
  for (const part of discoverersIn(graph))
    if (isOut(part) && verdictOn(part, slice) === 'undecided')
      undecided.set(part, 'would discover providers of the slice');
  return undecided;
}

/** The places of the `nestModule()` calls for which a class or factory has been named in a warning. */
const warned = new WeakMap<object, Set<string>>();

/** Warns of the undecided parts of a slice, unless earlier warnings have named them all. */
export function warnOfUndecided(slice: Slice, site: Site | undefined): void {
  const undecided = [...undecidedIn(slice)];
  if (undecided.length === 0) return;
  const place = formatSite(site);
  const news = undecided.filter(([{ recipe, way, unit, token }]) => {
    // Nest makes the function of an alias anew for each scan.
    const owner = way !== 'alias' && isObject(recipe) ? recipe : unit.type;
    const known = warned.get(owner) ?? new Set<string>();
    warned.set(owner, known);
    return known.size < known.add(`${place} ${codeOfToken(token)}`).size;
  });
  if (news.length === 0) return;
  const width = Math.max(...undecided.map(([part]) => labelOfPart(part).length));
  const { graph } = slice.wiring;
  const parts = undecided.map(([part]) => part);
  // Another module's copy of a provider may be injected, and `omit` would name that too.
  const canBeOmitted = ({ token }: Part): boolean =>
    graph.matching(token).every((it) => graph.consumersOf(it).length === 0);
  const listOf = (some: Part[]): string => [...new Set(some.map(entryFor))].join(', ');
  const lines = [
    `beanbed: A slice leaves out what nothing injects, and ${undecided.length === 1 ? 'this' : 'these'} would act on it in the whole application:`,
    ...undecided.map(([part, effect]) => `   ${labelOfPart(part).padEnd(width)}   ${effect}`),
    `   Put each name on one of these lines, in the options of nestModule()${place && ` at ${place}`}:`,
    `      keep: [${listOf(parts)}], // built in every slice`,
    `      omit: [${listOf(parts.filter(canBeOmitted))}], // never built, in the whole application either`,
    '   For a name that you cannot import, give its module. With warn: false, they stay out in silence.',
  ];
  console.warn(lines.join('\n'));
}

// A dynamic module may make up a symbol or a class that no test can import.
function entryFor({ token, unit }: Part): string {
  const isHidden = unit.dynamic && typeof token === 'symbol';
  return codeOfToken(isHidden ? unit.type : token);
}
