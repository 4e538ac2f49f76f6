import type { Routine } from '../../support/routine.js';
import type { Node } from '../wiring/graph.js';
import type { Disposal } from './callbacks.js';
import type { Disposer } from './disposer.js';
import type { Links } from './links.js';
import type { Scopes } from './scopes.js';
import type { Build, Store } from './store.js';
import type { Tasks } from './tasks.js';

/** The parts of the runtime that `rollBack` uses. */
export interface RollbackParts {
  readonly store: Store;
  readonly links: Links;
  readonly tasks: Tasks;
  readonly scopes: Scopes;
  readonly disposer: Disposer;
}

/**
 * Removes and destroys the beans that received an early reference to a bean whose creation then failed. They leave
 * their stores at once. Dependents that other requests are still building fail too, and are destroyed first.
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
      // If left in a ledger, these instances would be destroyed out of order should a second attempt fail.
      const withdrawn = disposer.withdraw(holder, next);
      if (holder === store) disposals.push(...withdrawn);
      const other = holder.buildOf(next);
      if (!other || other === failed) continue;
      other.failure ??= error;
      unfinished.push(other.ended());
    }
    for (const other of tasks.running) {
      if (other === task || !other.isBuildingPrototype(next)) continue;
      other.forbidBuilding(next, error);
      unfinished.push(other.ended());
    }
  }
  failed.failure = error;

  function* destroy(): Routine {
    for (const ending of unfinished) yield ending;
    for (const disposal of disposals) yield disposer.dispose(disposal);
  }
  // An unfinished dependent may be waiting for this task, so waiting for it here could deadlock.
  if (unfinished.length > 0) tasks.start(destroy, null);
  else yield disposer.cleanUp(task, destroy());
}
