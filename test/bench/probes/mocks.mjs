import sinon from 'sinon';
import { range } from '../support/statistics.mjs';
import { compare } from '../support/timing.mjs';

class Gateway {}
for (const index of range(20)) {
  Object.defineProperty(Gateway.prototype, `method${index}`, {
    value: function () {
      throw new Error('The real method ran');
    },
    writable: true,
    configurable: true,
  });
}

// Two methods are stubbed and called, and their results and records are checked.
function use(mock) {
  for (const name of ['method3', 'method12']) {
    if (mock[name].isSinonProxy) mock[name].returns(name);
    else mock[name].mockReturnValue(name);
    const result = mock[name](1);
    const calls = mock[name].callCount ?? mock[name].mock.calls.length;
    if (result !== name || calls !== 1) throw new Error(`Wrong result from ${name}`);
  }
}

/** The ms for Sinon's stub instance and the peer's mock, for a context with a mock, and for one with a plain value. */
export function measure({ withContext, mockBean, replaceBean, peer }, timing) {
  const tasks = {
    async createStubInstance() {
      use(sinon.createStubInstance(Gateway));
      // The default sandbox must not grow, and sinon.restore() would add to the time to beat.
      sinon.getFakes().length = 0;
    },
    withMock: () =>
      withContext({ config: [Gateway], fixtures: { gateway: mockBean(Gateway) } }, ({ gateway }) =>
        use(gateway),
      ),
    withValue() {
      const value = {};
      return withContext(
        { config: [Gateway], fixtures: { gateway: replaceBean(Gateway, { value }) } },
        ({ gateway }) => {
          if (gateway !== value) throw new Error('The value was not injected');
        },
      );
    },
  };
  if (peer) tasks.extended = async () => use(peer.mock());
  return compare(tasks, timing);
}
