import type { Listener } from '../definition/definition.js';
import { compareOrder } from '../definition/extensions.js';
import { classOf } from '../definition/key.js';
import { messageOf, type BeanError } from '../errors/bean-error.js';
import { invalidOption } from '../errors/options.js';
import { invoke, isAwaitable, read } from '../runtime/members.js';
import { isTimeout } from '../runtime/reporter.js';
import type { Runtime } from '../runtime/runtime.js';
import { ABSENT } from '../runtime/store.js';
import type { Task } from '../runtime/tasks.js';
import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import { isInstance, type EventOptions } from './events.js';

/** One event on its way to one listener. */
interface Delivery {
  readonly event: unknown;
  readonly node: Node;
  readonly listener: Listener;
  /** The calls that the event has led to so far. Two beans may be one object, which hears it once. */
  readonly made: { readonly bean: unknown; readonly node: Node; readonly key: PropertyKey }[];
}

function listenersOf({ instantiator, parent }: Runtime, node: Node): readonly Listener[] {
  const { recipe } = node.definition;
  if (recipe.kind === 'inherited')
    return listenersOf(parent!, parent!.plan.registry.named(recipe.name)!);
  return instantiator.productListeners?.get(node) ?? node.members.listeners;
}

function labelOf({ member }: Listener): string {
  return `@EventListener ${String(member.key)}()`;
}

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

  /** Publishes an event. With `awaited`, the task that it gives waits for each listener. */
  publish(event: unknown, awaited: boolean): Task | undefined {
    const { phase, tasks, disposer } = this.runtime;
    phase.requireOpen('publish an event');
    if (event === undefined || event === null)
      throw invalidOption(`Cannot publish ${event}. Pass an event object.`);
    // A listener may not be initialised yet, or may be waiting for the very bean that publishes.
    if (phase.stage === 'starting') return void this.held.push(event);
    let detached = false;
    const task = tasks.start((self) =>
      this.deliverAll(self, this.deliveriesOf(event), awaited, (delivery, error) => {
        if (!detached) throw error;
        disposer.report(this.failure(delivery, error));
      }),
    );
    if (awaited) return task;
    if (task.state === 'running') detached = true;
    else task.result();
    return undefined;
  }

  /** Delivers the events that were held during the start, then `started`. */
  *announceStart(task: Task, started: object, mayBuild: boolean): Routine {
    const fail = (delivery: Delivery, error: unknown): never => {
      throw this.failure(delivery, error);
    };
    for (const event of this.held.splice(0))
      yield this.deliverAll(task, this.deliveriesOf(event), true, fail);
    const hears = (node: Node): boolean => this.hearsLifecycle(node, mayBuild);
    yield this.deliverAll(task, this.deliveriesOf(started), true, fail, hears);
  }

  /** Delivers `closed`. A failure stops no other listener. */
  announceClose(task: Task, closed: object): Routine {
    return this.deliverAll(
      task,
      this.deliveriesOf(closed),
      true,
      (delivery, error) => this.runtime.disposer.report(this.failure(delivery, error)),
      (node) => this.hearsLifecycle(node, false),
    );
  }

  // A shared bean that stops on ContextClosedEvent must not hear each test's context close.
  private hearsLifecycle(node: Node, mayBuild: boolean): boolean {
    if (node.definition.recipe.kind === 'inherited') return false;
    return (mayBuild && !node.scope) || this.runtime.store.get(node) !== ABSENT;
  }

  private listeningNodes(): readonly Node[] {
    const { plan, instantiator, parent } = this.runtime;
    return (instantiator.productListeners ?? parent) ? plan.nodes : plan.listening;
  }

  private deliveriesOf(event: unknown): Delivery[] {
    const made: Delivery['made'] = [];
    const orderOf = ({ node, listener }: Delivery): number | undefined =>
      listener.order ?? node.definition.order;
    return this.listeningNodes()
      .flatMap((node) =>
        listenersOf(this.runtime, node).map((listener) => ({ event, node, listener, made })),
      )
      .filter(({ listener }) => listener.events.some((type) => isInstance(event, type)))
      .sort((a, b) => compareOrder(orderOf(a), orderOf(b)));
  }

  private *deliverAll(
    task: Task,
    deliveries: readonly Delivery[],
    awaited: boolean,
    onError: (delivery: Delivery, error: unknown) => void,
    hears?: (node: Node) => boolean,
  ): Routine {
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

  private *deliver(task: Task, delivery: Delivery, awaited: boolean): Routine {
    const { store, phase, resolver, plan, processors, calls } = this.runtime;
    const { node, listener, event, made } = delivery;
    const { member } = listener;
    let bean = store.get(node);
    if (bean === ABSENT) {
      if (!phase.active) return;
      resolver.check(plan.request(node.definition.name), 0);
      bean = yield resolver.obtain(task, { node, edge: undefined, up: undefined }, NONE);
    }
    if (bean === null) return;
    // A proxy has no #private methods.
    if (member.access) bean = processors.originalOf(bean);
    // A stand-in need not have every method of the class that it stands in for.
    const isStandIn = node.replacedBy && node.definition.recipe.kind !== 'class';
    if (isStandIn && (member.access || typeof read(bean, member) !== 'function')) return;
    if (made.some((call) => call.bean === bean && call.node !== node && call.key === member.key))
      return;
    made.push({ bean, node, key: member.key });

    const call = (): unknown => this.handled(event, () => invoke(bean, member, [event]));
    const run = (): unknown =>
      this.options.eventExecutor && !listener.immediate ? this.execute(delivery, call) : call();
    const result = awaited ? task.callOut(run) : run();
    if (!isAwaitable(result)) return;
    if (awaited) yield calls.withinLimit(result, node, labelOf(listener));
    else this.watch(delivery, result);
  }

  private handled(event: unknown, call: () => unknown): unknown {
    const { eventErrorHandler } = this.options;
    if (!eventErrorHandler) return call();
    const handle = (error: unknown): unknown => eventErrorHandler(error, event);
    try {
      const result = call();
      return isAwaitable(result) ? result.then(undefined, handle) : result;
    } catch (error) {
      return handle(error);
    }
  }

  // An executor that drops what the call gives, such as setTimeout, must not leave an error unhandled.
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

  /** Has `close()` wait for a listener that its publisher does not wait for. */
  private watch(delivery: Delivery, work: PromiseLike<unknown>): void {
    const { tasks, calls, disposer, phase } = this.runtime;
    const ended = calls
      .withinLimit(work, delivery.node, labelOf(delivery.listener))
      .catch((error: unknown) => disposer.report(this.failure(delivery, error)))
      .finally(phase.listening());
    tasks.start(function* (): Routine {
      yield ended;
    });
  }

  private failure({ node, listener, event }: Delivery, cause: unknown): BeanError {
    if (isTimeout(cause)) return cause;
    const method = `${node.definition.name}.${String(listener.member.key)}()`;
    return this.runtime.reporter.error({
      code: 'LISTENER_FAILED',
      headline: `The listener ${method} failed on ${classOf(event)?.name ?? 'an event'}: ${messageOf(cause)}`,
      rows: [beanRow('declared', node)],
      cause,
    });
  }
}
