// The second rule of a slice: which providers join it though nothing in it injects them.
import { ModuleRef } from '@nestjs/core';
import { isObject } from '../../../src/support/values.js';
import { isMarked } from '../graph/decorated.js';
import { isDiscoverer, verdictOn } from './discoverers.js';
import type { Graph } from '../graph/graph.js';
import { servesRequests } from '../graph/libraries.js';
import {
  declaresAny,
  HOOKS,
  isNests,
  isPrivate,
  nameOfPart,
  nameOfToken,
  onlyCloses,
  STARTING_HOOKS,
  takes,
  type Part,
  type Unit,
} from '../graph/model.js';
import type { Slice } from './slice.js';

/** Adds the providers that belong to what a slice builds, until there are no more. */
export function completeSlice(slice: Slice): void {
  for (let size = -1; size < slice.kept.size + slice.used.size;) {
    size = slice.kept.size + slice.used.size;
    addModuleClasses(slice);
    addRestOfDynamicModules(slice);
    addEffectsAndClosers(slice);
    addDiscoverers(slice);
    addFetched(slice);
  }
}

/** The discoverers of an application. */
export function discoverersIn(graph: Graph): readonly Part[] {
  return graph.select(isDiscoverer);
}

function addModuleClasses(slice: Slice): void {
  for (const [unit, from] of slice.used) {
    const part = unit.parts[0]!;
    if (slice.kept.has(part)) continue;
    if (declaresAny(part, HOOKS) || isFree(slice, part))
      slice.keep([part], { from, text: `it is the module of ${nameOfPart(from)}` });
  }
}

function addRestOfDynamicModules(slice: Slice): void {
  const { graph } = slice.wiring;
  const modules = new Map([...slice.used].filter(([it]) => it.dynamic));
  for (const part of slice.wiring.replacements.keys())
    if (part.unit.dynamic && slice.wiring.isShared(part)) modules.set(part.unit, part);
  for (const { unit } of graph.select(isWrapperModule)) {
    const source = unit.ownImports.find((it) => unit.exports.has(it.type) && slice.used.has(it));
    if (source) modules.set(unit, slice.used.get(source)!);
  }
  for (const [unit, from] of modules) {
    for (const imported of unit.dynamic ? unit.ownImports : [])
      if (!graph.isInjectedFrom(imported) && !modules.has(imported)) modules.set(imported, from);
    const text = `it is part of ${nameOfToken(unit.type)}, which belongs with ${nameOfPart(from)}`;
    for (const part of unit.parts)
      if (!slice.kept.has(part) && belongsToModule(slice, part)) slice.join([part], { from, text });
  }
}

/** Whether a part is the class of a dynamic module with no providers. That is in use if what it re-exports is. */
function isWrapperModule(_: Graph, { kind, unit }: Part): boolean {
  return kind === 'module' && unit.dynamic && unit.written.length === 0;
}

function belongsToModule(slice: Slice, part: Part): boolean {
  const { graph } = slice.wiring;
  const { unit, kind } = part;
  if (kind === 'module')
    return (unit.dynamic || !servesRequests(part)) && isFree(slice, part, isHelper);
  if (kind !== 'provider' || part.scope !== 'singleton' || servesRequests(part)) return false;
  // The listeners, jobs and workers of a plain module are the application's, whoever imports it.
  if (!unit.dynamic && isMarked(part)) return false;
  if (graph.consumersOf(part).length === 0) return isFree(slice, part, isHelper);
  // Making a Mongoose discriminator changes the model that it is given, whoever injects the result.
  const isProduct = (it: Part): boolean =>
    it.way === 'factory' && it.unit === unit && !isPrivate(it);
  return (
    isProduct(part) &&
    graph.dependenciesOf(part).some((it) => isProduct(it) && slice.isReal(it)) &&
    isFree(slice, part)
  );
}

/** Whether a provider only works for others in its module. */
function isHelper(part: Part): boolean {
  return part.way === 'value' || part.way === 'alias' || (isPrivate(part) && !starts(part));
}

function starts(part: Part): boolean {
  return declaresAny(part, STARTING_HOOKS);
}

/**
 * Whether a factory is there for its effect on what it is given, as the loaders of @nestjs/config
 * are: nothing injects it, and it is private to a library or under a symbol, so no test can name it.
 */
function isEffect(graph: Graph, part: Part): boolean {
  const { way, scope, token, unit, role } = part;
  const isHidden = isPrivate(part) && !role && (unit.dynamic || typeof token === 'symbol');
  return (
    way === 'factory' &&
    scope === 'singleton' &&
    isHidden &&
    !graph.parts.some((it) => takes(it, token))
  );
}

/** Whether a module of the same class as a part's is in use, and the part needs little beyond its own. */
function isWithinLibraryInUse({ wiring, kept, used }: Slice, part: Part): boolean {
  const { unit } = part;
  const isNear = (it: Part): boolean =>
    it.unit === unit ||
    (it.unit.global && it.needs.length === 0 && unit.ownImports.includes(it.unit));
  return (
    [...used.keys()].some(({ type }) => type === unit.type) &&
    wiring.reachedFrom(part, (it) => !kept.has(it)).every(isNear)
  );
}

function isCloser(_: Graph, part: Part): boolean {
  return part.kind === 'provider' && onlyCloses(part);
}

function addEffectsAndClosers(slice: Slice): void {
  const { graph } = slice.wiring;
  const realGivenTo = (part: Part): Part[] =>
    slice.kept.has(part) ? [] : graph.dependenciesOf(part).filter((it) => slice.isReal(it));
  for (const part of graph.select(isEffect)) {
    const [from] = realGivenTo(part);
    if (from && (typeof part.token === 'symbol' || isWithinLibraryInUse(slice, part)))
      slice.keep([part], { from, text: `it sets up ${nameOfPart(from)}` });
  }
  for (const part of graph.select(isCloser)) {
    // One that is given anything else may have opened what it closes.
    const from = realGivenTo(part).find((it) => it.way === 'factory' && it.unit === part.unit);
    if (from && isFree(slice, part))
      slice.join([part], { from, text: `it may close ${nameOfPart(from)}` });
  }
}

function addDiscoverers(slice: Slice): void {
  const reason = { text: 'it discovers providers of the slice' };
  for (const part of discoverersIn(slice.wiring.graph)) {
    if (slice.kept.has(part) || slice.omitted.has(part)) continue;
    const verdict = verdictOn(part, slice);
    if (verdict === 'uses') slice.keep([part], reason);
    if (verdict !== 'joins') continue;
    slice.join([part], reason);
    const module = part.unit.parts[0]!;
    if (!servesRequests(module) && isFree(slice, module))
      slice.join([module], { from: part, text: `it is the module of ${nameOfPart(part)}` });
  }
}

function takesModuleRef(_: Graph, part: Part): boolean {
  return (
    takes(part, ModuleRef) && (part.unit.dynamic || declaresAny(part, [...HOOKS, 'configure']))
  );
}

// ModuleRef.get() is synchronous, so what a library may fetch for itself has to be built beforehand.
function addFetched(slice: Slice): void {
  const { graph } = slice.wiring;
  for (const from of graph.select(takesModuleRef)) {
    if (!slice.isReal(from)) continue;
    const { unit } = from;
    const isOnlyAtClose = onlyCloses(from) && !declaresAny(from, ['configure']);
    const fetchesAny = !isOnlyAtClose && (unit.dynamic || from.kind === 'module');
    const mayFetch = (part: Part): boolean => {
      if (slice.kept.has(part) || part.kind !== 'provider' || servesRequests(part)) return false;
      if (part.way === 'value') return !hasHooks(part.recipe);
      const isPassive = !isMarked(part) && (!starts(part) || typeof part.token !== 'function');
      const isForIt = fetchesAny || graph.consumersOf(part).length === 0;
      return (
        part.unit === unit &&
        isPrivate(part) &&
        isPassive &&
        isForIt &&
        isFree(slice, part, isHelper)
      );
    };
    // A library's options are often in another of its modules, as those of forRoot() are.
    const isOfLibrary = (it: Unit): boolean => it.type === unit.type;
    const parts = graph.blueprint.units.filter(isOfLibrary).flatMap(({ parts }) => parts);
    const text = `${nameOfPart(from)} may fetch it through ModuleRef`;
    slice.join(parts.filter(mayFetch), { from, text });
  }
}

function hasHooks(value: unknown): boolean {
  return isObject(value) && HOOKS.some((hook) => hook in value);
}

/** Whether a part needs nothing that is not built, but for Nest's own and some of its module's providers. */
function isFree(slice: Slice, part: Part, mayAdd?: (part: Part) => boolean): boolean {
  const { wiring, kept } = slice;
  const isAllowed = (it: Part): boolean =>
    it === part ||
    it.kind === 'builtin' ||
    (!!mayAdd && (isNests(it) || (it.unit === part.unit && mayAdd(it))));
  return wiring
    .reachedFrom(part, (it) => !kept.has(it))
    .every((it) => isAllowed(it) && wiring.isSatisfied(it));
}
