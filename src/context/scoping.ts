import type { BeanError } from '../errors/bean-error.js';
import { kindOf } from '../errors/options.js';
import { teardownError } from '../errors/teardown.js';
import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Edge, Node, Step } from '../wiring/graph.js';
import { creationFailed } from './attempt.js';
import { ABSENT, Store, type Container } from './container.js';
import { obtain } from './creation.js';
import { lazyProxy } from './lazy-proxy.js';
import { fetchNow } from './requests.js';
import type { BeanScope, ScopeInstance } from './scope.js';
import type { Task } from './task.js';
import { destroyInOrder } from './teardown.js';

/** The instance of a bean's scope that the running code is in, if there is one. */
export function* currentScope(
  container: Container,
  task: Task,
  step: Step,
): Routine<ScopeInstance | undefined> {
  const edge = step.node.scope!.edge;
  const node = edge.targets[0]!;
  const scope = (yield obtain(container, task, { node, edge, up: step }, NONE)) as BeanScope;
  container.link(node, step.node, true);
  try {
    const current = scope.current() ?? undefined;
    if (current === undefined || typeof current.onClose === 'function')
      return current?.closed ? undefined : current;
    throw new TypeError(`It returned ${kindOf(current)}. Return a ScopeInstance or undefined.`);
  } catch (error) {
    throw creationFailed(container, step, `${node.definition.name}.current()`, error);
  }
}

/** Where the current instance of a bean's scope keeps this context's beans. */
export function* storeFor(container: Container, task: Task, step: Step): Routine<Store> {
  const instance = (yield currentScope(container, task, step)) as ScopeInstance | undefined;
  if (!instance) throw inactive(container, step);
  return storeIn(container, instance);
}

function storeIn(container: Container, instance: ScopeInstance): Store {
  const known = container.notes.stores.get(instance);
  if (known) return known;
  const { parent, plan } = container;
  // The last to register closes first, and a child's beans may be using its parent's.
  if (parent?.state === 'running' && plan.nodes.some((node) => node.inherited && node.scope))
    storeIn(parent, instance);
  const store = new Store(plan.nodes.length);
  const withdraw = instance.onClose(async () => {
    store.closing = true;
    // The context is destroying these beans already, and two walks would overtake each other.
    if (container.tearingDown) return;
    const failures: BeanError[] = [];
    await container.tasks.start(() => closeStore(container, store, failures), null).promise();
    container.notes.withdrawals.delete(store);
    if (failures.length > 0) throw teardownError('The scope did not close cleanly', failures);
  });
  container.notes.stores.set(instance, store);
  container.notes.withdrawals.set(store, withdraw);
  return store;
}

/** The store that a scoped bean would be in, if that exists. It builds nothing and never throws. */
export function existingStore(
  { singletons, notes: { stores } }: Container,
  node: Node,
): Store | undefined {
  const scope = node.scope ? singletons[node.scope.edge.targets[0]!.id] : ABSENT;
  try {
    const instance = scope === ABSENT ? undefined : (scope as BeanScope).current();
    return instance && !instance.closed ? stores.get(instance) : undefined;
  } catch {
    // `currentScope` reports it.
    return undefined;
  }
}

function* closeStore(container: Container, store: Store, failures: BeanError[]): Routine {
  for (let building; (building = store.building.find(Boolean));) yield building.task.ended();
  yield destroyInOrder(container, store, store.finished.toReversed(), failures);
  store.singletons.fill(ABSENT);
  store.disposals.clear();
}

/** The error for a bean that is needed outside its scope. */
export function inactive(container: Container, { node, edge, up }: Step): BeanError {
  const { name, scope } = node.definition;
  return container.error({
    code: 'SCOPE_INACTIVE',
    headline: `${name} has the scope "${scope}", which is not active here: it has not begun, or it has ended`,
    rows: [beanRow('declared', node), ...pathRows(edge, up)],
    advice: node.scope!.hint ?? 'Use the bean only while its scope has a current instance.',
  });
}

/** A proxy that fetches the bean of the current scope on each use. */
export function scopedProxy(container: Container, node: Node, { from, need }: Edge): object {
  const edge: Edge = {
    from,
    need: { ...need, kind: 'one', template: undefined, deferred: 'provider' },
    targets: [node],
    fault: undefined,
    parts: undefined,
  };
  // A bean's destroy callback may use the others of its instance, wherever that is closed from.
  const home =
    from?.definition.scope === node.definition.scope ? existingStore(container, node) : undefined;
  function resolve(): unknown {
    const ending = home && (home.closing || container.tearingDown) && container.state !== 'closed';
    const store = ending ? home : existingStore(container, node);
    const bean = store ? store.singletons[node.id] : ABSENT;
    return bean === ABSENT ? fetchNow(container, { edge, args: NONE }) : bean;
  }
  return lazyProxy(node.definition.type, resolve, !node.scope);
}
