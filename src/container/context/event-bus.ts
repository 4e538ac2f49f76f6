import { compareOrder } from '../definition/extensions.js';
import { invalidOption } from '../../support/errors/options.js';
import { isAwaitable, read } from '../runtime/members.js';
import { orderOf, ordersItself } from '../runtime/order.js';
import type { Runtime } from '../runtime/runtime.js';
import { ABSENT } from '../runtime/store.js';
import type { Task } from '../runtime/tasks.js';
import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import type { Node } from '../wiring/graph.js';
import {
  callListener,
  failureOf,
  handled,
  listenersOf,
  listenerInvoker,
  type Delivery,
} from './delivery.js';
import { isAlreadyReported, ListenerCall } from './event-chain.js';
import { isInstance, type EventOptions } from './events.js';

type OnError = (delivery: Delivery, error: unknown) => void;

/** Delivers a context's events to its listeners. */
export class EventBus {
  /** The events that were published before the singletons were ready. */
  private readonly held: unknown[] = [];

  constructor(
    private readonly runtime: Runtime,
    private readonly options: EventOptions,
  ) {}

  /** Whether any bean may be listening. */
  get isHeard(): boolean {
    return this.listeningNodes().length > 0;
  }

  /** Publishes an event. With `awaited`, returns a task that awaits each listener in turn. */
  publish(event: unknown, awaited: boolean): Task | undefined {
    const { phase, tasks } = this.runtime;
    phase.requireOpen('publish an event');
    if (event === undefined || event === null)
      throw invalidOption(`Cannot publish ${event}. Pass an event object.`);
    // Queued during start-up: a listener may not be initialised yet, or may be waiting for the publishing bean.
    if (phase.stage === 'starting') return void this.held.push(event);
    const deliveries = this.deliveriesOf(event, ListenerCall.publisher());
    let detached = false;
    const task = tasks.start((self) =>
      this.deliverAll(self, deliveries, awaited, (delivery, error) => {
        if (!detached) throw error;
        this.report(delivery, error);
      }),
    );
    if (awaited) return task;
    if (task.state === 'running') detached = true;
    else task.result();
    return undefined;
  }

  /** Delivers the events queued during start-up, then the `ContextStartedEvent`. */
  *announceStart(task: Task, started: object, mayBuild: boolean): Routine {
    const fail = (delivery: Delivery, error: unknown): never => {
      throw failureOf(this.runtime, delivery, error);
    };
    for (const event of this.held.splice(0))
      yield this.deliverAll(task, this.deliveriesOf(event), true, fail);
    const hears = (node: Node): boolean => this.hearsLifecycle(node, mayBuild);
    yield this.deliverAll(task, this.deliveriesOf(started), true, fail, hears);
  }

  /** Delivers the `ContextClosedEvent`. A listener that fails does not stop the others. */
  announceClose(task: Task, closed: object): Routine {
    return this.deliverAll(
      task,
      this.deliveriesOf(closed),
      true,
      (delivery, error) => this.report(delivery, error),
      (node) => this.hearsLifecycle(node, false),
    );
  }

  // A parent's beans get no lifecycle events, or a shared bean would stop each time a test's context closes.
  private hearsLifecycle(node: Node, mayBuild: boolean): boolean {
    if (node.definition.recipe.kind === 'inherited') return false;
    return (mayBuild && !node.scope) || this.runtime.store.get(node) !== ABSENT;
  }

  private listeningNodes(): readonly Node[] {
    const { plan, instantiator, parent } = this.runtime;
    return (instantiator.productListeners ?? parent) ? plan.nodes : plan.listening;
  }

  private deliveriesOf(event: unknown, cause?: ListenerCall): Delivery[] {
    const made: Delivery['made'] = [];
    return this.listeningNodes()
      .flatMap((node) =>
        listenersOf(this.runtime, node).map((listener) => ({ event, node, listener, cause, made })),
      )
      .filter(({ listener }) => listener.events.some((type) => isInstance(event, type)));
  }

  /** Sorts deliveries by order. A bean with `getOrder()` is instantiated first, and skipped if that fails. */
  private *sorted(
    task: Task,
    deliveries: readonly Delivery[],
    onError: OnError,
    hears?: (node: Node) => boolean,
  ): Routine<Delivery[]> {
    const orders = new Map<Delivery, number | undefined>();
    for (const delivery of deliveries) {
      const { node, listener } = delivery;
      let order = listener.order ?? node.definition.order;
      const asks = listener.order === undefined && ordersItself(node, this.runtime.store.get(node));
      if (asks && (!hears || hears(node))) {
        const done = this.runtime.phase.listening();
        try {
          delivery.bean = yield this.fetch(task, node);
          order = orderOf(node, delivery.bean);
        } catch (error) {
          onError(delivery, error);
          continue;
        } finally {
          done();
        }
      }
      orders.set(delivery, order);
    }
    return [...orders.keys()].sort((a, b) => compareOrder(orders.get(a), orders.get(b)));
  }

  /** Gets or creates a listener's bean. `null` if there is no instance to call. */
  private *fetch(task: Task, node: Node): Routine<unknown> {
    const { store, phase, resolver, plan } = this.runtime;
    const bean = store.get(node);
    if (bean !== ABSENT) return bean;
    if (!phase.active) return null;
    resolver.check(plan.request(node.definition.name), 0);
    return yield resolver.obtain(task, { node, edge: undefined, up: undefined }, NONE);
  }

  private *deliverAll(
    task: Task,
    deliveries: readonly Delivery[],
    awaited: boolean,
    onError: OnError,
    hears?: (node: Node) => boolean,
  ): Routine {
    if (deliveries.length > 1)
      deliveries = (yield this.sorted(task, deliveries, onError, hears)) as Delivery[];
    for (const delivery of deliveries) {
      if (hears && !hears(delivery.node)) continue;
      const done = this.runtime.phase.listening();
      try {
        yield this.deliver(task, delivery, awaited);
      } catch (error) {
        onError(delivery, error);
      } finally {
        done();
      }
    }
  }

  // Nested events stack this method's frames, so they are kept few and small to put off a stack overflow.
  private *deliver(task: Task, delivery: Delivery, awaited: boolean): Routine {
    delivery.bean ??= yield this.fetch(task, delivery.node);
    const run = this.callFor(delivery, awaited);
    const result = run && (awaited ? task.callUserCode(run) : run());
    if (!isAwaitable(result)) return;
    if (awaited) yield this.withinLimit(delivery, result);
    else this.watch(delivery, result);
  }

  private withinLimit({ node, listener }: Delivery, work: PromiseLike<unknown>): Promise<unknown> {
    const label = `@EventListener ${String(listener.member.key)}()`;
    return this.runtime.calls.withinLimit(work, node, label);
  }

  /** The function that invokes a listener, or `undefined` to skip it. Uses `bind`, which adds no stack frame. */
  private callFor(delivery: Delivery, awaited: boolean): (() => unknown) | undefined {
    const { node, listener, event, made } = delivery;
    const { member } = listener;
    if (delivery.bean === null) return;
    // A proxy has no #private methods.
    const bean = member.access ? this.runtime.processors.originalOf(delivery.bean) : delivery.bean;
    // A test double need not have every method of the class that it replaces.
    const isStandIn = node.replacedBy && node.definition.recipe.kind !== 'class';
    if (isStandIn && (member.access || typeof read(bean, member) !== 'function')) return;
    if (made.some((call) => call.bean === bean && call.node !== node && call.key === member.key))
      return;
    made.push({ bean, node, key: member.key });

    const { eventErrorHandler, eventExecutor } = this.options;
    const work = listenerInvoker(this.runtime, delivery, bean, awaited);
    const bare = callListener.bind(undefined, delivery, work);
    const call = eventErrorHandler ? handled.bind(undefined, eventErrorHandler, event, bare) : bare;
    return eventExecutor && !listener.immediate ? this.execute.bind(this, delivery, call) : call;
  }

  // An executor such as setTimeout discards the call's result, so the listener's errors are caught and reported here.
  private execute(delivery: Delivery, call: () => unknown): unknown {
    let dropped = false;
    let early: unknown;
    const result = this.options.eventExecutor!(() => {
      if (!dropped) return (early = call());
      if (this.runtime.phase.stage !== 'closed')
        this.watch(delivery, new Promise((resolve) => resolve(call())));
      return undefined;
    }, delivery.event);
    dropped = !isAwaitable(result);
    return dropped ? early : result;
  }

  /** Makes `close()` wait for an async listener that its publisher does not await, and reports its failure. */
  private watch(delivery: Delivery, work: PromiseLike<unknown>): void {
    const { tasks, phase } = this.runtime;
    const ended = this.withinLimit(delivery, work)
      .catch((error: unknown) => this.report(delivery, error))
      .finally(phase.listening());
    tasks.start(function* (): Routine {
      yield ended;
    });
  }

  private report(delivery: Delivery, error: unknown): void {
    if (isAlreadyReported(error)) return;
    this.runtime.disposer.report(failureOf(this.runtime, delivery, error));
  }
}
