import type { Need } from '../../definition/need.js';
import type { Problem } from '../../errors/problem.js';
import { NONE } from '../../support/values.js';
import type { Edge, Node } from '../../wiring/graph.js';
import type { Override } from '../../wiring/overrides.js';
import { Container } from '../container.js';
import { lookalikesInParents } from '../lookalikes.js';
import { ineffectiveOverrides } from '../parent.js';
import { StandardContext } from '../standard-context.js';
import type { Configured } from './configure.js';

/** A context whose wiring is checked, and of which nothing is built yet. */
export interface Prepared {
  readonly context: StandardContext;
  readonly container: Container;
  /** The singletons to build at start. */
  readonly roots: readonly Node[];
  /** The edge for each of the requests. */
  readonly edges: readonly Edge[];
}

/**
 * Plans a context, and throws all the wiring faults that starting it and answering `requests`
 * would meet. With `thorough`, also those that any later use of it could meet. `known` ones are added.
 */
export function prepareContext(
  { options, environment, parent, layout, declarations }: Configured,
  overrides: readonly Override[] = NONE,
  requests: readonly Need[] = NONE,
  thorough = false,
  known: readonly Problem[] = NONE,
): Prepared {
  const planned = layout.planned(overrides);
  const { plan } = planned;
  const { roots, edges, check } = planned.route(requests, options.lazy ?? false, thorough);
  const fill = (item: unknown): unknown => {
    const filled = planned.blanks.fill(layout.blanks.fill(item, declarations), overrides);
    return filled === item && parent ? parent.own(item) : filled;
  };
  const container = new Container(plan, environment, options, parent, fill);
  const problems = [
    ...plan.problems,
    ...(parent ? ineffectiveOverrides(plan, parent) : NONE),
    ...(plan.problems.length === 0 ? lookalikesInParents(container) : NONE),
    ...check.problems(environment),
    ...known,
  ];
  if (problems.length > 0) {
    throw container.wiringError(
      thorough ? 'The configuration is faulty' : 'The context cannot start',
      problems,
    );
  }
  return { context: new StandardContext(container), container, roots, edges };
}
