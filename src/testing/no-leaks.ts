import { invalidOption } from '../errors/options.js';
import { ignore } from '../support/values.js';
import type { Fixture, OwnSetup } from './fixture.js';

const LEAKS = Symbol.for('beanbed.leaks.v1');

/**
 * Fails a test whose beans leave a timer, server, socket, watcher or child process open after
 * teardown, and names the bean and the line that opened it.
 */
export function noLeaks(): Fixture<void>;
export function noLeaks(...given: unknown[]): Fixture<void> {
  if (given.length > 0) throw invalidOption('noLeaks() takes no arguments.');
  return {
    async prepare(test: OwnSetup) {
      const { watchOf } = await import('./leaks/watch.js');
      const watch = watchOf(test, 'noLeaks');
      test.once(LEAKS, () => watch.lookForLeaks());
      return ignore;
    },
  };
}
