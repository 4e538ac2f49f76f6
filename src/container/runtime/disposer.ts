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

/** What is left to destroy in one store. */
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

/** Knows what is left to destroy, and destroys it. */
export class Disposer {
  /** The context's own ledger. It also has the beans of scopes, in case those are open when it closes. */
  private readonly main = new Ledger();
  private readonly failures: BeanError[] = [];
  private scoped: WeakMap<Store, Ledger> | undefined;
  /** Every instance that was handed out and is not a singleton. */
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

  /** Keeps a failure that had no caller to go to, for `close()` to report. */
  report(failure: BeanError): void {
    this.failures.push(failure);
  }

  takeFailures(): BeanError[] {
    return this.failures.splice(0);
  }

  /** Notes a singleton that has no destroy callback. It still has its turn in the order of teardown. */
  finished(node: Node): void {
    this.main.finished.push(node);
  }

  /** Notes an initialised instance, for whoever is to destroy it. A prototype has no `store`. */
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

  /** Has a bean, and so what it depends on, destroyed after all others. */
  destroyLast(node: Node): void {
    (this.last ??= new Set()).add(node);
  }

  /** How to destroy an object, if it is a prototype or a scoped bean of this context. */
  transient(object: unknown): Disposal | undefined {
    return this.transients?.get(object as object);
  }

  /** Takes a bean's instances out of a store's ledger, and gives them, the latest first. */
  withdraw(store: Store, node: Node): readonly Disposal[] {
    const ledger = this.ledgerOf(store);
    const disposals = ledger.latestFirst(node);
    ledger.disposals.get(node)?.clear();
    return disposals;
  }

  /** Runs the destroy callbacks of an instance. A failure goes to `failures` and stops no other. */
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

  /** Destroys the prototypes that destroy callbacks asked for. */
  *destroyRest(): Routine {
    for (const left of this.main.disposals.values())
      for (const disposal of left) yield this.dispose(disposal);
    this.main.disposals.clear();
  }

  /** Destroys an object that will never be a bean: at once, or after the beans that already have it. */
  *discard(task: Task, disposal: Disposal, build?: Build): Routine {
    if (build?.exposed) this.keep(build.store, disposal);
    else yield this.cleanUp(task, this.dispose(disposal));
  }

  /** Cleans up after a bean that failed. A caller that cannot wait gets its error at once. */
  *cleanUp(task: Task, work: Routine): Routine {
    const cleaning = this.parts.tasks.start(() => work);
    if (cleaning.state === 'running' && !task.synchronous) yield cleaning.ended();
  }

  /** Destroys an instance whose callback outlasted its limit. That timeout is the error that was reported. */
  disposeLate(disposal: Disposal): void {
    new Run().start(this.dispose(disposal, []));
  }

  /** Takes beans out of a store, from a position on, and gives that of the first that has callbacks. */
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
