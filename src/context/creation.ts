import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { explainCycle } from '../wiring/explain.js';
import type { Step } from '../wiring/graph.js';
import { ABSENT, buildingBy, type Building, type Container, type Store } from './container.js';
import { discard, initialise, keep } from './initialisation.js';
import { instantiate, refuseWhileClosing, type Instantiated } from './instantiation.js';
import { refuseLookalike } from './lookalikes.js';
import { firstAnswer, passThrough, processorsFor } from './post-processing.js';
import { barRetries, retract } from './retraction.js';
import { inactive, storeFor } from './scoping.js';
import type { Task } from './task.js';

/** The bean of a step: the one that its scope has, or else a new one, which may be `made` already. */
export function* obtain(
  container: Container,
  task: Task,
  step: Step,
  args: readonly unknown[],
  made?: Instantiated,
): Routine<unknown> {
  const { node } = step;
  let store: Store | undefined = node.singleton ? container : undefined;
  if (node.scope && node.definition.recipe.kind !== 'inherited')
    store = (yield storeFor(container, task, step)) as Store;

  // The bean does not count as under way yet, so one of these may take it through a field.
  if (node.dependsOn.length > 0 && !store?.has(node)) {
    for (const edge of node.dependsOn) {
      container.link(edge.targets[0]!, node, true);
      yield obtain(container, task, { node: edge.targets[0]!, edge, up: step }, NONE);
    }
  }
  if (!store) {
    const prototypes = (task.prototypes ??= new Set());
    if (prototypes.has(node)) throw container.error(explainCycle(node, step.edge, step.up));
    if (task.doomed?.has(node)) throw task.doomed.get(node);
    prototypes.add(node);
    let bean: unknown;
    try {
      bean = yield create(container, task, step, args, undefined);
    } catch (error) {
      barRetries(container, step, error);
      throw error;
    }
    prototypes.delete(node);
    if (!task.doomed?.has(node)) return bean;
    const disposal = container.notes.transients.get(bean as object);
    if (disposal) yield discard(container, task, disposal, undefined);
    throw task.doomed.get(node);
  }

  for (let other; (other = store.building[node.id]);) {
    if (container.tasks.blocks(task, other.task))
      return yield earlyReference(container, step, other);
    const waiters = (other.waiters ??= []);
    task.waitingFor = other.task;
    const failure = yield new Promise((resolve) => waiters.push(resolve));
    task.waitingFor = undefined;
    if (failure) throw failure;
  }
  if (store.singletons[node.id] !== ABSENT) return store.singletons[node.id];
  if (store.closing) throw inactive(container, step);
  if (task.doomed?.has(node)) throw task.doomed.get(node);

  const building = buildingBy(task, store);
  store.building[node.id] = building;
  let failure: unknown;
  try {
    const work = made
      ? initialise(container, task, step, made, building)
      : create(container, task, step, args, building);
    const bean = yield work;
    if (building.doom) throw building.doom;
    return (store.singletons[node.id] = bean);
  } catch (error) {
    failure = error;
    barRetries(container, step, error);
    // Beans that were given the unfinished instance must not outlive it.
    if (building.exposed || building.doom) yield retract(container, node, building, error);
    throw error;
  } finally {
    store.building[node.id] = undefined;
    building.waiters?.forEach((wake) => wake(failure));
  }
}

function* earlyReference(container: Container, step: Step, building: Building): Routine<unknown> {
  if (building.doom) throw building.doom;
  if (building.early === ABSENT) throw container.error(explainCycle(step.node, step.edge, step.up));
  if (!building.exposed) {
    building.exposed = true;
    building.early = yield passThrough(
      container,
      step,
      building.processors,
      'getEarlyBeanReference',
      building.early,
    );
  }
  return building.early;
}

function* create(
  container: Container,
  task: Task,
  step: Step,
  args: readonly unknown[],
  building: Building | undefined,
): Routine<unknown> {
  const { node } = step;
  const processors = processorsFor(container, node);
  // A test's replacement wins over a post-processor's.
  if (processors.length > 0 && !node.replacedBy) {
    refuseWhileClosing(container, node);
    task.step = step;
    const { type } = node.definition;
    let bean = yield firstAnswer(
      container,
      step,
      processors,
      'postProcessBeforeInstantiation',
      type,
      (answer) => answer != null,
    );
    if (bean !== undefined) {
      refuseLookalike(container, step, bean);
      for (const { wrap } of node.interceptedBy) bean = container.own(wrap)!(bean, false);
      bean = yield passThrough(container, step, processors, 'postProcessAfterInitialization', bean);
      keep(container, building?.store, { node, instance: bean, callbacks: NONE });
      return bean;
    }
  }
  const made = (yield instantiate(container, task, step, args)) as Instantiated;
  try {
    return yield initialise(container, task, step, made, building);
  } catch (error) {
    if (made.unclaimed) yield discard(container, task, made.unclaimed(), building);
    throw error;
  }
}
