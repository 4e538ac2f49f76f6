import { BeanError } from '../../support/errors/bean-error.js';
import type { Holder } from '../../support/sharing.js';
import type { Node } from '../wiring/graph.js';

/**
 * The stages of a context's life, in order. `draining` waits for running tasks and notifies the listeners. `finishing`
 * destroys the prototype beans that destroy callbacks requested.
 */
export type Stage = 'starting' | 'running' | 'draining' | 'destroying' | 'finishing' | 'closed';

/** Tracks a context's lifecycle stage, and which beans may be built in it. */
export class Phase {
  readonly holder: Holder;
  private current: Stage = 'starting';
  private listeners = 0;

  constructor(parent: Phase | undefined) {
    this.holder = { open: true, parent: parent?.holder };
  }

  get stage(): Stage {
    return this.current;
  }

  /** Whether beans of any scope may be built: before `close()`, and for the listeners that it waits for. */
  get active(): boolean {
    const { current } = this;
    if (current === 'starting' || current === 'running') return true;
    return current === 'draining' && this.listeners > 0;
  }

  /** Whether `close()` has finished with the listeners and is destroying beans. */
  get tearingDown(): boolean {
    return this.current === 'destroying' || this.current === 'finishing';
  }

  enter(stage: Stage): void {
    this.current = stage;
    this.holder.open = stage !== 'closed';
  }

  /** Records that an event listener is running. Returns a function to call when it is done. */
  listening(): () => void {
    this.listeners++;
    return () => void this.listeners--;
  }

  /** Throws if it is too late to build the bean. Destroy callbacks may still request prototype beans. */
  allowBuilding(node: Node): void {
    if (this.active || (this.current === 'destroying' && !node.singleton && !node.scope)) return;
    throw this.closedError(`create ${node.definition.name}`);
  }

  /** Refuses `action` once the context is closed. */
  requireOpen(action: string): void {
    if (this.current === 'closed') throw this.closedError(action);
  }

  closedError(action: string): BeanError {
    return new BeanError(
      'CONTEXT_CLOSED',
      `Cannot ${action}: the context is ${this.current === 'closed' ? 'closed' : 'closing'}. Await all work that uses it before it closes.`,
    );
  }
}
