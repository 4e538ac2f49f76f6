import type { TypeKey } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import type { Problem } from '../../support/errors/problem.js';
import type { Edge, Node, Override } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { Configured } from './configure.js';

export { configure, type Configuration, type Configured } from './configure.js';

/** What one context is to do with a configuration. */
export interface StartOptions {
  readonly overrides: readonly Override[];
  /** The beans that the test asks for. */
  readonly requests: readonly Need[];
  readonly lazy: boolean;
  /** Whether to check what any later use of the context could meet, too. */
  readonly validateAll: boolean;
}

/** A shared plan, as one context is to run it. */
export interface Start {
  readonly plan: Plan;
  readonly environment: StandardEnvironment;
  /** The singletons to build at start. */
  readonly roots: readonly Node[];
  /** The edge for each of the requests. */
  readonly edges: readonly Edge[];
  /** The faults that starting would meet, beside the plan's own. */
  readonly problems: readonly Problem[];
  /** This context's own value, factory, wrapper, class or source line for a placeholder in the plan. */
  fill(item: unknown): unknown;
}

/** The plan for a configuration and a purpose, from the cache if it is there. */
export function startFor(
  { environment, catalog, declarations }: Configured,
  { overrides, requests, lazy, validateAll }: StartOptions,
): Start {
  const [cached, given] = catalog.planFor(overrides, requests);
  const { roots, edges, check } = cached.route(requests, lazy, validateAll);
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
