import type { BeanError } from '../../support/errors/bean-error.js';
import { kindOf } from '../../support/errors/options.js';
import { teardownError } from '../../support/errors/teardown.js';
import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Node, Step } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { Disposer } from './disposer.js';
import type { Resolving } from './job.js';
import type { Links } from './links.js';
import type { Phase } from './phase.js';
import type { Reporter } from './reporter.js';
import type { BeanScope, ScopeInstance } from './scope.js';
import { ABSENT, Store } from './store.js';
import type { Task, Tasks } from './tasks.js';

interface Parts {
  readonly plan: Plan;
  readonly phase: Phase;
  readonly store: Store;
  readonly links: Links;
  readonly tasks: Tasks;
  readonly disposer: Disposer;
  readonly reporter: Reporter;
  readonly resolver: Resolving;
  readonly parent: { readonly phase: Phase; readonly scopes: Scopes } | undefined;
}

/** Manages a context's bean stores for custom scopes, one store for each scope instance. */
export class Scopes {
  private stores: WeakMap<ScopeInstance, Store> | undefined;
  /** For the store of each open scope instance, the function that unregisters this context's `onClose` callback. */
  private withdrawals: Map<Store, () => void> | undefined;

  constructor(private readonly parts: Parts) {}

  /** The stores of the scope instances that have not closed. */
  open(): Store[] {
    return [...(this.withdrawals?.keys() ?? NONE)];
  }

  /** The instance of a bean's scope that the running code is in, if there is one. */
  *current(task: Task, step: Step): Routine<ScopeInstance | undefined> {
    const { resolver, links, reporter } = this.parts;
    const { edge } = step.node.scope!;
    const node = edge.targets[0]!;
    const scope = (yield resolver.obtain(task, { node, edge, up: step }, NONE)) as BeanScope;
    links.add(node, step.node, true);
    try {
      const current = scope.current() ?? undefined;
      if (current === undefined || typeof current.onClose === 'function')
        return current?.closed ? undefined : current;
      throw new TypeError(`It returned ${kindOf(current)}. Return a ScopeInstance or undefined.`);
    } catch (error) {
      throw reporter.creationFailed(step, `${node.definition.name}.current()`, error);
    }
  }

  /** This context's store in the current instance of a bean's scope. Throws if the scope is not active. */
  *storeFor(task: Task, step: Step): Routine<Store> {
    const instance = (yield this.current(task, step)) as ScopeInstance | undefined;
    if (!instance) throw this.inactive(step);
    return this.storeIn(instance);
  }

  /** The store that a scoped bean would be in, if that exists. It builds nothing and never throws. */
  existingStore(node: Node): Store | undefined {
    const scope = node.scope ? this.parts.store.get(node.scope.edge.targets[0]!) : ABSENT;
    try {
      const instance = scope === ABSENT ? undefined : (scope as BeanScope).current();
      return instance && !instance.closed ? this.stores?.get(instance) : undefined;
    } catch {
      // `Scopes.current()` reports this error when the bean is requested.
      return undefined;
    }
  }

  /** The error for a bean that is needed outside its scope. */
  inactive({ node, edge, up }: Step): BeanError {
    const { name, scope } = node.definition;
    return this.parts.reporter.error({
      code: 'SCOPE_INACTIVE',
      headline: `${name} has the scope "${scope}", which is not active here: it has not begun, or it has ended`,
      rows: [beanRow('declared', node), ...pathRows(edge, up)],
      advice: node.scope!.hint ?? 'Use the bean only while its scope has a current instance.',
    });
  }

  /** Unregisters the context's `onClose` callbacks from the scope instances that outlive it. */
  leaveAll(): void {
    this.withdrawals?.forEach((withdraw) => withdraw());
    this.withdrawals = undefined;
  }

  storeIn(instance: ScopeInstance): Store {
    const known = this.stores?.get(instance);
    if (known) return known;
    const { parent, plan } = this.parts;
    // Register the parent's store first, so that it closes last: the child's beans may be using the parent's.
    if (
      parent?.phase.stage === 'running' &&
      plan.nodes.some((node) => node.inherited && node.scope)
    )
      parent.scopes.storeIn(instance);
    const store = new Store(plan.nodes.length);
    const withdraw = instance.onClose(() => this.close(store));
    (this.stores ??= new WeakMap()).set(instance, store);
    (this.withdrawals ??= new Map()).set(store, withdraw);
    return store;
  }

  private async close(store: Store): Promise<void> {
    const { phase, tasks, disposer } = this.parts;
    store.seal();
    // The context is already destroying these beans, and a second, concurrent teardown would break the order.
    if (phase.tearingDown) return;
    const failures: BeanError[] = [];
    function* destroy(): Routine {
      for (let build; (build = store.anyBuild());) yield build.task.ended();
      yield disposer.destroyAll(store, failures);
      store.clear();
    }
    await tasks.start(destroy, null).promise();
    this.withdrawals?.delete(store);
    if (failures.length > 0) throw teardownError('The scope did not close cleanly', failures);
  }
}
