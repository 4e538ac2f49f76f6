import type { Routine } from '../support/routine.js';
import type { Node, Step } from '../wiring/graph.js';
import { ABSENT, type Building, type Container, type Disposal } from './container.js';
import { cleanUp, dependentsFirst, dispose } from './teardown.js';

/**
 * Takes back the beans that were given an unfinished instance which has since failed. They are out of
 * reach at once. Those that other requests are still building fail too, and are destroyed first.
 */
export function* retract(
  container: Container,
  node: Node,
  failed: Building,
  error: unknown,
): Routine {
  const { store, task } = failed;
  const scopes = store === container ? [...container.notes.withdrawals.keys()] : [];
  const disposals: Disposal[] = [];
  const unfinished: Promise<unknown>[] = [];
  for (const next of (yield dependentsFirst(container, store, [node])) as Node[]) {
    for (const disposal of [...(store.disposals.get(next) ?? [])].reverse())
      disposals.push(disposal);
    for (const holder of [store, ...scopes]) {
      holder.singletons[next.id] = ABSENT;
      // Or the failure of a second attempt would destroy them ahead of their turn.
      holder.disposals.get(next)?.clear();
      const other = holder.building[next.id];
      if (!other || other === failed || other === other.task.constructing) continue;
      other.doom ??= error;
      unfinished.push(new Promise((resolve) => (other.waiters ??= []).push(resolve)));
    }
    for (const other of container.tasks.running) {
      if (other === task || !other.prototypes?.has(next)) continue;
      (other.doomed ??= new Map()).set(next, error);
      unfinished.push(other.ended());
    }
  }
  failed.doom = error;

  function* destroy(): Routine {
    for (const ending of unfinished) yield ending;
    for (const disposal of disposals) yield dispose(container, disposal, container.failures);
  }
  // An unfinished one may be waiting for this task, so the task cannot wait for it.
  if (unfinished.length > 0) container.tasks.start(destroy, null);
  else yield cleanUp(container, task, destroy());
}

/** Stops the requests that a failed bean left behind from building it again, and so on without end. */
export function barRetries({ tasks }: Container, step: Step, error: unknown): void {
  for (const task of tasks.running)
    if (task.stemsFrom(step)) (task.doomed ??= new Map()).set(step.node, error);
}
