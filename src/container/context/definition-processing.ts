import type { Catalog } from '../config/catalog.js';
import { EditableCatalog } from '../config/definition-registry.js';
import type { Inputs } from '../config/inputs.js';
import { hasContract } from '../definition/contracts.js';
import { NO_MEMBERS, type Definition } from '../definition/definition.js';
import {
  byPrecedence,
  declares,
  editsDefinitions,
  type DefinitionPostProcessor,
} from '../definition/extensions.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom } from '../../support/errors/problem.js';
import { withCleanupFailures } from '../../support/errors/teardown.js';
import { Job } from '../runtime/job.js';
import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import { Check, wiringError } from '../wiring/check.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import { edgesOf, type Node } from '../wiring/graph.js';
import { Plan } from '../wiring/plan.js';
import { runtimeOf, StandardContext, type Settings } from './standard-context.js';

/** Runs the definition post-processors, including any that they register, and returns the edited catalog. */
export function* processDefinitions(
  original: Catalog,
  inputs: Inputs,
  { callbackTimeout }: Settings,
): Routine<Catalog> {
  const catalog = new EditableCatalog(original, inputs);
  const done = new Set<string>();
  for (;;) {
    const waiting = catalog.definitions
      .filter((entry) => !done.has(entry.name) && editsDefinitions(entry))
      .sort(byPrecedence);
    const [next] = waiting;
    if (!next) return catalog;
    if (waiting.length > 1) waiting.forEach(refuseOwnOrder);
    done.add(next.name);

    // Each processor is built, run and destroyed in a temporary context, as the real one does not exist yet.
    const plan = new Plan(
      { definitions: [{ ...next, scope: 'singleton' }], leftOut: [], scans: [] },
      [],
    );
    const node = plan.nodes[0]!;
    refuseOtherBeans(node, catalog.definitions);
    const problems = new Check(plan).beans([node]).problems(inputs.environment);
    if (problems.length > 0)
      throw wiringError('The context cannot start', problems, inputs.environment);
    const { environment } = inputs;
    const setting = { plan, environment, fill: <T>(item: T): T => item, parent: undefined };
    const context = new StandardContext(setting, { callbackTimeout });
    const { tasks, resolver, calls } = runtimeOf(context)!;
    const step = { node, edge: undefined, up: undefined };
    let processor: DefinitionPostProcessor;
    try {
      // The temporary context never starts, so listeners receive only the real context's events.
      const building = tasks.start((task) => resolver.obtain(task, step, NONE));
      processor = (yield building.join()) as DefinitionPostProcessor;
      yield catalog.edit(next.name, (registry) =>
        tasks
          .start(function* (task): Routine {
            const edit = (): unknown => processor.postProcessBeanDefinitions(registry);
            const job = new Job(task, step, undefined);
            const pending = calls.attempt(job, 'postProcessBeanDefinitions()', edit);
            if (pending) yield pending;
          })
          .join(),
      );
    } catch (error) {
      const failures = yield context.close().then(
        () => NONE,
        (failure: BeanError) => failure.problems,
      );
      throw withCleanupFailures(error, failures as BeanError[]);
    }
    yield context.close();
    catalog.definitions = catalog.definitions.map((entry) =>
      entry.name === next.name ? asValue(entry, processor) : entry,
    );
  }
}

function asValue(definition: Definition, value: unknown): Definition {
  const made = {
    args: [],
    members: NO_MEMBERS,
    binding: undefined,
    initMethod: undefined,
    destroyMethod: undefined,
  };
  return { ...definition, ...made, recipe: { kind: 'value', value }, scope: 'singleton' };
}

function refuseOwnOrder({ name, keys, order, site }: Definition): void {
  if (order !== undefined || !hasContract(keys, '~ordered')) return;
  throw errorFrom({
    code: 'INVALID_DEFINITION',
    headline: `${name} is a definition post-processor, and those are sorted before they are built, so getOrder() cannot be called`,
    rows: [{ label: 'declared', text: name, site }],
    advice: 'Give it an @Order.',
  });
}

function refuseOtherBeans(node: Node, all: readonly Definition[]): void {
  const { name, recipe } = node.definition;
  const headline = `${name} is a definition post-processor, so it is built before any other bean`;
  if (node.owner && recipe.kind === 'method') {
    throw errorFrom({
      code: 'INVALID_DEFINITION',
      headline: `${headline}, and that includes ${recipe.class.name}`,
      rows: [beanRow('declared', node)],
      advice: `Make it a static @Bean method: static ${String(recipe.member.key)}().`,
    });
  }
  const product = all.find(({ recipe }) => recipe.kind === 'method' && recipe.owner === name);
  if (product || declares(node.definition, 'setApplicationContext')) {
    throw errorFrom({
      code: 'INVALID_DEFINITION',
      headline: `${headline}, and cannot ${product ? `make the bean ${product.name}` : 'be given the context'}`,
      rows: [beanRow('declared', node)],
      advice:
        'Move postProcessBeanDefinitions() to a class of its own, and list that in config or return it from a static @Bean method.',
    });
  }
  const edge = [...node.dependsOn, ...edgesOf(node)].find(
    ({ need }) =>
      !(need.kind === 'property' && !need.template?.beans.length) &&
      need.kind !== 'omitted' &&
      need.text !== 'environment',
  );
  if (!edge) return;
  throw errorFrom({
    code: 'INVALID_DEFINITION',
    headline: `${headline}, and cannot depend on one`,
    rows: pathRows(edge, undefined),
    advice:
      'Give it only properties and the Environment, for example as arguments of a static @Bean method.',
  });
}
