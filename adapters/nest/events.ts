import { isObject, type Callable } from '../../src/support/values.js';
import type { Graph } from './graph/graph.js';
import type { TestContainer } from './internals.js';
import { typeOf, type ProviderNode } from './graph/model.js';
import type { Plan } from './plan/plan.js';

/** For each method that publishes, the events among its arguments. */
type Publishers = Record<string, (args: unknown[]) => unknown[]>;

// An event without a payload is recorded as its name.
const payloadOf = ([name, ...values]: unknown[]): unknown[] => [
  values.length > 0 ? values[0] : name,
];
const EMITTER: Publishers = { emit: payloadOf, emitAsync: payloadOf };
const EVENT_BUS: Publishers = {
  publish: ([event]) => [event],
  publishAll: ([events]) => (events ?? []) as unknown[],
};

function publishersOf(node: ProviderNode): Publishers | undefined {
  const prototype = (node.providerKind !== 'alias' && typeOf(node)?.prototype) as
    object | undefined;
  if (!prototype) return undefined;
  if ('emitAsync' in prototype && 'onAny' in prototype) return EMITTER;
  return 'publishAll' in prototype && 'registerSagas' in prototype ? EVENT_BUS : undefined;
}

function publishesEvents(_: Graph, node: ProviderNode): boolean {
  return publishersOf(node) !== undefined;
}

/** Reports what each `EventEmitter2` and CQRS `EventBus` publishes, until the function that it returns is called. */
export function recordEventsOf(
  { wiring }: Plan,
  testContainer: TestContainer,
  recorders: readonly ((event: unknown) => void)[],
): () => void {
  const record = (event: unknown): void => recorders.forEach((it) => it(event));
  const built = wiring.graph
    .select(publishesEvents)
    .map((node) => [testContainer.singleton(node)?.[0], node] as const);
  const stops = Array.from(new Map(built), ([instance, node]) => tapEvents(node, instance, record));
  return () => stops.forEach((stop) => stop());
}

// The methods are patched, since a listener would change what `emit()` returns, and a custom publisher would bypass it.
function tapEvents(
  node: ProviderNode,
  instance: unknown,
  record: (event: unknown) => void,
): () => void {
  if (!isObject(instance)) return () => {};
  let isOn = true;
  const undo = Object.entries(publishersOf(node)!).map(([name, eventsIn]) => {
    const [method, own] = [instance[name], Reflect.getOwnPropertyDescriptor(instance, name)];
    if (typeof method !== 'function') return undefined;
    const apply = (target: Callable, self: unknown, args: unknown[]): unknown => {
      for (const event of isOn ? eventsIn(args) : []) record(event);
      return Reflect.apply(target, self, args);
    };
    const tap = new Proxy(method as Callable, { apply });
    Reflect.defineProperty(instance, name, { value: tap, writable: true, configurable: true });
    return (): void => {
      if (Reflect.getOwnPropertyDescriptor(instance, name)?.value !== tap) return;
      if (own) Reflect.defineProperty(instance, name, own);
      else Reflect.deleteProperty(instance, name);
    };
  });
  return () => {
    isOn = false;
    for (const step of undo) step?.();
  };
}
