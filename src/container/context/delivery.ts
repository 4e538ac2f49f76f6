import type { Listener } from '../definition/definition.js';
import { classOf } from '../definition/key.js';
import { messageOf, type BeanError } from '../../support/errors/bean-error.js';
import { invoke, isAwaitable } from '../runtime/members.js';
import { isTimeout } from '../runtime/reporter.js';
import type { Runtime } from '../runtime/runtime.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import { ListenerCall } from './event-chain.js';
import type { EventOptions, EventPublisher } from './events.js';

/** One event on its way to one listener. */
export interface Delivery {
  readonly event: unknown;
  readonly node: Node;
  readonly listener: Listener;
  /** The listener call that published the event, if any. */
  readonly cause: ListenerCall | undefined;
  /** The listener calls made for this event so far, so that an object registered as two beans gets it once. */
  readonly made: { readonly bean: unknown; readonly node: Node; readonly key: PropertyKey }[];
  /** The listener's bean, once it has been fetched. */
  bean?: unknown;
}

/** The listener methods of a bean, which may be inherited from a parent context. */
export function listenersOf({ instantiator, parent }: Runtime, node: Node): readonly Listener[] {
  const { recipe } = node.definition;
  if (recipe.kind === 'inherited')
    return listenersOf(parent!, parent!.plan.registry.named(recipe.name)!);
  return instantiator.productListeners?.get(node) ?? node.members.listeners;
}

function methodOf({ node, listener }: Delivery): string {
  return `${node.definition.name}.${String(listener.member.key)}()`;
}

/** Returns a function that calls the listener's method and, with `publishResult`, publishes its return value. */
export function listenerInvoker(
  runtime: Runtime,
  { node, listener, event }: Delivery,
  bean: unknown,
  awaited: boolean,
): () => unknown {
  const work = invoke.bind(undefined, bean, listener.member, [event]);
  return listener.publishResult ? () => publish(ownerOf(runtime, node), work(), awaited) : work;
}

/** Runs `work` as a `ListenerCall`, so that an endless chain of events can be detected. */
export function callListener(delivery: Delivery, work: () => unknown): unknown {
  const call = new ListenerCall(delivery.listener, methodOf(delivery), delivery.cause);
  let pending: Promise<unknown> | undefined;
  try {
    const result = call.isFollowed ? call.follow(work) : work();
    // Returns a derived promise, so that a rejection which no caller handles still counts as unhandled.
    return isAwaitable(result) ? (pending = Promise.resolve(result)).then() : result;
  } finally {
    call.leave(pending);
  }
}

/** Runs `call`, and passes any error or rejection to the context's `eventErrorHandler`. */
export function handled(
  handler: NonNullable<EventOptions['eventErrorHandler']>,
  event: unknown,
  call: () => unknown,
): unknown {
  const handle = (error: unknown): unknown => handler(error, event);
  try {
    const result = call();
    return isAwaitable(result) ? result.then(undefined, handle) : result;
  } catch (error) {
    return handle(error);
  }
}

/** The error to report for a failed listener when there is no publisher to throw to. */
export function failureOf({ reporter }: Runtime, delivery: Delivery, cause: unknown): BeanError {
  if (isTimeout(cause)) return cause;
  const event = classOf(delivery.event)?.name ?? 'an event';
  return reporter.error({
    code: 'LISTENER_FAILED',
    headline: `The listener ${methodOf(delivery)} failed on ${event}: ${messageOf(cause)}`,
    rows: [beanRow('declared', delivery.node)],
    cause,
  });
}

// A parent's bean publishes to the parent, as it would through an injected publisher.
function ownerOf(runtime: Runtime, { definition: { recipe } }: Node): EventPublisher {
  if (recipe.kind !== 'inherited') return runtime.context as EventPublisher;
  return ownerOf(runtime.parent!, runtime.parent!.plan.registry.named(recipe.name)!);
}

function publish(publisher: EventPublisher, result: unknown, awaited: boolean): unknown {
  if (isAwaitable(result))
    return Promise.resolve(result).then((value) => publish(publisher, value, awaited));
  const isList = Array.isArray(result) || result instanceof Set;
  const events = (isList ? [...(result as Iterable<unknown>)] : [result]).filter(
    (event) => event !== undefined && event !== null,
  );
  if (awaited && events.length > 0) return publishInTurn(publisher, events);
  for (const event of events) publisher.publishEvent(event);
  return undefined;
}

async function publishInTurn(publisher: EventPublisher, events: unknown[]): Promise<void> {
  for (const event of events) await publisher.publishEventAsync(event);
}
