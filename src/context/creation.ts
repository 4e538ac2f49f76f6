import type { Members } from '../definition/definition.js';
import { classOf } from '../definition/key.js';
import { bind } from '../environment/binding/bind.js';
import { BeanError, messageOf } from '../errors/bean-error.js';
import { errorFrom } from '../errors/problem.js';
import { Run, type Routine } from '../support/routine.js';
import { isObject, isThenable } from '../support/values.js';
import { beanRow, explainCycle, pathRows } from '../wiring/explain.js';
import { NONE, remainingArguments, type Edge, type Node, type Step } from '../wiring/graph.js';
import { originOf } from '../wiring/plan.js';
import { destroyCallbacks, initCallbacks, invoke } from './callbacks.js';
import { ABSENT, type Building, type Container, type Disposal } from './container.js';
import { inject, satisfyAll } from './injection.js';
import { addLookups, classWithLookups } from './lookups.js';
import { fromParent } from './parent.js';
import { bindingError, isBound } from './properties.js';
import { checkEdge } from './requests.js';
import type { Task } from './task.js';
import { destroyInOrder, dispose } from './teardown.js';
import { isTimeout, withinLimit } from './time-limit.js';

/** The bean of a step: the singleton if there is one, or else a new instance. */
export function* obtain(
  container: Container,
  task: Task,
  step: Step,
  args: readonly unknown[],
): Routine<unknown> {
  const { node } = step;
  // The bean does not count as under way yet, so one of these may take it through a field.
  if (
    node.dependsOn.length > 0 &&
    container.singletons[node.id] === ABSENT &&
    !container.building.has(node)
  ) {
    for (const edge of node.dependsOn) {
      container.link(edge.targets[0]!, node, true);
      yield obtain(container, task, { node: edge.targets[0]!, edge, up: step }, NONE);
    }
  }
  if (!node.singleton) {
    const prototypes = (task.prototypes ??= new Set());
    if (prototypes.has(node)) throw errorFrom(explainCycle(node, step.edge, step.up));
    prototypes.add(node);
    const bean = yield create(container, task, step, args, undefined);
    prototypes.delete(node);
    return bean;
  }

  for (let other; (other = container.building.get(node));) {
    if (container.tasks.blocks(task, other.task)) {
      if (other.early === ABSENT) throw errorFrom(explainCycle(node, step.edge, step.up));
      other.exposed = true;
      return other.early;
    }
    const waiters = (other.waiters ??= []);
    task.waitingFor = other.task;
    const failure = yield new Promise((resolve) => waiters.push(resolve));
    task.waitingFor = undefined;
    if (failure) throw failure;
  }
  if (container.singletons[node.id] !== ABSENT) return container.singletons[node.id];

  const building: Building = { task, early: ABSENT, exposed: false, waiters: undefined };
  container.building.set(node, building);
  let failure: unknown;
  try {
    return (container.singletons[node.id] = yield create(container, task, step, args, building));
  } catch (error) {
    failure = error;
    // Beans that were given the unfinished instance must not outlive it.
    if (building.exposed) {
      const eviction = container.tasks.start(() => destroyInOrder(container, [node]));
      if (eviction.state === 'running' && !task.hurried) yield eviction.ended();
    }
    throw error;
  } finally {
    container.building.delete(node);
    building.waiters?.forEach((wake) => wake(failure));
  }
}

function* create(
  container: Container,
  task: Task,
  step: Step,
  passed: readonly unknown[],
  building: Building | undefined,
): Routine<unknown> {
  const { node } = step;
  const { recipe } = node.definition;
  const [owner] = node.owner
    ? ((yield satisfyAll(container, task, [node.owner], step)) as unknown[])
    : [];
  const injected = yield satisfyAll(container, task, remainingArguments(node, passed.length), step);
  const args = [...passed, ...(injected as unknown[])];
  refuseWhileClosing(container, node);

  let instance: unknown;
  // Undefined for an object that is someone else's, which is neither injected nor initialised.
  let members: Members<Edge> | undefined;
  task.step = step;
  if (recipe.kind === 'value') {
    instance = recipe.value;
  } else if (recipe.kind === 'inherited') {
    instance = yield fromParent(container.parent!, recipe.name, step, args);
  } else if (recipe.kind === 'class') {
    instance = construct(container, step, args);
    members = node.members;
  } else {
    instance = yield manufacture(container, step, owner, args);
    const borrowed =
      args.includes(instance) || instance === owner || container.lent.has(instance as object);
    if (!borrowed) members = adopt(container, step, instance);
  }

  if (isBound(node)) yield bindProperties(container, step, instance);

  // Read before a spy replaces the methods.
  const callbacks = destroyCallbacks(node, instance, members);
  const inits = initCallbacks(node, instance, members);
  for (const { wrap } of node.interceptedBy) instance = wrap!(instance, members !== undefined);
  if (building) building.early = instance;

  for (const injection of members?.injections ?? []) {
    const values = (yield satisfyAll(container, task, injection.needs, step)) as unknown[];
    task.step = step;
    const label = `the injection of ${String(injection.member.key)}`;
    yield attempt(container, step, label, () => inject(instance, injection, values));
  }

  const disposal: Disposal = { node, instance, callbacks };
  for (const { member, label } of inits) {
    yield attempt(
      container,
      step,
      label,
      () => invoke(instance, member),
      () => disposeLate(container, disposal),
    );
  }
  keep(container, disposal);
  return instance;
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
  if (faults.length > 0) throw bindingError(node, faults);
}

// While destroy callbacks run they may still ask for prototypes, but nothing else is built.
function refuseWhileClosing(container: Container, node: Node): void {
  const { state } = container;
  if (state === 'starting' || state === 'running' || (state === 'destroying' && !node.singleton))
    return;
  const { kind } = node.definition.recipe;
  if (kind !== 'value' && kind !== 'inherited')
    throw container.closedError(`create ${node.definition.name}`);
}

function construct(container: Container, step: Step, args: unknown[]): unknown {
  const { node } = step;
  const { lookups } = node.members;
  const base = node.definition.type!;
  try {
    if (lookups.length === 0) return Reflect.construct(base, args);
    const instance: object = Reflect.construct(classWithLookups(container, node, base), args);
    addLookups(
      container,
      instance,
      lookups.filter(({ key }) => Object.hasOwn(instance, key)),
    );
    return instance;
  } catch (error) {
    throw creationFailed(step, 'its constructor', error);
  }
}

function* manufacture(
  container: Container,
  step: Step,
  owner: unknown,
  args: unknown[],
): Routine<unknown> {
  const { node } = step;
  const { recipe } = node.definition;
  const label = recipe.kind === 'method' ? originOf(node) : 'its factory';
  function call(): unknown {
    let result: unknown;
    if (recipe.kind === 'factory') result = Reflect.apply(recipe.factory, undefined, args);
    else if (node.owner?.targets[0]?.replacedBy && recipe.kind === 'method')
      result = invoke(owner, recipe.member, args);
    else if (recipe.kind === 'method')
      result = Reflect.apply(recipe.method, owner ?? recipe.class, args);
    if (isThenable(result)) container.promised.add(node);
    return result;
  }
  const late = (instance: unknown): void => {
    const members = container.plan.membersOfProduct(node, classOf(instance));
    disposeLate(container, {
      node,
      instance,
      callbacks: destroyCallbacks(node, instance, members),
    });
  };
  const product = yield attempt(container, step, label, call, late);
  if (product !== undefined) return product;
  throw errorFrom({
    code: 'CREATION_FAILED',
    headline: `Creating ${node.definition.name} failed: ${label} returned undefined`,
    rows: [beanRow('declared', node), ...pathRows(step.edge, step.up)],
    advice: 'Return the bean, or null if there is meant to be none.',
  });
}

function adopt(container: Container, step: Step, product: unknown): Members<Edge> | undefined {
  if (!isObject(product)) return undefined;
  const members = container.plan.membersOfProduct(step.node, classOf(product));
  if (members !== step.node.members) {
    const listens = members.listeners.length > 0;
    if (listens && step.node.singleton)
      container.productListeners.set(step.node, members.listeners);
    for (const { needs } of members.injections) {
      for (const edge of needs) if (!edge.need.deferred) checkEdge(container, edge, 0, step);
    }
  }
  addLookups(container, product, members.lookups);
  return members;
}

function* attempt(
  container: Container,
  step: Step,
  label: string,
  callback: () => unknown,
  late?: (result: unknown) => void,
): Routine<unknown> {
  try {
    const result = callback();
    return isThenable(result)
      ? yield withinLimit(container, result, step.node, label, late)
      : result;
  } catch (error) {
    throw creationFailed(step, label, error);
  }
}

function creationFailed({ node, edge, up }: Step, label: string, cause: unknown): BeanError {
  if (isTimeout(cause)) return cause;
  if (cause instanceof BeanError && ['CIRCULAR_DEPENDENCY', 'CONTEXT_CLOSED'].includes(cause.code))
    return cause;
  return errorFrom({
    code: 'CREATION_FAILED',
    headline: `Creating ${node.definition.name} failed in ${label}: ${messageOf(cause)}`,
    rows: [beanRow('declared', node), ...pathRows(edge, up)],
    cause,
  });
}

// A callback that outlasted its limit has still opened whatever it opens. Its timeout is the error
// that was reported, so failures here have no one to go to.
function disposeLate(container: Container, disposal: Disposal): void {
  new Run().start(dispose(container, disposal, []));
}

function keep(container: Container, disposal: Disposal): void {
  const { node, instance, callbacks } = disposal;
  if (!node.singleton && isObject(instance)) container.transients.set(instance, disposal);
  if (!node.singleton && !(container.settings.destroyPrototypes && callbacks.length > 0)) return;
  container.finished.push(node);
  if (callbacks.length === 0) return;
  container.disposals.set(
    node,
    (container.disposals.get(node) ?? new Set<Disposal>()).add(disposal),
  );
}
