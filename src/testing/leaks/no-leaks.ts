import { checkOptions, is, rule } from '../../support/errors/options.js';
import { ignore } from '../../support/values.js';
import type { Fixture, InternalSetup } from '../fixture.js';
import type { NoLeaksOptions } from './options.js';

const LEAKS = Symbol.for('beanbed.leaks.v2');
const A_DURATION = rule(
  'a finite number of milliseconds, 0 or more',
  (value) => Number.isFinite(value) && (value as number) >= 0,
);

/**
 * Fails a test whose beans leave a timer, server, socket, watcher, message port, worker or child
 * process open after teardown, and names the bean and the line that opened it.
 */
export function noLeaks(options: NoLeaksOptions = {}): Fixture<void> {
  checkOptions('noLeaks()', options, { allow: is.function, wait: A_DURATION });
  const given = { ...options };
  return {
    async prepare(test: InternalSetup) {
      const { watchOf } = await import('./watch.js');
      const watch = watchOf(test, 'noLeaks');
      test.once(LEAKS, () => watch.lookForLeaks()).push(given);
      return ignore;
    },
  };
}
