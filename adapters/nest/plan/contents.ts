// What a plan asks of the container that Nest builds from it.
import type { Contents } from '../internals.js';
import { isPromised, type Part } from '../graph/model.js';
import type { Plan } from './plan.js';

/** Whether a test builds less than the whole application. */
export function isPartial({ lazy, slice }: Plan): boolean {
  return lazy || slice.omitted.size > 0;
}

/** The built parts that an override is on. */
export function overriddenIn({ wiring, slice }: Plan): Part[] {
  const parts = new Set([...wiring.replacements.keys(), ...wiring.wraps.keys()]);
  return [...parts].filter((part) => slice.kept.has(part));
}

/** The values that are promises, and that Nest waits for because a built part injects them. */
export function promisedIn({ wiring, slice }: Plan): Part[] {
  const { graph } = wiring;
  const isAwaited = (part: Part): boolean =>
    slice.isReal(part) && graph.consumersOf(part).some((it) => slice.isReal(it));
  return graph.select(isPromisedValue).filter(isAwaited);
}

const isPromisedValue = (_: unknown, part: Part): boolean => isPromised(part);

/** In a slice, the module from which each part is to take a token that several export. */
export function pinsOf({ wiring, slice, lazy }: Plan): Contents['pinned'] {
  const isContested = (part: Part): boolean => wiring.linksOf(part).some((it) => it.contested);
  if (!lazy || ![...slice.kept.keys()].some(isContested)) return undefined;
  return (part, token) => {
    const link = wiring.linksOf(part).find(({ need }) => need.token === token);
    return link?.contested ? link.sight?.part.unit : undefined;
  };
}
