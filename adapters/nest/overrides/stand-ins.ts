import { Inject } from '@nestjs/common';
import type { Class } from '../../../src/container/definition/key.js';
import {
  isMethod,
  propertiesOf,
  proxyWithMetadata,
  withMetadataOf,
} from '../../../src/support/methods.js';
import { isObject, type Callable } from '../../../src/support/values.js';
import { wrapperOf } from '../../../src/testing/doubles/spies/wrapper.js';
import { metadataOn } from '../graph/decorated.js';

type Methods = Record<PropertyKey, Callable>;

/** A function with the name and the metadata of a method. */
function likeMethod(real: Callable, method: Callable): Callable {
  return withMetadataOf(real, Object.defineProperty(method, 'name', { value: real.name }));
}

/** An object with the routes and handlers of a class, which `replacement` answers. */
export function facadeFor(type: Class, replacement: object): object {
  const prototype = Object.create(type.prototype as object) as Methods;
  const routes = metadataOn(type).methods;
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
      if (key === 'constructor' || Object.hasOwn(prototype, key)) return front[key];
      const value: unknown = key in replacement ? Reflect.get(replacement, key) : undefined;
      return isMethod(key, value) ? value.bind(replacement) : value;
    },
    // Nest assigns the fields of @WebSocketServer() and @Client().
    set: (_, key, value) => Reflect.set(replacement, key, value) || true,
  });
}

/** A copy of a prototype that inherits from it, with other functions for the decorated methods that `swap` has. */
function withMethods(prototype: Methods, swap: (name: string) => unknown): object | undefined {
  const swapped = metadataOn(prototype.constructor as Class).methods.flatMap((name) => {
    const value = swap(name);
    return value ? [[name, { value, writable: true, configurable: true }] as const] : [];
  });
  if (swapped.length === 0) return undefined;
  const members = {
    ...Object.getOwnPropertyDescriptors(prototype),
    ...Object.fromEntries(swapped),
  };
  return Object.create(prototype, members) as object;
}

const exposed = new WeakSet<object>();

/**
 * Lets a spy hear the calls of a library that takes decorated methods from an instance's prototype,
 * as GraphQL and gateways do. The instance gets a prototype in between, on which they are the spies.
 */
export function exposeSpies(instance: unknown): void {
  if (!isObject(instance) || wrapperOf(instance) || exposed.has(instance)) return;
  const prototype = Reflect.getPrototypeOf(instance) as Methods | null;
  const between =
    prototype &&
    withMethods(prototype, (name) => {
      const value: unknown = Reflect.getOwnPropertyDescriptor(instance, name)?.value;
      return wrapperOf(value) && value;
    });
  if (between && Reflect.setPrototypeOf(instance, between)) exposed.add(instance);
}

/**
 * Has the decorated methods of a placeholder's prototype call those of whatever they are called on.
 * For a request-scoped provider, a library takes them from there and calls them on each instance.
 */
export function dispatchFrom(placeholder: object): void {
  const prototype = Reflect.getPrototypeOf(placeholder) as Methods;
  const between = withMethods(prototype, (name) =>
    likeMethod(prototype[name]!, function (...args) {
      const method = this === placeholder ? prototype[name] : (this as Methods)[name];
      return method!.apply(this, args);
    }),
  );
  if (between) Reflect.setPrototypeOf(placeholder, between);
}

/** A factory with the metadata of a class, for libraries to treat its product as they did an instance. */
export function factoryLike(type: Class, make: Callable, mock?: object): unknown {
  const stubs = mock && (Reflect.getPrototypeOf(mock) as Methods);
  const prototype = stubs && withMethods(type.prototype as Methods, (name) => stubs[name]);
  if (!prototype)
    return proxyWithMetadata(type, { apply: (_, __, args) => make(...(args as unknown[])) });
  // A library may take the methods from the class too, and a proxy of that could not give the stubs.
  const factory = Object.defineProperties(make.bind(undefined), {
    name: { value: type.name },
    prototype: { value: prototype },
    [Symbol.hasInstance]: { value: (it: unknown) => it instanceof type },
  });
  return withMetadataOf(type, Object.setPrototypeOf(factory, type) as object);
}

/** A middleware class that passes each request to the provider of a token. */
export function middlewareFacade(type: Class, token: symbol): Class {
  class Facade {
    constructor(private readonly target: Methods) {}

    use(...args: unknown[]): unknown {
      return this.target.use!(...args);
    }
  }
  Inject(token)(Facade, undefined, 0);
  return Object.defineProperty(Facade, 'name', { value: type.name });
}
