import type { Routine } from '../../support/routine.js';
import type { Node } from '../wiring/graph.js';
import type { Disposal } from './callbacks.js';
import type { Disposer } from './disposer.js';
import type { Links } from './links.js';
import type { Scopes } from './scopes.js';
import type { Build, Store } from './store.js';
import type { Tasks } from './tasks.js';

/** What rolling back works on. */
export interface RollbackParts {
  readonly store: Store;
  readonly links: Links;
  readonly tasks: Tasks;
  readonly scopes: Scopes;
  readonly disposer: Disposer;
}

/**
 * Takes back the beans that were given an unfinished instance which has since failed. They are out of
 * reach at once. Those that other requests are still building fail too, and are destroyed first.
 */
export function* rollBack(
  parts: RollbackParts,
  node: Node,
  failed: Build,
  error: unknown,
): Routine {
  const { links, tasks, scopes, disposer } = parts;
  const { store, task } = failed;
  const scoped = store !== parts.store;
  const stores = scoped ? [store] : [store, ...scopes.open()];
  const disposals: Disposal[] = [];
  const unfinished: Promise<unknown>[] = [];
  for (const next of links.dependentsFirst([node], scoped)) {
    for (const holder of stores) {
      holder.remove(next);
      // Left in a ledger, they would be destroyed ahead of their turn if a second attempt failed.
      const withdrawn = disposer.withdraw(holder, next);
      if (holder === store) disposals.push(...withdrawn);
      const other = holder.buildOf(next);
      if (!other || other === failed) continue;
      other.failure ??= error;
      unfinished.push(other.ended());
    }
    for (const other of tasks.running) {
      if (other === task || !other.isBuildingPrototype(next)) continue;
      other.bar(next, error);
      unfinished.push(other.ended());
    }
  }
  failed.failure = error;

  function* destroy(): Routine {
    for (const ending of unfinished) yield ending;
    for (const disposal of disposals) yield disposer.dispose(disposal);
  }
  // An unfinished one may be waiting for this task, so the task cannot wait for it.
  if (unfinished.length > 0) tasks.start(destroy, null);
  else yield disposer.cleanUp(task, destroy());
}
