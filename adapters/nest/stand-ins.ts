import { Inject } from '@nestjs/common';
import type { Class } from '../../src/definition/key.js';
import { isMethod, propertiesOf, withMetadataOf } from '../../src/support/methods.js';
import { isObject, type Callable } from '../../src/support/values.js';
import { wrapperOf } from '../../src/testing/spies/wrapper.js';
import { marksOn } from './decorated.js';

type Methods = Record<PropertyKey, Callable>;

/** A function with the name and the metadata of a method. */
function likeMethod(real: Callable, method: Callable): Callable {
  return withMetadataOf(real, Object.defineProperty(method, 'name', { value: real.name }));
}

/** An object with the routes and handlers of a class, which `replacement` answers. */
export function frontFor(type: Class, replacement: object): object {
  const prototype = Object.create(type.prototype as object) as Methods;
  const routes = marksOn(type).methods;
  for (const [key, descriptor] of propertiesOf(type.prototype as object)) {
    const real: unknown = descriptor.value;
    if (!isMethod(key, real)) continue;
    // Nest calls handleConnection() and the like if the class has them, and a replacement need not.
    const isOptional = !routes.includes(String(key));
    prototype[key] = likeMethod(real, (...args) =>
      isOptional && !(replacement as Methods)[key]
        ? undefined
        : (replacement as Methods)[key]!(...args),
    );
  }
  return new Proxy(Object.create(prototype) as Methods, {
    get(front, key): unknown {
      if (key in prototype && typeof prototype[key] === 'function') return front[key];
      const value: unknown = key in replacement ? Reflect.get(replacement, key) : undefined;
      return isMethod(key, value) ? value.bind(replacement) : value;
    },
    // Nest assigns the fields of @WebSocketServer() and @Client().
    set: (_, key, value) => Reflect.set(replacement, key, value) || true,
  });
}

/**
 * Lets a spy hear the calls of a library that takes decorated methods from an instance's prototype,
 * as GraphQL and gateways do. The instance gets a prototype in between, on which they are the spies.
 */
export function exposeSpies(instance: unknown): void {
  if (!isObject(instance) || wrapperOf(instance)) return;
  const prototype = Reflect.getPrototypeOf(instance) as Methods | null;
  if (!prototype || exposed.has(prototype)) return;
  const spies = marksOn(prototype.constructor as Class).methods.flatMap((key) => {
    const value: unknown = Reflect.getOwnPropertyDescriptor(instance, key)?.value;
    return wrapperOf(value) ? [[key, { value, writable: true, configurable: true }] as const] : [];
  });
  if (spies.length === 0) return;
  const members = { ...Object.getOwnPropertyDescriptors(prototype), ...Object.fromEntries(spies) };
  const between = Object.create(prototype, members) as object;
  exposed.add(between);
  Reflect.setPrototypeOf(instance, between);
}

const exposed = new WeakSet<object>();

/** A middleware class that passes each request to the provider of a token. */
export function middlewareFront(type: Class, token: symbol): Class {
  class Front {
    constructor(private readonly target: Methods) {}

    use(...args: unknown[]): unknown {
      return this.target.use!(...args);
    }
  }
  Inject(token)(Front, undefined, 0);
  return Object.defineProperty(Front, 'name', { value: type.name });
}
