import type { Catalog } from '../config/catalog.js';
import { collect } from '../config/collect.js';
import { Inputs } from '../config/inputs.js';
import type { ConfigEntry } from '../definition/bean.js';
import { loadParser } from '../definition/expression-path.js';
import { isClass, type Class } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import { checkFilter, type ScanFilter } from '../definition/scan.js';
import type { Properties } from '../environment/properties.js';
import { A_PATH } from '../environment/property-files.js';
import {
  StandardEnvironment,
  type EnvironmentOptions,
} from '../environment/standard-environment.js';
import { checkOptions, is, rule, type Rules } from '../errors/options.js';
import type { Problem } from '../errors/problem.js';
import { runAsync, type Routine } from '../support/routine.js';
import { isThenable } from '../support/values.js';
import { Check, wiringError } from '../wiring/check.js';
import { choose } from '../wiring/choose.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Override } from '../wiring/overrides.js';
import { Plan } from '../wiring/plan.js';
import type { ApplicationContext } from './application-context.js';
import { Container, type Settings } from './container.js';
import { editsDefinitions, processDefinitions } from './definition-processing.js';
import { ineffectiveOverrides } from './parent.js';
import { callProperties, type PropertiesOption } from './properties.js';
import { containerOf, StandardContext } from './standard-context.js';

/** The options of `createContext`. */
export interface ContextOptions extends EnvironmentOptions, Settings {
  /** The classes and `bean()` declarations to start from. */
  config?: readonly ConfigEntry[];
  /** Values for placeholders, or a function that gives them. They win over environment variables and files. */
  properties?: PropertiesOption;
  /** Classes that no scan picks up, or filters for them. */
  excludeFromScan?: readonly (Class | ScanFilter)[];
  /** A context whose beans, profiles and properties this one has too. It is not closed with it. */
  parent?: ApplicationContext;
}

/** The rules for `ContextOptions`. */
export const CONTEXT_RULES: Rules = {
  config: is.array,
  profiles: rule(
    'an array of names',
    (value) => Array.isArray(value) && value.every(is.string.accepts),
  ),
  properties: rule(
    'an object, or a function that gives one',
    (value) => is.function.accepts(value) || (is.record.accepts(value) && !isThenable(value)),
  ),
  propertyFiles: rule(
    'an array of paths and file: URLs',
    (value) => Array.isArray(value) && value.every(A_PATH.accepts),
  ),
  env: is.record,
  parent: rule(
    'a context (did you forget to await it?)',
    (value) => containerOf(value) !== undefined,
  ),
  excludeFromScan: rule('an array of classes and filters', (value) => {
    if (!Array.isArray(value)) return false;
    value.forEach(
      (entry, index) => isClass(entry) || checkFilter(`excludeFromScan[${index}]`, entry),
    );
    return true;
  }),
  lazy: is.boolean,
  destroyPrototypes: is.boolean,
  callbackTimeout: rule(
    'a positive number of milliseconds',
    (value) => typeof value === 'number' && value > 0,
  ),
  eventExecutor: is.function,
  eventErrorHandler: is.function,
};

/** A configuration that has been read, and can be planned with any overrides. */
export interface Configured {
  readonly options: ContextOptions;
  readonly environment: StandardEnvironment;
  readonly parent: Container | undefined;
  plan(overrides: readonly Override[]): Plan;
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

/** Reads the environment and the definitions that options lead to. */
export function* configure(options: ContextOptions): Routine<Configured> {
  const parent = containerOf(options.parent);
  parent?.requireOpen('start a child context');
  const { properties: given, propertyFiles: paths } = options;
  const properties =
    typeof given === 'function'
      ? ((yield callProperties(given, options.parent, options.callbackTimeout)) as Properties)
      : given;
  const environment = new StandardEnvironment(options, properties, parent?.environment);
  if (paths?.length)
    yield environment.read({ paths, declaredIn: undefined, site: undefined }, true);
  const inputs = new Inputs(
    environment,
    options,
    (key) => parent?.context.containsBean(key) ?? false,
  );
  let catalog = (yield collect(options.config ?? [], inputs)) as Catalog;
  const parser = loadParser();
  if (parser) yield parser;
  if (catalog.definitions.some(editsDefinitions)) {
    catalog = (yield processDefinitions(catalog, inputs, options)) as Catalog;
    yield Promise.resolve(loadParser());
  }
  return {
    options,
    environment,
    parent,
    plan: (overrides) => new Plan(catalog, overrides, parent?.plan),
  };
}

/**
 * Plans a context, and throws all the wiring faults that starting it and answering `requests`
 * would meet. With `thorough`, also those that any later use of it could meet. `known` ones are added.
 */
export function prepareContext(
  configured: Configured,
  overrides: readonly Override[] = [],
  requests: readonly Need[] = [],
  thorough = false,
  known: readonly Problem[] = [],
): Prepared {
  const { options, environment, parent } = configured;
  const plan = configured.plan(overrides);
  const edges = requests.map((need) => choose(plan.registry, need, undefined));
  const eager = plan.nodes.filter(
    ({ singleton, definition }) =>
      singleton && (definition.recipe.kind === 'value' || !(definition.lazy || options.lazy)),
  );
  const overridden = plan.overrideTargets.filter((node): node is Node => node?.singleton === true);

  const check = new Check(plan, undefined, thorough);
  for (const node of [...plan.processors.flat(), ...eager, ...overridden]) check.bean(node);
  for (const edge of edges) check.edge(edge);
  if (thorough) check.everything();
  const problems = [
    ...plan.problems,
    ...(parent ? ineffectiveOverrides(plan, parent) : []),
    ...check.problems(environment),
    ...known,
  ];
  if (problems.length > 0) {
    throw wiringError(
      thorough ? 'The configuration is faulty' : 'The context cannot start',
      problems,
      environment,
    );
  }

  const requested = edges.flatMap((edge) => edge.targets).filter((node) => node.singleton);
  const container = new Container(plan, environment, options, parent);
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
  const { context, roots } = prepareContext(await runAsync(configure(options)));
  await context.start(roots);
  return context;
}
