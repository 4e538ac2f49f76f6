import { BeanError, messageOf } from '../../src/support/errors/bean-error.js';
import { versionOf } from '../../src/support/peers.js';

/** The error for a Nest whose private members are not as the adapter knows them. */
export function unsupported(difference: string, cause?: unknown): BeanError {
  return new BeanError(
    'UNSUPPORTED_VERSION',
    `beanbed/nest cannot drive Nest ${versionOf('@nestjs/core') ?? 'of an unknown version'}, which ${difference}${cause ? `: ${messageOf(cause)}` : ''}.\n` +
      'It knows Nest 10, 11 and 12. Install one of them, with @nestjs/testing in the same version, or upgrade beanbed.',
    cause ? { cause } : {},
  );
}
