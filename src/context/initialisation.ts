import type { Members } from '../definition/definition.js';
import { classOf } from '../definition/key.js';
import { bind } from '../environment/binding/bind.js';
import type { BeanError } from '../errors/bean-error.js';
import { Run, type Routine } from '../support/routine.js';
import { hold, isShared } from '../support/sharing.js';
import { isObject, NONE } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Edge, Node, Step } from '../wiring/graph.js';
import { attempt } from './attempt.js';
import { awareCallbacks, destroyCallbacks, initCallbacks, invoke } from './callbacks.js';
import type { Building, Container, Disposal, Store } from './container.js';
import { assign, satisfyAll } from './injection.js';
import type { Instantiated } from './instantiation.js';
import { refuseLookalike } from './lookalikes.js';
import {
  destructionHooks,
  firstAnswer,
  having,
  injectProcessed,
  passThrough,
  processorsFor,
  type Processor,
} from './post-processing.js';
import { bindingError, isBound } from './properties.js';
import type { Task } from './task.js';
import { cleanUp, dispose, disposeLate } from './teardown.js';

/** Takes a new object through injection and its init callbacks, and gives the finished bean. */
export function* initialise(
  container: Container,
  task: Task,
  step: Step,
  made: Instantiated,
  building: Building | undefined,
): Routine<unknown> {
  const { node } = step;
  const { members } = made;
  let { instance } = made;
  refuseLookalike(container, step, instance);
  const processors = members ? processorsFor(container, node) : NONE;
  if (isBound(node)) yield bindProperties(container, step, instance);

  // Read before a spy replaces the methods.
  const ownCallbacks = destroyCallbacks(container, node, instance, members);
  let inits = initCallbacks(container, node, instance, members);
  const aware = members ? awareCallbacks(container, node, instance, members) : NONE;
  if (node.definition.recipe.kind !== 'class' && isObject(instance))
    instance = hold(instance, container.holder);
  for (const { wrap } of node.interceptedBy)
    instance = container.own(wrap)!(
      instance,
      members !== undefined && !isShared(made.instance as object),
    );
  if (building) {
    building.early = instance;
    building.processors = processors;
  }
  if (members && (members.injections.length > 0 || processors.length > 0)) {
    yield populate(container, task, step, processors, instance, members);
  }
  for (const { member, label, args } of aware)
    yield attempt(container, step, label, () => invoke(instance, member, args));

  let bean = instance;
  if (processors.length > 0) {
    bean = yield passThrough(
      container,
      step,
      processors,
      'postProcessBeforeInitialization',
      instance,
    );
    if (bean !== instance)
      inits = initCallbacks(
        container,
        node,
        bean,
        container.plan.membersOfProduct(node, classOf(bean)),
      );
  }
  const hooks = processors.length > 0 ? destructionHooks(processors, node, instance) : NONE;
  const disposal: Disposal = {
    node,
    instance,
    callbacks: hooks.length > 0 ? [...hooks, ...ownCallbacks] : ownCallbacks,
  };
  made.unclaimed = undefined;
  for (const { member, label } of inits) {
    yield attempt(
      container,
      step,
      label,
      () => invoke(bean, member),
      () => disposeLate(container, disposal),
    );
  }

  const { recipe } = node.definition;
  const finishing =
    recipe.kind === 'method' && recipe.unmanaged ? processorsFor(container, node) : processors;
  if (finishing.length > 0) {
    try {
      bean = yield passThrough(container, step, finishing, 'postProcessAfterInitialization', bean);
      if (bean !== instance) refuseLookalike(container, step, bean);
      if (building?.exposed && bean !== building.early) {
        if (bean !== instance) throw replacedInCycle(container, node);
        bean = building.early;
      }
    } catch (error) {
      yield discard(container, task, disposal, building);
      throw error;
    }
    if (!node.singleton && isObject(bean)) container.notes.transients.set(bean, disposal);
    if (bean !== instance && isObject(bean)) container.notes.originals.set(bean, instance);
  }
  keep(container, building?.store, disposal);
  return bean;
}

function* populate(
  container: Container,
  task: Task,
  step: Step,
  processors: readonly Processor[],
  instance: unknown,
  members: Members<Edge>,
): Routine {
  let { injections } = members;
  if (processors.length > 0) {
    const veto = yield firstAnswer(
      container,
      step,
      processors,
      'postProcessAfterInstantiation',
      instance,
      (answer) => answer === false,
    );
    if (veto === false) return;
    const editors = having(processors, 'postProcessProperties');
    if (editors.length > 0) {
      yield injectProcessed(container, task, step, editors, instance, members);
      injections = injections.filter(({ kind }) => kind === 'method');
    }
  }
  for (const { kind, member, needs } of injections) {
    const values = (yield satisfyAll(container, task, needs, step)) as unknown[];
    task.step = step;
    yield attempt(container, step, `the injection of ${String(member.key)}`, () =>
      kind === 'method'
        ? invoke(instance, member, values)
        : assign(container, instance, member, values[0], needs[0]),
    );
  }
}

function* bindProperties(container: Container, step: Step, instance: unknown): Routine {
  const { node } = step;
  const faults = (yield attempt(container, step, 'the binding of its properties', () => {
    if (!isObject(instance)) throw new TypeError('It is not an object, so it has no fields to set');
    const run = new Run<BeanError[]>().start(
      bind(node.definition.binding!, container.environment, instance),
    );
    return run.state === 'running' ? run.promise() : run.result();
  })) as BeanError[];
  if (faults.length > 0) throw bindingError(container, node, faults);
}

function replacedInCycle(container: Container, node: Node): BeanError {
  const { name } = node.definition;
  return container.error({
    code: 'CIRCULAR_DEPENDENCY',
    headline: `A post-processor replaced ${name}, but a bean in a cycle with it already has the original`,
    rows: [beanRow('declared', node)],
    advice: 'Break the cycle with lazy(…), or give the post-processor a getEarlyBeanReference().',
  });
}

/** Destroys an object that will never be a bean: at once, or after the beans that already have it. */
export function* discard(
  container: Container,
  task: Task,
  disposal: Disposal,
  building: Building | undefined,
): Routine {
  if (building?.exposed) keep(container, building.store, disposal);
  else yield cleanUp(container, task, dispose(container, disposal, container.failures));
}

/** Notes an initialised instance, for whoever is to destroy it. A prototype has no `store`. */
export function keep(container: Container, store: Store | undefined, disposal: Disposal): void {
  const { node, instance, callbacks } = disposal;
  if (!node.singleton && isObject(instance)) container.notes.transients.set(instance, disposal);
  if (store === container) container.finished.push(node);
  if (callbacks.length === 0 || !(store || container.settings.destroyPrototypes)) return;
  // A context also destroys the beans of scopes that are still open when it closes.
  if (!store || (store !== container && !container.disposals.has(node)))
    container.finished.push(node);
  if (store && store !== container) store.finished.push(node);
  store?.remember(disposal);
  container.remember(disposal);
}
