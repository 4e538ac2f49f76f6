import type { Container } from '../context/container.js';
import { A_KEY, labelOf, type Key } from '../definition/key.js';
import { checkValue } from '../errors/options.js';
import { beanRow } from '../wiring/explain.js';

/** The `mockOf` of one test. It finds the mocks that `autoMock` made, and those of fixtures. */
export function mockLookup(
  container: Container,
  mocks: ReadonlyMap<Key, unknown>,
): (key: Key) => unknown {
  return (key) => {
    checkValue('The key of mockOf()', key, A_KEY);
    if (mocks.has(key)) return mocks.get(key);
    const { targets, fault } = container.plan.request(key);
    const [node] = targets;
    if (node?.replacedBy ?? fault?.kind === 'ambiguous') return container.context.getBean(key);
    const label = labelOf(key);
    throw container.error({
      code: 'NO_SUCH_BEAN',
      headline: `No mock of ${label}: ${node ? 'the context has the real bean' : 'no bean depends on it, or autoMock is not set'}`,
      rows: [
        ...(node ? [beanRow('real', node)] : []),
        ...[...mocks.keys()].map((mocked) => ({ label: 'mocked', text: labelOf(mocked) })),
      ],
      advice: `Add mockBean(${label}) to the fixtures${node ? ', or take it out of config' : ''}.`,
    });
  };
}
