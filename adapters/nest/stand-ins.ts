import { Inject } from '@nestjs/common';
import type { Class } from '../../src/definition/key.js';
import { isMethod, propertiesOf, withMetadataOf } from '../../src/support/methods.js';
import type { Callable } from '../../src/support/values.js';

type Methods = Record<PropertyKey, Callable>;

/** A class as Nest and its libraries see it, whose instances `traps` make. */
export function standInFor(type: Class, traps: ProxyHandler<Class>): Class {
  // Metadata is kept by identity, and looked for along the prototypes.
  return withMetadataOf(type, new Proxy(type, { ...traps, getPrototypeOf: () => type }));
}

/** An object with the routes of a controller, which `replacement` answers. */
export function controllerFront(type: Class, replacement: unknown): object {
  const front = Object.create(type.prototype as object) as Methods;
  for (const [key, descriptor] of propertiesOf(type.prototype as object)) {
    const real: unknown = descriptor.value;
    if (!isMethod(key, real)) continue;
    const method = (...args: unknown[]): unknown => (replacement as Methods)[key]!(...args);
    front[key] = withMetadataOf(real, Object.defineProperty(method, 'name', { value: real.name }));
  }
  return front;
}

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
