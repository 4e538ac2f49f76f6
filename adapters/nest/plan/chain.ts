// Tells why a provider was built, and how a test can do without it or get it.
import type { Origin } from '../../../src/container/definition/observer.js';
import type { BeanError } from '../../../src/support/errors/bean-error.js';
import { errorFrom, type Problem, type Row } from '../../../src/support/errors/problem.js';
import {
  codeOfToken,
  isPrivate,
  labelOfNode,
  nameOfNode,
  type ProviderNode,
} from '../graph/model.js';
import type { Slice } from '../slices/slice.js';

/** Why a node is in a slice, as a clause. */
export function reasonFor(slice: Slice, node: ProviderNode): string | undefined {
  const { from, text } = slice.reasonOf(node) ?? {};
  return text ?? (from && `${nameOfNode(from)} needs it`);
}

/** The way from a fixture, or whatever else is first, down to a node. */
export function chainRows(slice: Slice, node: ProviderNode): Row[] {
  return slice.chainTo(node).map((it, index) => {
    const why = slice.reasonOf(it)?.text;
    return {
      label: 'chain',
      text: `${index > 0 ? '→ ' : ''}${labelOfNode(it)}${why ? ` (${why})` : ''}`,
    };
  });
}

/** Whether a test can be expected to have a node's token. A library keeps its private ones to itself. */
function canBeNamed(node: ProviderNode): boolean {
  if (node.kind !== 'provider' || node.role || !isPrivate(node)) return true;
  return !node.moduleNode.dynamic && typeof node.token !== 'symbol';
}

function codeOf(node: ProviderNode): string {
  const byClass = node.providerKind === 'class' && (node.role ?? node.kind === 'middleware');
  return codeOfToken(byClass ? node.recipe : (node.role ?? node.token));
}

/** Adds the chain to the error of a node that did not start, and what to mock or omit. */
export function explainFailure(slice: Slice, node: ProviderNode, error: BeanError): BeanError {
  const chain = slice.chainTo(node);
  // There is nothing to trace to a provider that the test lists itself, and that no fixture needs.
  const isListed = ({ moduleNode }: ProviderNode): boolean =>
    moduleNode === slice.wiring.graph.moduleScan.moduleNodes[1];
  if (slice.reasonOf(chain[0]!) === WHOLE && chain.every(isListed)) return error;
  const { code, message: headline } = error;
  const cause = 'cause' in error && { cause: error.cause };
  return errorFrom({ code, headline, ...originOf(slice, node), ...cause });
}

/** The chain to a node, and what to mock or omit. */
export function originOf(slice: Slice, node: ProviderNode): Origin {
  return { rows: chainRows(slice, node), advice: adviceFor(slice, slice.chainTo(node)) };
}

/** The reason for building a node that no fixture needs, in a test without `lazy`. */
export const WHOLE = { text: 'the whole application is built' };

function adviceFor(slice: Slice, chain: readonly ProviderNode[]): string {
  const { graph, replacements } = slice.wiring;
  const replacement = replacements.get(chain.at(-1)!)?.override;
  if (replacement) return `It is the replacement that the fixture "${replacement.fixture}" gives.`;
  // Above the last node that is not injected, a mock would not keep the failing one out.
  const start = chain.findLastIndex((it) => slice.reasonOf(it)?.text !== undefined);
  const [top, ...below] = chain.slice(Math.max(start, 0)) as [ProviderNode, ...ProviderNode[]];
  const isAsked = slice.reasonOf(top)?.fixture !== undefined;
  const builtConsumers = (it: ProviderNode): number =>
    new Set(graph.consumersOf(it).filter((other) => slice.isReal(other))).size;
  const isOmissible =
    !isAsked &&
    top.kind !== 'middleware' &&
    graph.consumersOf(top).length === 0 &&
    (!below.some(canBeNamed) || below.every((it) => builtConsumers(it) === 1));
  const mocked = below.findLast(canBeNamed) ?? (isOmissible ? undefined : top);
  const omitted = canBeNamed(top) ? codeOf(top) : codeOfToken(top.moduleNode.type);
  const ways = [
    ...(mocked ? [`mockBean(${codeOf(mocked)}) to the fixtures`] : []),
    ...(isOmissible ? [`${omitted} to "omit" in nestModule()`] : []),
  ];
  return `To do without it, add ${ways.join(', or ')}.`;
}

/** Explains a provider that a test does not build. */
export function explainOutside(slice: Slice, node: ProviderNode): Problem {
  const code = 'NO_SUCH_BEAN';
  if (slice.omitted.has(node)) {
    const headline = `${labelOfNode(node)} is omitted, so it was not built`;
    return { code, headline, advice: 'Take it or its module out of "omit" in nestModule().' };
  }
  const { graph } = slice.wiring;
  const isHandle = (it: ProviderNode): boolean =>
    canBeNamed(it) || graph.consumersOf(it).length === 0;
  const above = new Set([node]);
  for (const it of above)
    if (!isHandle(it)) for (const next of graph.consumersOf(it)) above.add(next);
  const handle = [...above].find(isHandle) ?? node;
  const providerKind =
    canBeNamed(handle) && handle.kind !== 'module'
      ? `Add a fixture for ${codeOf(handle)}, or put it in "keep" of nestModule()`
      : `Add ${codeOfToken(handle.moduleNode.type)} to "keep" in nestModule()`;
  return {
    code,
    headline: `${labelOfNode(node)} is outside the slice: no fixture needs it, so it was not built`,
    advice: `${providerKind}. A test without "lazy" builds it too.`,
  };
}
