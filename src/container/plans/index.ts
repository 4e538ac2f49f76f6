import type { TypeKey } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import type { Problem } from '../../support/errors/problem.js';
import type { Edge, Node, Override } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { Configured } from './configure.js';

export { configure, type Configuration, type Configured } from './configure.js';

/** The per-context inputs to planning: overrides, requested beans and how much to build and check. */
export interface StartOptions {
  readonly overrides: readonly Override[];
  /** The beans that the test asks for. */
  readonly requests: readonly Need[];
  readonly lazy: boolean;
  /** Whether to also check the wiring of beans that are not needed at start. */
  readonly validateAll: boolean;
}

/** A cached plan, with the data that one context needs to start from it. */
export interface Start {
  readonly plan: Plan;
  readonly environment: StandardEnvironment;
  /** The singletons to build at start. */
  readonly roots: readonly Node[];
  /** The resolved dependency for each requested bean. */
  readonly edges: readonly Edge[];
  /** The wiring problems that starting would hit, in addition to `plan.problems`. */
  readonly problems: readonly Problem[];
  /** Resolves a placeholder in the plan to this context's own value, factory, wrapper, class or source location. */
  fill(item: unknown): unknown;
}

/** The plan for a configuration and start options, from the cache if possible. */
export function startFor(
  { environment, catalog, declarations }: Configured,
  { overrides, requests, lazy, validateAll }: StartOptions,
): Start {
  const [cached, given] = catalog.planFor(overrides, requests);
  const { roots, edges, check } = cached.startup(requests, lazy, validateAll);
  const fill = (item: unknown): unknown =>
    cached.placeholders.fill(catalog.placeholders.fill(item, declarations), given);
  const problems = check.problems(environment);
  const plan = cached.classes.length > 0 ? cached.plan.filled(cached.classes, fill) : cached.plan;
  return { plan, environment, roots, edges, problems, fill };
}

/** The classes and tokens that beans depend on and that nothing provides. */
export function unprovidedBy(
  { catalog }: Configured,
  overrides: readonly Override[],
): readonly TypeKey[] {
  return catalog.planFor(overrides, [])[0].unprovided();
}
