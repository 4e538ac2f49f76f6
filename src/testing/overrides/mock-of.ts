import { A_KEY_OR_SYMBOL, labelOf, type Key } from '../../container/definition/key.js';
import { checkValue } from '../../support/errors/options.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Application } from '../driver.js';

/** Creates a test's `mockOf` function, for any driver. `automatic` holds the mocks made by `autoMock`, by key. */
export function mockOfFor(
  application: Application,
  automatic: ReadonlyMap<Key, unknown>,
): (key: Key) => unknown {
  return function mockOf(key) {
    checkValue('The key of mockOf()', key, A_KEY_OR_SYMBOL);
    if (automatic.has(key)) return automatic.get(key);
    const found = application.replacementOf(key);
    if (!('words' in found)) return found[0];
    const { words, real, alternative } = found;
    const label = labelOf(key);
    const reason = real
      ? `the ${words.context} has the real ${words.bean}`
      : `no ${words.bean} depends on it, or autoMock is not set`;
    throw errorFrom({
      code: 'NO_SUCH_BEAN',
      headline: `No mock of ${label}: ${reason}`,
      rows: [
        ...(real ? [{ label: 'real', ...real }] : []),
        ...Array.from(automatic.keys(), (other) => ({ label: 'mocked', text: labelOf(other) })),
      ],
      advice: `Add mockBean(${label}) to the fixtures${real && alternative ? `, or ${alternative}` : ''}.`,
    });
  };
}
