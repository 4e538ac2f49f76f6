import { messageOf, type BeanError } from '../errors/bean-error.js';
import { Run, type Routine } from '../support/routine.js';
import { append, isThenable } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import { invoke, read } from './callbacks.js';
import { ABSENT, type Container, type Disposal, type Store } from './container.js';
import { announceClose } from './publishing.js';
import type { Task } from './task.js';
import { isTimeout, withinLimit } from './time-limit.js';

/** Runs the destroy callbacks of an instance. A failure goes to `failures` and stops no other. */
export function* dispose(container: Container, disposal: Disposal, failures: BeanError[]): Routine {
  const { node, instance, callbacks } = disposal;
  container.disposals.get(node)?.delete(disposal);
  if (callbacks.length === 0) return;
  // By instance, since two beans can be the same object.
  const done = container.notes.destroyed.get(instance as object) ?? new Set();
  container.notes.destroyed.set(instance as object, done);
  for (const { member, label, target, args } of callbacks) {
    try {
      const method = target ?? read(instance, member);
      if (done.has(method)) continue;
      done.add(method);
      let result: unknown;
      container.destroyDepth++;
      try {
        result = invoke(target ?? instance, member, args);
      } finally {
        container.destroyDepth--;
      }
      if (isThenable(result)) yield withinLimit(container, result, node, label);
    } catch (cause) {
      const headline = `Destroying ${node.definition.name} failed in ${label}: ${messageOf(cause)}`;
      const rows = [beanRow('declared', node)];
      failures.push(
        isTimeout(cause)
          ? cause
          : container.error({ code: 'DESTROY_FAILED', headline, rows, cause }),
      );
    }
  }
}

/** The beans in the given order, each after the beans that depend on it. */
export function* dependentsFirst(
  container: Container,
  store: Store,
  nodes: readonly Node[],
): Routine<Node[]> {
  const links = (store === container ? container.links : container.shortLinks).flat();
  const dependents = new Map<Node, Node[]>();
  for (let index = 0; index < links.length; index += 2)
    append(dependents, links[index]!, links[index + 1]!);
  const visited = new Set<Node>();
  const order: Node[] = [];

  function* visit(node: Node): Routine {
    visited.add(node);
    for (const dependent of dependents.get(node) ?? [])
      if (!visited.has(dependent)) yield visit(dependent);
    order.push(node);
  }

  for (const node of nodes) if (!visited.has(node)) yield visit(node);
  return order;
}

/** Destroys beans in the given order, each after the beans that depend on it. */
export function* destroyInOrder(
  container: Container,
  store: Store,
  nodes: readonly Node[],
  failures: BeanError[],
): Routine {
  const { disposals, singletons } = store;
  for (const node of (yield dependentsFirst(container, store, nodes)) as Node[]) {
    for (const disposal of [...(disposals.get(node) ?? [])].reverse())
      yield dispose(container, disposal, failures);
    singletons[node.id] = ABSENT;
  }
}

/** Lets the work under way end, destroys everything, and lets go of the beans. */
export function* shutDown(container: Container): Routine {
  const { tasks, disposals } = container;
  const started = container.state === 'running';
  container.state = 'closing';
  for (const task of tasks.running) yield task.ended();
  container.state = 'destroying';
  if (started) tasks.start((task) => announceClose(container, task));
  for (const task of tasks.running) yield task.ended();
  container.tearingDown = true;
  if (disposals.size > 0)
    yield destroyInOrder(container, container, container.finished.toReversed(), container.failures);
  container.state = 'closing';
  for (const task of tasks.running) yield task.ended();
  // What is left are the prototypes that destroy callbacks asked for.
  for (const left of disposals.values()) {
    for (const disposal of left) yield dispose(container, disposal, container.failures);
  }
  container.state = 'closed';
  container.holder.open = false;
  container.singletons.fill(ABSENT);
  disposals.clear();
  container.processors = [];
  container.existingNotes?.withdrawals.forEach((withdraw) => withdraw());
  container.existingNotes?.withdrawals.clear();
}

/** Cleans up after a bean that failed. A caller that cannot wait gets its error at once. */
export function* cleanUp(container: Container, task: Task, work: Routine): Routine {
  const cleaning = container.tasks.start(() => work);
  if (cleaning.state === 'running' && !task.hurried) yield cleaning.ended();
}

/** Destroys an instance whose callback outlasted its limit. That timeout is the error that was reported. */
export function disposeLate(container: Container, disposal: Disposal): void {
  new Run().start(dispose(container, disposal, []));
}
