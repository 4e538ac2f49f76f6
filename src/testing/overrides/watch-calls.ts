import { isMethod, propertiesOf, withMetadataOf } from '../../support/methods.js';
import { isObject, type Callable } from '../../support/values.js';
import { isMock } from '../doubles/mocks/handlers.js';
import { wasCalled } from '../doubles/mocks/mock.js';

/** Watches a mock or a hand-written fake. The returned function stops watching, and says if a method was called. */
export function watchCalls(fake: unknown): () => boolean {
  if (!isObject(fake) || isMock(fake)) return () => wasCalled(fake);
  // Calls to a function or a frozen object cannot be intercepted, so assume that it was used.
  if (typeof fake === 'function' || !Object.isExtensible(fake)) return () => true;
  let isCalled = false;
  const apply = (method: Callable, self: unknown, args: unknown[]): unknown => {
    isCalled = true;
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
  return () => {
    for (const stop of stops) stop();
    return isCalled;
  };
}
