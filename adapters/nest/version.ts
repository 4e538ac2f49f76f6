import { BeanError, messageOf } from '../../src/errors/bean-error.js';
import { callerFile } from '../../src/errors/site.js';

function installedVersion(): string {
  try {
    const load = process.getBuiltinModule('module').createRequire(callerFile(installedVersion)!);
    return (load('@nestjs/core/package.json') as { version: string }).version;
  } catch {
    return 'of an unknown version';
  }
}

/** The error for a Nest whose private parts are not as the adapter knows them. */
export function unsupported(difference: string, cause?: unknown): BeanError {
  return new BeanError(
    'UNSUPPORTED_VERSION',
    `beanbed/nest cannot drive Nest ${installedVersion()}, which ${difference}${cause ? `: ${messageOf(cause)}` : ''}.\n` +
      'It knows Nest 10, 11 and 12. Install one of them, with @nestjs/testing in the same version, or upgrade beanbed.',
    cause ? { cause } : {},
  );
}
