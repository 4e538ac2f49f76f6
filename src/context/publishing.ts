import type { Listener } from '../definition/definition.js';
import { compareOrder } from '../definition/extensions.js';
import { classOf, isErased, type Class } from '../definition/key.js';
import { BeanError, messageOf } from '../errors/bean-error.js';
import { invalidOption } from '../errors/options.js';
import type { Routine } from '../support/routine.js';
import { isThenable, NONE, type Indexable } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import { invoke, read } from './callbacks.js';
import { ABSENT, type Container } from './container.js';
import { obtain } from './creation.js';
import { ContextClosedEvent, ContextStartedEvent } from './events.js';
import { checkEdge } from './requests.js';
import type { Task } from './task.js';
import { isTimeout, withinLimit } from './time-limit.js';

interface Subscription {
  readonly node: Node;
  readonly listener: Listener;
}

/** Publishes an event. With `awaited`, the task that it gives waits for each listener. */
export function publish(container: Container, event: unknown, awaited: boolean): Task | undefined {
  container.requireOpen('publish an event');
  if (event === undefined || event === null)
    throw invalidOption(`Cannot publish ${event}. Pass an event object.`);
  // A listener may not be initialised yet, or may be waiting for the very bean that publishes.
  if (container.state === 'starting') return void container.heldEvents.push(event);
  let detached = false;
  const task = container.tasks.start(function* (self): Routine {
    for (const subscription of subscriptionsFor(container, event)) {
      try {
        yield notify(container, self, subscription, event, awaited);
      } catch (error) {
        if (!detached) throw error;
        container.failures.push(listenerFailed(container, subscription, event, error));
      }
    }
  });
  if (awaited) return task;
  if (task.state === 'running') detached = true;
  else task.result();
  return undefined;
}

/** Delivers the events that were held during start-up, then `ContextStartedEvent`. */
export function* announceStart(container: Container, task: Task): Routine {
  const started = new ContextStartedEvent(container.context);
  for (const event of [...container.heldEvents.splice(0), started]) {
    for (const subscription of subscriptionsFor(container, event)) {
      if (
        event === started &&
        !hearsLifecycle(container, subscription.node, !container.settings.lazy)
      )
        continue;
      try {
        yield notify(container, task, subscription, event, true);
      } catch (error) {
        throw listenerFailed(container, subscription, event, error);
      }
    }
  }
}

/** Delivers `ContextClosedEvent`. A failure stops no other listener. */
export function* announceClose(container: Container, task: Task): Routine {
  const event = new ContextClosedEvent(container.context);
  for (const subscription of subscriptionsFor(container, event)) {
    if (!hearsLifecycle(container, subscription.node, false)) continue;
    try {
      yield notify(container, task, subscription, event, true);
    } catch (error) {
      container.failures.push(listenerFailed(container, subscription, event, error));
    }
  }
}

// A shared bean that stops on ContextClosedEvent must not hear each test's context close.
function hearsLifecycle({ singletons }: Container, node: Node, mayBuild: boolean): boolean {
  return (
    node.definition.recipe.kind !== 'inherited' &&
    ((mayBuild && !node.scope) || singletons[node.id] !== ABSENT)
  );
}

function subscriptionsFor(container: Container, event: unknown): Subscription[] {
  const { plan, existingNotes, parent } = container;
  const nodes = existingNotes?.productListeners.size || parent ? plan.nodes : plan.listening;
  if (nodes.length === 0) return [];
  const orderOf = ({ node, listener }: Subscription): number | undefined =>
    listener.order ?? node.definition.order;
  return nodes
    .flatMap((node) => listenersOf(container, node).map((listener) => ({ node, listener })))
    .filter(({ listener }) => listener.events.some((type) => isInstance(event, type)))
    .sort((a, b) => compareOrder(orderOf(a), orderOf(b)));
}

function listenersOf({ existingNotes, parent }: Container, node: Node): readonly Listener[] {
  const { recipe } = node.definition;
  if (recipe.kind === 'inherited')
    return listenersOf(parent!, parent!.plan.registry.named(recipe.name)!);
  return existingNotes?.productListeners.get(node) ?? node.members.listeners;
}

/** `instanceof`, which also holds across module formats and for `Object` across realms. */
export function isInstance(event: unknown, type: Class): boolean {
  if (Object(event) instanceof type || (type.name === 'Object' && isErased(type))) return true;
  const nameOf = (of: unknown): unknown => (of as Indexable | undefined)?.['~event'];
  return Object.hasOwn(type, '~event') && nameOf(type) === nameOf(classOf(event));
}

function* notify(
  container: Container,
  task: Task,
  subscription: Subscription,
  event: unknown,
  awaited: boolean,
): Routine {
  const { node, listener } = subscription;
  const { state, singletons, settings, plan } = container;
  let bean = singletons[node.id];
  if (bean === ABSENT) {
    if (state !== 'running') return;
    checkEdge(container, plan.request(node.definition.name), 0);
    bean = yield obtain(container, task, { node, edge: undefined, up: undefined }, NONE);
  }
  // A proxy has no #private methods.
  if (listener.member.access) bean = container.notes.originals.get(bean as object) ?? bean;
  // A stand-in need not have every method of the class that it stands in for.
  if (
    node.replacedBy &&
    (listener.member.access || typeof read(bean, listener.member) !== 'function')
  ) {
    if (node.definition.recipe.kind !== 'class') return;
  }

  const { eventExecutor, eventErrorHandler } = settings;
  const call = (): unknown => {
    if (!eventErrorHandler) return invoke(bean, listener.member, [event]);
    const handle = (error: unknown): unknown => eventErrorHandler(error, event);
    try {
      const result = invoke(bean, listener.member, [event]);
      return isThenable(result) ? result.then(undefined, handle) : result;
    } catch (error) {
      return handle(error);
    }
  };
  const result =
    eventExecutor && !listener.immediate ? execute(container, subscription, event, call) : call();
  if (!isThenable(result)) return;
  if (awaited) yield withinLimit(container, result, node, labelOf(listener));
  else watch(container, subscription, event, result);
}

// An executor that drops what the call gives, such as setTimeout, must not leave an error unhandled.
function execute(
  container: Container,
  subscription: Subscription,
  event: unknown,
  call: () => unknown,
): unknown {
  let dropped = false;
  let early: unknown;
  const result = container.settings.eventExecutor!(() => {
    if (!dropped) return (early = call());
    if (container.state === 'closed') return undefined;
    const late = (async (): Promise<unknown> => call())();
    watch(container, subscription, event, late);
    return undefined;
  }, event);
  dropped = !isThenable(result);
  return dropped ? early : result;
}

function watch(
  container: Container,
  subscription: Subscription,
  event: unknown,
  work: PromiseLike<unknown>,
): void {
  container.tasks.start(function* (): Routine {
    try {
      yield withinLimit(container, work, subscription.node, labelOf(subscription.listener));
    } catch (error) {
      container.failures.push(listenerFailed(container, subscription, event, error));
    }
  });
}

function labelOf({ member }: Listener): string {
  return `@EventListener ${String(member.key)}()`;
}

function listenerFailed(
  container: Container,
  { node, listener }: Subscription,
  event: unknown,
  cause: unknown,
): BeanError {
  if (isTimeout(cause)) return cause;
  const method = `${node.definition.name}.${String(listener.member.key)}()`;
  return container.error({
    code: 'LISTENER_FAILED',
    headline: `The listener ${method} failed on ${classOf(event)?.name ?? 'an event'}: ${messageOf(cause)}`,
    rows: [beanRow('declared', node)],
    cause,
  });
}
