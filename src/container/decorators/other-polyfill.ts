// reflect-metadata hands over to a polyfill that was loaded before it, and fails with a bare TypeError
// at the first use if that one cannot list keys. This runs first, and puts an explanation in that gap.
import { BeanError } from '../../support/errors/bean-error.js';

if ('defineMetadata' in Reflect && !('getOwnMetadataKeys' in Reflect)) {
  Reflect.set(Reflect, 'getOwnMetadataKeys', (): never => {
    throw new BeanError(
      'INVALID_DEFINITION',
      "A partial Reflect metadata polyfill, such as @abraham/reflection, was loaded before beanbed, whose reflect-metadata cannot work on top of it. Import 'reflect-metadata' in its place, or import 'beanbed' before it.",
    );
  });
}
