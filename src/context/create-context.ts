import { collect } from '../config/collect.js';
import type { ConfigEntry } from '../definition/bean.js';
import {
  StandardEnvironment,
  type EnvironmentOptions,
} from '../environment/standard-environment.js';
import { checkOptions, is, rule, type Rules } from '../errors/options.js';
import { Check, wiringError } from '../wiring/check.js';
import { choose } from '../wiring/choose.js';
import type { Need } from '../definition/need.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Override } from '../wiring/overrides.js';
import { Plan } from '../wiring/plan.js';
import type { ApplicationContext } from './application-context.js';
import { Container, type Settings } from './container.js';
import { StandardContext } from './standard-context.js';

/** The options of `createContext`. */
export interface ContextOptions extends EnvironmentOptions, Settings {
  /** The classes and `bean()` declarations to start from. */
  config?: readonly ConfigEntry[];
  /** Builds each singleton when it is first needed, not at start. */
  lazy?: boolean;
}

/** The rules for `ContextOptions`. */
export const CONTEXT_RULES: Rules = {
  config: is.array,
  profiles: rule(
    'an array of names',
    (value) => Array.isArray(value) && value.every(is.string.accepts),
  ),
  properties: is.record,
  env: is.record,
  lazy: is.boolean,
  destroyPrototypes: is.boolean,
  callbackTimeout: rule(
    'a positive number of milliseconds',
    (value) => typeof value === 'number' && value > 0,
  ),
};

/** What the test kit adds to the options. */
export interface Additions {
  readonly overrides: readonly Override[];
  /** The beans that the test asks for, which are checked and built along with the others. */
  readonly requests: readonly Need[];
}

/** A context whose wiring is checked, and of which nothing is built yet. */
export interface Prepared {
  readonly context: StandardContext;
  readonly container: Container;
  /** The singletons to build at start. */
  readonly roots: readonly Node[];
  /** The edge for each of the requests. */
  readonly edges: readonly Edge[];
}

/** Plans a context, and throws all the wiring faults that starting it would meet. */
export function prepareContext(
  options: ContextOptions,
  { overrides, requests }: Additions,
): Prepared {
  const environment = new StandardEnvironment(options);
  const plan = new Plan(collect(options.config ?? [], environment), overrides);
  const edges = requests.map((need) => choose(plan.registry, need, undefined));
  const eager = plan.nodes.filter(
    (node) => node.singleton && !node.definition.lazy && !options.lazy,
  );
  const overridden = plan.overrideTargets.filter((node): node is Node => node?.singleton === true);

  const check = new Check(plan);
  for (const node of [...eager, ...overridden]) check.bean(node);
  for (const edge of edges) check.edge(edge);
  const problems = [...plan.problems, ...check.problems(environment)];
  if (problems.length > 0) throw wiringError('The context cannot start', problems, environment);

  const requested = edges.flatMap((edge) => edge.targets).filter((node) => node.singleton);
  const container = new Container(plan, environment, options);
  return {
    context: new StandardContext(container),
    container,
    roots: [...eager, ...overridden, ...requested],
    edges,
  };
}

/** Checks the wiring of a configuration, then builds and initialises its singletons. */
export async function createContext(options: ContextOptions = {}): Promise<ApplicationContext> {
  checkOptions('createContext()', options, CONTEXT_RULES);
  const { context, roots } = prepareContext(options, { overrides: [], requests: [] });
  await context.start(roots);
  return context;
}
