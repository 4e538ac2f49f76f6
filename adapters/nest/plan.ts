import type { TypeKey } from '../../src/definition/key.js';
import type { Problem } from '../../src/errors/problem.js';
import type { Wishes } from '../../src/testing/driver.js';
import type { Override } from '../../src/wiring/graph.js';
import { faultsOf } from './check.js';
import { choose, chooseIn } from './choose.js';
import type { Graph } from './graph.js';
import { declaresAny, declaresUse, labelOfToken, nameOfToken, type Part } from './model.js';
import { explainOverride, explainUnknown, isBlank } from './problems.js';
import { Slice } from './slice.js';
import type { Wiring } from './wiring.js';
import type { FetchWish } from './wishes.js';

/** What one test builds, and the faults that it would meet. */
export interface Plan {
  readonly wiring: Wiring;
  readonly slice: Slice;
  readonly lazy: boolean;
  /** The overrides that are for Nest's parts. */
  readonly overrides: readonly Override[];
  /** The parts that each fixture gets. Middleware has none yet. */
  readonly chosen: ReadonlyMap<FetchWish, readonly Part[]>;
  readonly problems: readonly Problem[];
}

/** What a plan is made from. */
export interface Planning extends Pick<Wishes, 'thorough'> {
  readonly wiring: Wiring;
  readonly overrides: readonly Override[];
  readonly fetches: readonly FetchWish[];
  readonly lazy: boolean;
  readonly http: boolean;
  /** Gives the overrides with which `autoMock` stands in for a token. */
  readonly autoMock: ((key: TypeKey) => Promise<readonly Override[]>) | undefined;
}

/** Whether a token may turn out to be middleware, which only a module's `configure` names. */
export function mayBeMiddleware(graph: Graph, token: unknown): boolean {
  return (
    declaresUse(token) &&
    graph.parts.some((part) => part.kind === 'module' && declaresAny(part, ['configure']))
  );
}

/** Applies a test's overrides, works out what it builds, and checks that. */
export async function planFor(planning: Planning): Promise<Plan> {
  const { wiring, lazy, http, thorough, fetches, autoMock } = planning;
  const { graph } = wiring;
  const overrides = [...planning.overrides];
  const waits = (token: unknown): boolean =>
    (http || thorough) &&
    wiring.matching(token).length === 0 &&
    !graph.lacks(token) &&
    mayBeMiddleware(graph, token);
  const problems: Problem[] = [];
  await wiring.apply(overrides.filter(({ key }) => !waits(key)));
  const chosen = new Map<FetchWish, readonly Part[]>();
  let slice: Slice;
  let unchosen: Problem[];
  for (const asked = new Set<unknown>(); ;) {
    unchosen = [];
    for (const wish of fetches) {
      if (waits(wish.token)) continue;
      const parts = wish.module ? await chooseIn(wiring, wish) : choose(wiring, wish.token, wish);
      if (Array.isArray(parts)) chosen.set(wish, parts);
      else unchosen.push(parts);
    }
    slice = sliceFor(planning, [...chosen.values()].flat());
    const lacking = autoMock
      ? [...lackedBy(wiring, slice.kept)].filter((it) => !asked.has(it))
      : [];
    if (lacking.length === 0) break;
    for (const token of lacking) {
      asked.add(token);
      const mocks = await autoMock!(token as TypeKey);
      overrides.push(...mocks);
      await wiring.apply(mocks);
    }
  }
  for (const override of overrides)
    problems.push(...faultsOfOverride(wiring, override, waits(override.key)));
  // Nest builds a transient or request-scoped provider only for a consumer.
  const isBuilt = (part: Part): boolean =>
    lazy || thorough || part.scope === 'singleton' || part.kind !== 'provider';
  const roots = [...[...slice.kept].filter(isBuilt), ...[...chosen.values()].flat()];
  problems.push(...wiring.problems.splice(0), ...unchosen, ...faultsOf(wiring, roots));
  return { wiring, slice, lazy, overrides, chosen, problems };
}

function sliceFor({ wiring, lazy, http, thorough }: Planning, asked: readonly Part[]): Slice {
  const { parts, blueprint } = wiring.graph;
  const slice = new Slice(wiring, http || !lazy || thorough);
  if (!lazy || thorough) {
    for (const part of [...parts, ...wiring.additions.parts.slice(1)]) slice.kept.add(part);
    return slice;
  }
  const serves = (part: Part): boolean =>
    !!part.entry ||
    !!part.role ||
    // A Passport strategy registers itself as it is made, and guards find it by its name.
    declaresAny(part, ['getPassportInstance']) ||
    (part.kind === 'module' && declaresAny(part, ['configure']));
  slice.keep([...blueprint.units[0]!.parts, ...asked, ...(http ? parts.filter(serves) : [])]);
  for (const [{ source }, targets] of wiring.targets) {
    // A value costs nothing, and ModuleRef may be asked for any copy of it.
    if (source && 'value' in source) slice.keep(targets);
    else if (!targets.some((part) => slice.kept.has(part))) slice.keep([targets[0]!]);
  }
  slice.complete();
  return slice;
}

function lackedBy(wiring: Wiring, parts: Iterable<Part>): Set<unknown> {
  const tokens = new Set<unknown>();
  for (const part of parts) {
    for (const { sight, own, need } of wiring.linksOf(part)) {
      if (sight || own || need.optional || isBlank(need.token)) continue;
      // A provider that is only out of sight is a fault of the application, which a mock would hide.
      if (wiring.graph.providersOf(need.token).length === 0) tokens.add(need.token);
    }
  }
  return tokens;
}

function faultsOfOverride(wiring: Wiring, override: Override, waits: boolean): Problem[] {
  const { graph } = wiring;
  const { key, name, mustExist } = override;
  const label = labelOfToken(key);
  if (name !== undefined) {
    const advice = 'Nest knows a provider by its token alone. Give that as the key.';
    return [
      explainOverride(
        override,
        `The option "name" cannot choose among the providers of ${label}`,
        advice,
      ),
    ];
  }
  const fixed = graph.blueprint.fixedEnhancers.find(({ instance }) => instance.constructor === key);
  if (fixed) {
    const headline = `A decorator of ${nameOfToken(fixed.host)} holds an instance of ${label}, which no override can reach`;
    return [
      explainOverride(
        override,
        headline,
        'Give the decorator the class, so that Nest makes the instance.',
      ),
    ];
  }
  if (waits || graph.matching(key).length > 0) return [];
  const isInjected = [...wiring.replacements.values()].some(({ links }) =>
    links.some(({ need }) => need.token === key),
  );
  if (
    wiring.targets.has(override) &&
    (!mustExist || override.wrap) &&
    (graph.lacks(key) || isInjected)
  )
    return [];
  return [explainUnknown(graph, key, override, adviceForIdle(graph, key))];
}

/** What to do about an override that reaches nothing. */
export function adviceForIdle(graph: Graph, key: unknown): string {
  return mayBeMiddleware(graph, key)
    ? 'Nest makes middleware only for an HTTP application, and only if a module applies it. Add nestApp() to the fixtures, or remove this one.'
    : 'The override would reach nothing. Name a token that the application provides or asks for, or remove the fixture.';
}
