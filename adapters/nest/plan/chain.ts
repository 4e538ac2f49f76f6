// Tells why a provider was built, and how a test can do without it or get it.
import type { Origin } from '../../../src/container/definition/observer.js';
import type { BeanError } from '../../../src/support/errors/bean-error.js';
import { errorFrom, type Problem, type Row } from '../../../src/support/errors/problem.js';
import { codeOfToken, isPrivate, labelOfPart, nameOfPart, type Part } from '../graph/model.js';
import type { Slice } from '../slices/slice.js';

/** Why a part is in a slice, as a clause. */
export function reasonFor(slice: Slice, part: Part): string | undefined {
  const { from, text } = slice.reasonOf(part) ?? {};
  return text ?? (from && `${nameOfPart(from)} needs it`);
}

/** The way from a fixture, or whatever else is first, down to a part. */
export function chainRows(slice: Slice, part: Part): Row[] {
  return slice.chainTo(part).map((it, index) => {
    const why = slice.reasonOf(it)?.text;
    return {
      label: 'chain',
      text: `${index > 0 ? '→ ' : ''}${labelOfPart(it)}${why ? ` (${why})` : ''}`,
    };
  });
}

/** Whether a test can be expected to have a part's token. A library keeps its private ones to itself. */
function canBeNamed(part: Part): boolean {
  if (part.kind !== 'provider' || part.role || !isPrivate(part)) return true;
  return !part.unit.dynamic && typeof part.token !== 'symbol';
}

function codeOf(part: Part): string {
  const byClass = part.way === 'class' && (part.role ?? part.kind === 'middleware');
  return codeOfToken(byClass ? part.recipe : (part.role ?? part.token));
}

/** Adds the chain to the error of a part that did not start, and what to mock or omit. */
export function explainFailure(slice: Slice, part: Part, error: BeanError): BeanError {
  const chain = slice.chainTo(part);
  // There is nothing to trace to a provider that the test lists itself, and that no fixture needs.
  const isListed = ({ unit }: Part): boolean => unit === slice.wiring.graph.blueprint.units[1];
  if (slice.reasonOf(chain[0]!) === WHOLE && chain.every(isListed)) return error;
  const { code, message: headline } = error;
  const cause = 'cause' in error && { cause: error.cause };
  return errorFrom({ code, headline, ...originOf(slice, part), ...cause });
}

/** The chain to a part, and what to mock or omit. */
export function originOf(slice: Slice, part: Part): Origin {
  return { rows: chainRows(slice, part), advice: adviceFor(slice, slice.chainTo(part)) };
}

/** The reason of what no fixture needs, in a test without `lazy`. */
export const WHOLE = { text: 'the whole application is built' };

function adviceFor(slice: Slice, chain: readonly Part[]): string {
  const { graph, replacements } = slice.wiring;
  const replacement = replacements.get(chain.at(-1)!)?.override;
  if (replacement) return `It is the replacement that the fixture "${replacement.fixture}" gives.`;
  // Above the last part that is not injected, a mock would not keep the failing one out.
  const start = chain.findLastIndex((it) => slice.reasonOf(it)?.text !== undefined);
  const [top, ...below] = chain.slice(Math.max(start, 0)) as [Part, ...Part[]];
  const isAsked = slice.reasonOf(top)?.fixture !== undefined;
  const builtConsumers = (it: Part): number =>
    new Set(graph.consumersOf(it).filter((other) => slice.isReal(other))).size;
  const isOmissible =
    !isAsked &&
    top.kind !== 'middleware' &&
    graph.consumersOf(top).length === 0 &&
    (!below.some(canBeNamed) || below.every((it) => builtConsumers(it) === 1));
  const mocked = below.findLast(canBeNamed) ?? (isOmissible ? undefined : top);
  const omitted = canBeNamed(top) ? codeOf(top) : codeOfToken(top.unit.type);
  const ways = [
    ...(mocked ? [`mockBean(${codeOf(mocked)}) to the fixtures`] : []),
    ...(isOmissible ? [`${omitted} to "omit" in nestModule()`] : []),
  ];
  return `To do without it, add ${ways.join(', or ')}.`;
}

/** Explains a provider that a test does not build. */
export function explainOutside(slice: Slice, part: Part): Problem {
  const code = 'NO_SUCH_BEAN';
  if (slice.omitted.has(part)) {
    const headline = `${labelOfPart(part)} is omitted, so it was not built`;
    return { code, headline, advice: 'Take it or its module out of "omit" in nestModule().' };
  }
  const { graph } = slice.wiring;
  const isHandle = (it: Part): boolean => canBeNamed(it) || graph.consumersOf(it).length === 0;
  const above = new Set([part]);
  for (const it of above)
    if (!isHandle(it)) for (const next of graph.consumersOf(it)) above.add(next);
  const handle = [...above].find(isHandle) ?? part;
  const way =
    canBeNamed(handle) && handle.kind !== 'module'
      ? `Add a fixture for ${codeOf(handle)}, or put it in "keep" of nestModule()`
      : `Add ${codeOfToken(handle.unit.type)} to "keep" in nestModule()`;
  return {
    code,
    headline: `${labelOfPart(part)} is outside the slice: no fixture needs it, so it was not built`,
    advice: `${way}. A test without "lazy" builds it too.`,
  };
}
