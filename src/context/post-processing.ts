import type { Members } from '../definition/definition.js';
import type { BeanPostProcessor, Hook } from '../definition/extensions.js';
import { isRecord } from '../errors/options.js';
import type { Routine } from '../support/routine.js';
import { NONE, type Callable } from '../support/values.js';
import type { Edge, Node, Step } from '../wiring/graph.js';
import { attempt } from './attempt.js';
import type { Callback, Container } from './container.js';
import { assign, satisfyAll } from './injection.js';
import type { Task } from './task.js';

/** A post-processor that is ready. */
export interface Processor {
  readonly name: string;
  readonly instance: BeanPostProcessor;
}

/** The post-processors that see a bean. Values, mocks and a parent's beans are not theirs. */
export function processorsFor(
  { processors }: Container,
  { definition: { recipe } }: Node,
): readonly Processor[] {
  return recipe.kind === 'value' || recipe.kind === 'inherited' ? NONE : processors;
}

/** Those that have a hook. `in` comes first, as a mock makes up any method that it is asked for. */
export function having(processors: readonly Processor[], hook: Hook): Processor[] {
  return processors.filter(
    ({ instance }) => hook in instance && typeof instance[hook] === 'function',
  );
}

function* call(
  container: Container,
  step: Step,
  { name, instance }: Processor,
  hook: Hook,
  args: unknown[],
): Routine<unknown> {
  // A hook that gives back what it got changes nothing, and a bean with a `then` must not be awaited.
  return yield attempt(container, step, `${name}.${hook}()`, () => {
    const result = (instance[hook] as Callable)(...args, step.node.definition.name);
    return result === args[0] ? undefined : result;
  });
}

/** The first answer to a hook that passes a test, or `undefined`. */
export function* firstAnswer(
  container: Container,
  step: Step,
  processors: readonly Processor[],
  hook: Hook,
  subject: unknown,
  accepts: (answer: unknown) => boolean,
): Routine<unknown> {
  for (const processor of having(processors, hook)) {
    const answer = yield call(container, step, processor, hook, [subject]);
    if (accepts(answer)) return answer;
  }
  return undefined;
}

/** What a bean becomes when each processor in turn may replace it. */
export function* passThrough(
  container: Container,
  step: Step,
  processors: readonly Processor[],
  hook: Hook,
  bean: unknown,
): Routine<unknown> {
  for (const processor of having(processors, hook))
    bean = (yield call(container, step, processor, hook, [bean])) ?? bean;
  return bean;
}

/** Injects the fields of a bean with the values that `postProcessProperties` leaves. */
export function* injectProcessed(
  container: Container,
  task: Task,
  step: Step,
  processors: readonly Processor[],
  instance: unknown,
  { injections }: Members<Edge>,
): Routine {
  const fields = injections.filter(({ kind }) => kind === 'field');
  const values = (yield satisfyAll(
    container,
    task,
    fields.map(({ needs }) => needs[0]!),
    step,
  )) as unknown[];
  task.step = step;
  let properties: Record<PropertyKey, unknown> = Object.fromEntries(
    fields.map(({ member }, index) => [member.key, values[index]]),
  );
  for (const processor of processors) {
    const changed = yield call(container, step, processor, 'postProcessProperties', [
      properties,
      instance,
    ]);
    if (isRecord(changed)) properties = changed;
  }
  for (const key of Reflect.ownKeys(properties)) {
    const field = fields.find(({ member }) => member.key === key);
    yield attempt(container, step, `the injection of ${String(key)}`, () =>
      assign(container, instance, field?.member ?? { key }, properties[key], field?.needs[0]),
    );
  }
}

/** The calls of `postProcessBeforeDestruction` for a bean. */
export function destructionHooks(
  processors: readonly Processor[],
  { definition }: Node,
  bean: unknown,
): Callback[] {
  return having(processors, 'postProcessBeforeDestruction').map(({ name, instance }) => ({
    member: { key: 'postProcessBeforeDestruction' },
    label: `${name}.postProcessBeforeDestruction()`,
    target: instance,
    args: [bean, definition.name],
  }));
}
