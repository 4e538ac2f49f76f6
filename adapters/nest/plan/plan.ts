import { LazyModuleLoader } from '@nestjs/core';
import type { TypeKey } from '../../../src/container/definition/key.js';
import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { DriverOptions } from '../../../src/testing/driver.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { chainRows, WHOLE } from './chain.js';
import { faultsOf } from './check.js';
import { choose, chooseIn } from './choose.js';
import type { Graph } from '../graph/graph.js';
import { faultsOfOmitting, type KeepAndOmit } from '../slices/keep-omit.js';
import { servesRequests } from '../graph/libraries.js';
import {
  declaresAny,
  declaresUse,
  labelOfToken,
  nameOfToken,
  type ProviderNode,
} from '../graph/model.js';
import { explainOverride, explainUnknown, isErasedType } from './problems.js';
import { Slice, type Reason } from '../slices/slice.js';
import { completeSlice } from '../slices/uninjected.js';
import type { Wiring } from './wiring.js';
import type { FetchSpec } from '../specs.js';

/** What one test builds, and the faults that it would meet. */
export interface Plan {
  readonly wiring: Wiring;
  readonly slice: Slice;
  readonly lists: KeepAndOmit;
  readonly lazy: boolean;
  /** The overrides that are for Nest's nodes. */
  readonly overrides: readonly Override[];
  /** Those of them that only a lazily loaded module can have a provider for. */
  readonly deferred: readonly Override[];
  /** The nodes that each fixture gets. Middleware has none yet. */
  readonly chosen: ReadonlyMap<FetchSpec, readonly ProviderNode[]>;
  readonly problems: readonly Problem[];
}

/** What a plan is made from. */
export interface PlanInputs extends Pick<DriverOptions, 'validateAll'> {
  readonly wiring: Wiring;
  readonly overrides: readonly Override[];
  readonly fetches: readonly FetchSpec[];
  readonly lists: KeepAndOmit;
  readonly lazy: boolean;
  readonly http: boolean;
  /** Whether the application serves requests or messages. */
  readonly serves: boolean;
  /** Whether the test or a provider has a `LazyModuleLoader`. */
  readonly loadsLazily: boolean;
  /** Gives the overrides with which `autoMock` stands in for a token. */
  readonly autoMock: ((key: TypeKey) => Promise<readonly Override[]>) | undefined;
}

/** Whether a provider injects `LazyModuleLoader`, or it is among the tokens that fixtures ask for. */
export function hasLoader(graph: Graph, asked: readonly unknown[]): boolean {
  const isInjected = (node: ProviderNode): boolean => graph.consumersOf(node).length > 0;
  return asked.includes(LazyModuleLoader) || graph.matching(LazyModuleLoader).some(isInjected);
}

/** Whether a token may turn out to be middleware, which only a module's `configure` names. */
export function mayBeMiddleware(graph: Graph, token: unknown): boolean {
  return (
    declaresUse(token) &&
    graph.nodes.some((node) => node.kind === 'module' && declaresAny(node, ['configure']))
  );
}

/** Applies a test's overrides, works out what it builds, and checks that. */
export async function planFor(planning: PlanInputs): Promise<Plan> {
  const { wiring, lists, lazy, http, validateAll, fetches, autoMock } = planning;
  const { graph } = wiring;
  const overrides = [...planning.overrides];
  const waits = (token: unknown): boolean =>
    (http || validateAll) &&
    wiring.matching(token).length === 0 &&
    !graph.lacks(token) &&
    mayBeMiddleware(graph, token);
  const problems = [...lists.problems];
  const isUnknown = ({ key }: Override): boolean =>
    graph.matching(key).length === 0 &&
    !graph.lacks(key) &&
    !waits(key) &&
    !overrides.some(({ source }) => source && needsToken(wiring, source, key));
  const deferred = planning.loadsLazily ? overrides.filter(isUnknown) : [];
  // A value is added at once, for a lazy module that only asks for it. The rest may need that module.
  const isReady = (it: Override): boolean => !deferred.includes(it) || 'value' in (it.source ?? {});
  await wiring.apply(overrides.filter((it) => !waits(it.key) && isReady(it)));
  const chosen = new Map<FetchSpec, readonly ProviderNode[]>();
  let slice: Slice;
  let unchosen: Problem[];
  for (const asked = new Set<unknown>(); ;) {
    unchosen = [];
    for (const spec of fetches) {
      if (waits(spec.token)) continue;
      const nodes = spec.module ? await chooseIn(wiring, spec) : choose(wiring, spec.token, spec);
      if (Array.isArray(nodes)) chosen.set(spec, nodes);
      else unchosen.push(nodes);
    }
    slice = sliceFor(planning, chosen);
    const lacking = autoMock
      ? [...missingTokensOf(wiring, slice.kept.keys())].filter((it) => !asked.has(it))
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
    problems.push(
      ...faultsOfOverride(wiring, override, waits(override.key) || deferred.includes(override)),
    );
  // Nest builds a transient or request-scoped provider only for a consumer.
  const isBuilt = (node: ProviderNode): boolean =>
    lazy || validateAll || node.scope === 'singleton' || node.kind !== 'provider';
  const all = [...graph.nodes, ...wiring.additions.nodes];
  const built = all.filter((it) => (validateAll || slice.kept.has(it)) && isBuilt(it));
  const chainOf = (node: ProviderNode): Row[] =>
    slice.chainTo(node).length > 1 ? chainRows(slice, node) : [];
  problems.push(
    ...wiring.problems.splice(0),
    ...unchosen,
    ...faultsOfOmitting(wiring, slice.omitted, lists, all),
    ...faultsOf(
      wiring,
      [...built, ...[...chosen.values()].flat()],
      lazy && !validateAll ? chainOf : undefined,
    ),
  );
  return { wiring, slice, lists, lazy, overrides, deferred, chosen, problems };
}

function needsToken(
  { graph }: Wiring,
  source: NonNullable<Override['source']>,
  token: unknown,
): boolean {
  const declared = source.class ? graph.moduleScan.declaredDependenciesOf(source.class) : [];
  return !!source.inject?.includes(token as never) || declared.some((it) => it.token === token);
}

/** The first rule of a slice: it builds what fixtures inject, and with `nestApp()` what serves requests. */
function sliceFor(planning: PlanInputs, chosen: Plan['chosen']): Slice {
  const { wiring, lists, serves } = planning;
  const { graph } = wiring;
  const isWhole = !planning.lazy || planning.validateAll;
  const named = new Set([...chosen.values(), ...wiring.targets.values()].flat());
  const omitted = new Set([...lists.omit.keys()].filter((it) => !named.has(it)));
  const slice = new Slice(wiring, omitted, serves || isWhole);
  const forFixture = ({ fixture }: FetchSpec | Override): Reason => ({
    fixture,
    text: `the fixture "${fixture}" names it`,
  });
  slice.keep(graph.moduleScan.moduleNodes[0]!.nodes, { text: 'Nest provides it' });
  for (const [spec, nodes] of chosen) slice.keep(nodes, forFixture(spec));
  if (serves) slice.keep(graph.select(isServing), { text: 'it serves requests' });
  if (!isWhole) slice.keep(lists.keep, { text: '"keep" names it' });
  for (const [override, targets] of wiring.targets) {
    // A value costs nothing, and ModuleRef may be asked for any copy of it.
    if ('value' in (override.source ?? {})) slice.keep(targets, forFixture(override));
    else if (!targets.some((node) => slice.kept.has(node)))
      slice.keep([targets[0]!], forFixture(override));
  }
  if (isWhole) {
    slice.keep(graph.select(isUninjected), WHOLE);
    slice.keep([...graph.nodes, ...wiring.additions.nodes.slice(1)], WHOLE);
  } else completeSlice(slice);
  return slice;
}

const isServing = (_: Graph, node: ProviderNode): boolean => servesRequests(node);
const isUninjected = (graph: Graph, node: ProviderNode): boolean =>
  graph.consumersOf(node).length === 0;

function missingTokensOf(wiring: Wiring, nodes: Iterable<ProviderNode>): Set<unknown> {
  const tokens = new Set<unknown>();
  for (const node of nodes) {
    for (const { visible, own, dependency } of wiring.linksOf(node)) {
      if (visible || own || dependency.optional || isErasedType(dependency.token)) continue;
      // A provider that is only not exported or imported is a fault of the application, which a mock would hide.
      if (wiring.graph.providersOf(dependency.token).length === 0) tokens.add(dependency.token);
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
  const fixed = graph.moduleScan.fixedEnhancers.find(
    ({ instance }) => instance.constructor === key,
  );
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
    links.some(({ dependency }) => dependency.token === key),
  );
  if (
    wiring.targets.has(override) &&
    (!mustExist || override.wrap) &&
    (graph.lacks(key) || isInjected)
  )
    return [];
  return [explainUnknown(graph, key, override, adviceForUnused(graph, key))];
}

/** What to do about an override that reaches nothing. */
export function adviceForUnused(graph: Graph, key: unknown): string {
  return mayBeMiddleware(graph, key)
    ? 'Nest makes middleware only for an HTTP application, and only if a module applies it. Add nestApp() to the fixtures, or remove this one.'
    : 'The override would reach nothing. Name a token that the application provides or asks for, or remove the fixture.';
}
