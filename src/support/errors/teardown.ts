import { BeanError } from './bean-error.js';
import { combineErrors, count } from './problem.js';

/** The error for failures during teardown. */
export function teardownError(headline: string, failures: readonly BeanError[]): BeanError {
  return combineErrors(
    `${headline}: ${count(failures.length, 'failure')}`,
    failures,
    'DESTROY_FAILED',
  );
}

/** Appends to a `BeanError` the failures of the clean-up that followed it. Other errors are returned unchanged. */
export function withCleanupFailures(error: unknown, failures: readonly BeanError[]): unknown {
  if (failures.length === 0 || !(error instanceof BeanError)) return error;
  const cleanup = teardownError('Cleaning up afterwards did not go well either', failures);
  return new BeanError(error.code, `${error.message}\n\n${cleanup.message}`, {
    cause: error.cause,
    problems: [...(error.problems ?? [error]), ...failures],
  });
}
