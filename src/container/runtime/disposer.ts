import { messageOf, type BeanError } from '../../support/errors/bean-error.js';
import { Run, type Routine } from '../../support/routine.js';
import { isObject, NONE } from '../../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import type { Disposal } from './callbacks.js';
import type { Calls } from './calls.js';
import type { Links } from './links.js';
import { invoke, isAwaitable, read } from './members.js';
import { isTimeout, type Reporter } from './reporter.js';
import type { Build, Store } from './store.js';
import type { Task, Tasks } from './tasks.js';

/** The instances in one store that still have to be destroyed. */
class Ledger {
  /** The beans to visit on close, in the order in which they finished initialising. */
  readonly finished: Node[] = [];
  readonly disposals = new Map<Node, Set<Disposal>>();

  add(disposal: Disposal): void {
    const { node } = disposal;
    this.disposals.set(node, (this.disposals.get(node) ?? new Set<Disposal>()).add(disposal));
  }

  latestFirst(node: Node): readonly Disposal[] {
    const disposals = this.disposals.get(node);
    return disposals ? [...disposals].reverse() : NONE;
  }
}

interface Parts {
  readonly store: Store;
  readonly links: Links;
  readonly tasks: Tasks;
  readonly calls: Calls;
  readonly reporter: Reporter;
}

/** Tracks the instances that still have to be destroyed, and runs their destroy callbacks. */
export class Disposer {
  /**
   * The context's own ledger. It also lists scoped beans, in case their scope is still open when the context closes.
   */
  private readonly main = new Ledger();
  private readonly failures: BeanError[] = [];
  private scoped: WeakMap<Store, Ledger> | undefined;
  /** The disposal of each prototype or scoped instance that was handed out. */
  private transients: WeakMap<object, Disposal> | undefined;
  /** The destroy callbacks that have run, by instance, since two beans can be the same object. */
  private destroyed: WeakMap<object, unknown[]> | undefined;
  private callbacksOnStack = 0;
  private last: Set<Node> | undefined;

  constructor(
    private readonly parts: Parts,
    private readonly keepsPrototypes: boolean,
  ) {}

  /** Whether the running code is a destroy callback, before its first `await`. */
  get inCallback(): boolean {
    return this.callbacksOnStack > 0;
  }

  /** Records a failure that has no caller to throw to, for `close()` to report. */
  report(failure: BeanError): void {
    this.failures.push(failure);
  }

  takeFailures(): BeanError[] {
    return this.failures.splice(0);
  }

  /** Records a singleton that has no destroy callback, since it still affects the teardown order. */
  finished(node: Node): void {
    this.main.finished.push(node);
  }

  /** Registers an initialised instance for later destruction. `store` is undefined for a prototype bean. */
  keep(store: Store | undefined, disposal: Disposal, bean = disposal.instance): void {
    const { main } = this;
    const { node, instance, callbacks } = disposal;
    if (!node.singleton)
      for (const object of [instance, bean])
        if (isObject(object)) (this.transients ??= new WeakMap()).set(object, disposal);
    if (store === this.parts.store) main.finished.push(node);
    if (callbacks.length === 0 || !(store || this.keepsPrototypes)) return;
    if (!store) main.finished.push(node);
    else if (store !== this.parts.store) {
      if (!main.disposals.has(node)) main.finished.push(node);
      this.ledgerOf(store).finished.push(node);
      this.ledgerOf(store).add(disposal);
    }
    main.add(disposal);
  }

  /** Marks a bean, and so its dependencies, to be destroyed after all other beans. */
  destroyLast(node: Node): void {
    (this.last ??= new Set()).add(node);
  }

  /** The disposal of an object, if it is a prototype or scoped bean of this context. */
  transient(object: unknown): Disposal | undefined {
    return this.transients?.get(object as object);
  }

  /** Removes a bean's disposals from a store's ledger and returns them, latest first. */
  withdraw(store: Store, node: Node): readonly Disposal[] {
    const ledger = this.ledgerOf(store);
    const disposals = ledger.latestFirst(node);
    ledger.disposals.get(node)?.clear();
    return disposals;
  }

  /** Runs the destroy callbacks of an instance. A failure is added to `failures`, and the other callbacks still run. */
  *dispose(disposal: Disposal, failures = this.failures): Routine {
    const { node, instance, callbacks } = disposal;
    const { calls, reporter } = this.parts;
    this.main.disposals.get(node)?.delete(disposal);
    if (callbacks.length === 0) return;
    const done = (this.destroyed ??= new WeakMap()).get(instance as object) ?? [];
    this.destroyed.set(instance as object, done);
    for (const { member, label, target, args } of callbacks) {
      try {
        const method = target ?? read(instance, member);
        if (done.includes(method)) continue;
        done.push(method);
        let result: unknown;
        this.callbacksOnStack++;
        try {
          result = invoke(target ?? instance, member, args);
        } finally {
          this.callbacksOnStack--;
        }
        if (isAwaitable(result)) yield calls.withinLimit(result, node, label);
      } catch (cause) {
        const headline = `Destroying ${node.definition.name} failed in ${label}: ${messageOf(cause)}`;
        const rows = [beanRow('declared', node)];
        failures.push(
          isTimeout(cause)
            ? cause
            : reporter.error({ code: 'DESTROY_FAILED', headline, rows, cause }),
        );
      }
    }
  }

  /** Destroys the beans of a store, the latest first, and each after those that depend on it. */
  *destroyAll(store: Store, failures = this.failures): Routine {
    const ledger = this.ledgerOf(store);
    if (ledger.disposals.size === 0) return;
    const { links } = this.parts;
    let order =
      ledger === this.main
        ? links.teardownOrder(ledger.finished)
        : links.dependentsFirst(ledger.finished.toReversed(), true);
    if (this.last) order = links.postponed(order, this.last);
    for (let at = 0; (at = this.removeIdle(store, ledger, order, at)) < order.length; at++) {
      for (const disposal of ledger.latestFirst(order[at]!)) yield this.dispose(disposal, failures);
      store.remove(order[at]!);
    }
    if (ledger !== this.main) ledger.disposals.clear();
  }

  /** Destroys the prototype beans that destroy callbacks requested during teardown. */
  *destroyRest(): Routine {
    for (const left of this.main.disposals.values())
      for (const disposal of left) yield this.dispose(disposal);
    this.main.disposals.clear();
  }

  /** Destroys the instance of a failed bean: at once or, if it was already injected, after its dependents. */
  *discard(task: Task, disposal: Disposal, build?: Build): Routine {
    if (build?.exposed) this.keep(build.store, disposal);
    else yield this.cleanUp(task, this.dispose(disposal));
  }

  /** Runs the clean-up of a failed bean. A synchronous caller gets its error without waiting for the clean-up. */
  *cleanUp(task: Task, work: Routine): Routine {
    const cleaning = this.parts.tasks.start(() => work);
    if (cleaning.state === 'running' && !task.synchronous) yield cleaning.ended();
  }

  /**
   * Destroys an instance whose factory or init callback timed out. Failures are dropped, as the timeout was reported.
   */
  disposeLate(disposal: Disposal): void {
    new Run().start(this.dispose(disposal, []));
  }

  /**
   * Removes beans from the store, from `order[from]` up to the first with destroy callbacks, and returns that index.
   */
  private removeIdle(
    store: Store,
    { disposals }: Ledger,
    order: readonly Node[],
    from: number,
  ): number {
    let at = from;
    for (; at < order.length && !disposals.has(order[at]!); at++) store.remove(order[at]!);
    return at;
  }

  private ledgerOf(store: Store): Ledger {
    if (store === this.parts.store) return this.main;
    let ledger = (this.scoped ??= new WeakMap()).get(store);
    if (!ledger) this.scoped.set(store, (ledger = new Ledger()));
    return ledger;
  }
}
