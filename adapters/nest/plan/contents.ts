// What a plan asks of the container that Nest builds from it.
import type { Contents } from '../internals.js';
import { isPromised, type ProviderNode } from '../graph/model.js';
import type { Plan } from './plan.js';

/** Whether a test builds less than the whole application. */
export function isPartial({ lazy, slice }: Plan): boolean {
  return lazy || slice.omitted.size > 0;
}

/** The built nodes that an override is on. */
export function overriddenIn({ wiring, slice }: Plan): ProviderNode[] {
  const nodes = new Set([...wiring.replacements.keys(), ...wiring.wraps.keys()]);
  return [...nodes].filter((node) => slice.kept.has(node));
}

/** The values that are promises, and that Nest waits for because a built node injects them. */
export function promisedIn({ wiring, slice }: Plan): ProviderNode[] {
  const { graph } = wiring;
  const isAwaited = (node: ProviderNode): boolean =>
    slice.isReal(node) && graph.consumersOf(node).some((it) => slice.isReal(it));
  return graph.select(isPromisedValue).filter(isAwaited);
}

const isPromisedValue = (_: unknown, node: ProviderNode): boolean => isPromised(node);

/** In a slice, the module from which each node is to take a token that several export. */
export function pinsOf({ wiring, slice, lazy }: Plan): Contents['pinned'] {
  const isContested = (node: ProviderNode): boolean =>
    wiring.linksOf(node).some((it) => it.contested);
  if (!lazy || ![...slice.kept.keys()].some(isContested)) return undefined;
  return (node, token) => {
    const link = wiring.linksOf(node).find(({ dependency }) => dependency.token === token);
    return link?.contested ? link.visible?.node.moduleNode : undefined;
  };
}
