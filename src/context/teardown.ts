import { BeanError, messageOf } from '../errors/bean-error.js';
import { combineErrors, count, errorFrom } from '../errors/problem.js';
import type { Routine } from '../support/routine.js';
import { append, isThenable } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import { invoke, read } from './callbacks.js';
import { ABSENT, type Container, type Disposal } from './container.js';
import { announceClose } from './publishing.js';
import { isTimeout, withinLimit } from './time-limit.js';

/** Runs the destroy callbacks of an instance. A failure goes to `failures` and stops no other. */
export function* dispose(container: Container, disposal: Disposal, failures: BeanError[]): Routine {
  const { node, instance, callbacks } = disposal;
  container.disposals.get(node)?.delete(disposal);
  if (callbacks.length === 0) return;
  // By instance, since two beans can be the same object.
  const done = container.destroyed.get(instance as object) ?? new Set();
  container.destroyed.set(instance as object, done);
  for (const { member, label } of callbacks) {
    try {
      const method = read(instance, member);
      if (done.has(method)) continue;
      done.add(method);
      const result = invoke(instance, member);
      if (isThenable(result)) yield withinLimit(container, result, node, label);
    } catch (cause) {
      const headline = `Destroying ${node.definition.name} failed in ${label}: ${messageOf(cause)}`;
      const rows = [beanRow('declared', node)];
      failures.push(
        isTimeout(cause) ? cause : errorFrom({ code: 'DESTROY_FAILED', headline, rows, cause }),
      );
    }
  }
}

/** Destroys beans in the given order, each after the beans that depend on it. */
export function* destroyInOrder(container: Container, nodes: readonly Node[]): Routine {
  const { links, disposals, singletons, failures } = container;
  const dependents = new Map<Node, Node[]>();
  for (let index = 0; index < links.length; index += 2)
    append(dependents, links[index]!, links[index + 1]!);
  const visited = new Set<Node>();

  function* visit(node: Node): Routine {
    visited.add(node);
    for (const dependent of dependents.get(node) ?? [])
      if (!visited.has(dependent)) yield visit(dependent);
    for (const disposal of [...(disposals.get(node) ?? [])].reverse())
      yield dispose(container, disposal, failures);
    singletons[node.id] = ABSENT;
  }

  for (const node of nodes) if (!visited.has(node)) yield visit(node);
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
  if (disposals.size > 0) yield destroyInOrder(container, container.finished.toReversed());
  container.state = 'closing';
  for (const task of tasks.running) yield task.ended();
  // What is left are the prototypes that destroy callbacks asked for.
  for (const left of disposals.values()) {
    for (const disposal of left) yield dispose(container, disposal, container.failures);
  }
  container.state = 'closed';
  container.singletons.fill(ABSENT);
  disposals.clear();
}

/** The error for failures during teardown. */
export function teardownError(outcome: string, failures: readonly BeanError[]): BeanError {
  return combineErrors(
    `${outcome}: ${count(failures.length, 'failure')}`,
    failures,
    'DESTROY_FAILED',
  );
}

/** `error`, extended with what failed while cleaning up after it. */
export function withCleanupFailures(error: unknown, failures: readonly BeanError[]): unknown {
  if (failures.length === 0 || !(error instanceof BeanError)) return error;
  const cleanup = teardownError('Cleaning up afterwards did not go well either', failures);
  return new BeanError(error.code, `${error.message}\n\n${cleanup.message}`, {
    cause: error.cause,
    problems: [...(error.problems ?? [error]), ...failures],
  });
}
