// Fails a test whose added override resembles a real bean, if nothing has fetched or called the override.
import type { BeanError } from '../errors/bean-error.js';
import type { Runtime } from '../runtime/runtime.js';
import { isMethod, propertiesOf, withMetadataOf } from '../support/methods.js';
import { ignore, isObject, type Callable } from '../support/values.js';
import type { Node } from '../wiring/graph.js';
import { isMock } from './mocks/inert-object.js';
import { wasCalled } from './mocks/mock.js';

/** Begins to watch the overrides of a started context. The function that it returns ends that, and gives the failures. */
export function watchSuspects({ plan, suspects, store, reporter }: Runtime): () => BeanError[] {
  const called = new Set<Node>();
  const stops = suspects
    .unfetched()
    .map(({ unused: { node } }) => onCall(store.get(node), () => called.add(node)));
  // A prototype that is built later may turn out to be a look-alike, and the store is empty after the close.
  const instances = new Map(plan.unused.map(({ node }) => [node, store.get(node)]));
  return () => {
    for (const stop of stops) stop();
    return suspects
      .unfetched()
      .filter(({ unused: { node } }) => !called.has(node) && !wasCalled(instances.get(node)))
      .map(({ problem }) => reporter.error(problem));
  };
}

/** Reports each call of a method of a hand-written fake, until the function that it returns is called. A mock has a record of its own. */
function onCall(fake: unknown, report: () => unknown): () => void {
  if (!isObject(fake) || isMock(fake)) return ignore;
  const apply = (method: Callable, self: unknown, args: unknown[]): unknown => {
    report();
    return Reflect.apply(method, self, args);
  };
  const stops = [...propertiesOf(fake)].flatMap(([key, descriptor]) => {
    if (!isMethod(key, descriptor.value)) return [];
    const isOwn = Object.hasOwn(fake, key);
    const value = withMetadataOf(descriptor.value, new Proxy(descriptor.value, { apply }));
    Reflect.defineProperty(
      fake,
      key,
      isOwn ? { value } : { value, writable: true, configurable: true },
    );
    return (): unknown =>
      fake[key] === value &&
      (isOwn ? Reflect.defineProperty(fake, key, descriptor) : Reflect.deleteProperty(fake, key));
  });
  return () => stops.forEach((stop) => stop());
}
