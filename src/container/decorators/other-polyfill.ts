// reflect-metadata delegates to any polyfill loaded before it, and throws a bare TypeError on first use if that
// polyfill lacks `getOwnMetadataKeys`. This file runs first and defines that function to throw a clear error.
import { BeanError } from '../../support/errors/bean-error.js';

if ('defineMetadata' in Reflect && !('getOwnMetadataKeys' in Reflect)) {
  Reflect.set(Reflect, 'getOwnMetadataKeys', (): never => {
    throw new BeanError(
      'INVALID_DEFINITION',
      "A partial Reflect metadata polyfill, such as @abraham/reflection, was loaded before beanbed, whose reflect-metadata cannot work on top of it. Import 'reflect-metadata' in its place, or import 'beanbed' before it.",
    );
  });
}
