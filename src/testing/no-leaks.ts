import { BeanError } from '../errors/bean-error.js';
import { invalidOption } from '../errors/options.js';
import { ignore } from '../support/values.js';
import type { Fixture, OwnSetup } from './fixture.js';

const WATCH = Symbol.for('beanbed.leaks.v1');

/**
 * Fails a test whose beans leave a timer, server, socket, watcher or child process open after
 * teardown, and names the bean and the line that opened it.
 */
export function noLeaks(): Fixture<void>;
export function noLeaks(...given: unknown[]): Fixture<void> {
  if (given.length > 0) throw invalidOption('noLeaks() takes no arguments.');
  return {
    async prepare(test: OwnSetup) {
      if (!test.observe) {
        throw new BeanError(
          'FIXTURE_FAILED',
          `The fixture "${test.name}" gave noLeaks() a setup of its own making. Pass on the one that prepare() was given.`,
        );
      }
      const { watchForLeaks } = await import('./leaks/watch.js');
      test.once(WATCH, () => test.observe!(watchForLeaks(test.name)));
      return ignore;
    },
  };
}
