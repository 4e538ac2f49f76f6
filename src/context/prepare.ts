import type { Catalog } from '../config/catalog.js';
import type { Need } from '../definition/need.js';
import type { Properties } from '../environment/properties.js';
import type { Problem } from '../errors/problem.js';
import { configure as read, startFor, type Configured } from '../plans/index.js';
import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Override } from '../wiring/overrides.js';
import { Container } from './container.js';
import { lookalikesInParents } from './lookalikes.js';
import type { ContextOptions } from './options.js';
import { ineffectiveOverrides } from './parent.js';
import { callProperties } from './properties.js';
import { containerOf, StandardContext } from './standard-context.js';

/** A context whose wiring is checked, and of which nothing is built yet. */
export interface Prepared {
  readonly context: StandardContext;
  readonly container: Container;
  readonly roots: readonly Node[];
  readonly edges: readonly Edge[];
}

/** Reads the environment and the definitions that options lead to. */
export function* configure(options: ContextOptions): Routine<Configured> {
  const parent = containerOf(options.parent);
  parent?.requireOpen('start a child context');
  const { properties: given, config = [] } = options;
  const properties =
    typeof given === 'function'
      ? ((yield callProperties(given, options.parent, options.callbackTimeout)) as Properties)
      : given;
  return (yield read({
    config,
    options,
    properties,
    parent,
    *process(catalog, inputs) {
      const { processDefinitions } =
        (yield import('./definition-processing.js')) as typeof import('./definition-processing.js');
      return (yield processDefinitions(catalog, inputs, options)) as Catalog;
    },
  })) as Configured;
}

/** Plans a context, and throws all the wiring faults that starting it would meet. */
export function prepareContext(
  options: ContextOptions,
  configured: Configured,
  overrides: readonly Override[] = NONE,
  requests: readonly Need[] = NONE,
  thorough = false,
  known: readonly Problem[] = NONE,
): Prepared {
  const parent = containerOf(options.parent);
  const start = startFor(configured, {
    overrides,
    requests,
    lazy: options.lazy ?? false,
    thorough,
  });
  const { plan, roots, edges } = start;
  const fill = (item: unknown): unknown => {
    const filled = start.fill(item);
    return filled === item && parent ? parent.own(item) : filled;
  };
  const container = new Container(plan, start.environment, options, parent, fill);
  const problems = [
    ...plan.problems,
    ...(parent ? ineffectiveOverrides(plan, parent) : NONE),
    ...(plan.problems.length === 0 ? lookalikesInParents(container) : NONE),
    ...start.problems,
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
