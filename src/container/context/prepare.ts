// The steps before a context starts: reading its configuration, and creating it from a checked plan.
import type { Catalog } from '../config/catalog.js';
import type { Inputs } from '../config/inputs.js';
import type { Properties } from '../environment/properties.js';
import type { Problem } from '../../support/errors/problem.js';
import { configure, type Configured, type Start } from '../plans/index.js';
import { lookalikesInParents } from '../runtime/lookalikes.js';
import { ineffectiveOverrides } from '../runtime/parent-overrides.js';
import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import type { ContextOptions } from './options.js';
import { callProperties } from './properties.js';
import { runtimeOf, StandardContext } from './standard-context.js';

let processing: Promise<typeof import('./definition-processing.js')> | undefined;

/** Builds the environment and the bean definitions from a context's options. */
export function* readConfiguration(options: ContextOptions): Routine<Configured> {
  const parent = runtimeOf(options.parent);
  parent?.phase.requireOpen('start a child context');
  const { properties: given, config = NONE } = options;
  const properties =
    typeof given === 'function'
      ? ((yield callProperties(given, options.parent, options.callbackTimeout)) as Properties)
      : given;
  function* process(catalog: Catalog, inputs: Inputs): Routine<Catalog> {
    processing ??= import('./definition-processing.js');
    const { processDefinitions } = (yield processing) as Awaited<typeof processing>;
    return (yield processDefinitions(catalog, inputs, options)) as Catalog;
  }
  return (yield configure({ config, options, properties, parent, process })) as Configured;
}

/** Creates an unstarted context for a plan. Throws all wiring problems in one error, headed by `outcome`. */
export function contextFor(
  start: Start,
  options: ContextOptions,
  outcome = 'The context cannot start',
  further: readonly Problem[] = NONE,
): StandardContext {
  const { plan, environment } = start;
  const parent = runtimeOf(options.parent);
  const fill = <T>(item: T): T => {
    const filled = start.fill(item) as T;
    return filled === item && parent ? parent.fill(item) : filled;
  };
  const context = new StandardContext({ plan, environment, fill, parent }, options);
  const runtime = runtimeOf(context)!;
  const problems = [
    ...plan.problems,
    ...(parent ? ineffectiveOverrides(plan, parent, fill) : NONE),
    ...(plan.problems.length === 0 ? lookalikesInParents(runtime) : NONE),
    ...start.problems,
    ...further,
  ];
  if (problems.length > 0) throw runtime.reporter.wiringError(outcome, problems);
  for (const warning of plan.warnings) runtime.reporter.warn(warning);
  return context;
}
