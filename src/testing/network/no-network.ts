import { checkOptions, is, rule } from '../../support/errors/options.js';
import { ignore } from '../../support/values.js';
import type { Fixture, InternalSetup } from '../fixture.js';

/** The options of `noNetwork`. */
interface NoNetworkOptions {
  /** What beans may connect to: `'host:port'`, `'host'` for each of its ports, or the path of a socket. */
  allow?: readonly string[];
}

const ADDRESSES = rule(
  'an array such as ["127.0.0.1:5432"], without a scheme',
  (value) =>
    Array.isArray(value) &&
    value.every((it) => is.name.accepts(it) && !(it as string).includes('://')),
);
const GUARD = Symbol.for('beanbed.network.v1');

/**
 * Stops each connection that one of a test's beans opens, and fails the test even if the bean
 * swallows the error. The servers of the same context stay within reach.
 */
export function noNetwork(options: NoNetworkOptions = {}): Fixture<void> {
  checkOptions('noNetwork()', options, { allow: ADDRESSES });
  const allow = [...(options.allow ?? [])];
  return {
    async prepare(test: InternalSetup) {
      const { guardNetwork } = await import('./guard.js');
      test.once(GUARD, () => guardNetwork(test)).push(...allow);
      return ignore;
    },
  };
}
