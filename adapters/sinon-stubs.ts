import { createSandbox, stub as rootStub, type SinonSandbox, type SinonStub } from 'sinon';
import { ignore, type Callable } from '../src/support/values.js';
import { beforeRelease } from '../src/testing/clock.js';
import type { FixtureSetup } from '../src/testing/fixture.js';
import type { StubFactory } from '../src/testing/mock-object.js';

/** The counter with which Sinon orders the calls of one sandbox. */
interface CallOrder {
  callId: number;
}

type Holder = { method: Callable };
type Collecting = SinonSandbox & { getFakes(): unknown[] };

const SANDBOX = Symbol.for('beanbed.sandbox.v2');

// What a sandbox makes its own stubs with. Sinon does not document it, and older versions lack it.
const { withContext: stubInOrder } = rootStub as {
  withContext?: (order: CallOrder, holder: Holder, key: 'method') => SinonStub;
};

/** One test's sandbox. It costs as much as several stubs, so it is made only if the test asks for it. */
class LazySandbox {
  private made: Collecting | undefined;
  private readonly early: SinonStub[] = [];
  private readonly order: CallOrder = { callId: 0 };

  get(): SinonSandbox {
    if (this.made) return this.made;
    const box = (this.made = createSandbox() as Collecting);
    if (this.early.length === 0) return box;
    // The sandbox takes over the stubs that came before it, and goes on counting their calls.
    const { sinonContext } = box.stub() as { sinonContext?: CallOrder };
    box.getFakes().splice(0, Infinity, ...this.early.splice(0));
    const { order } = this;
    if (sinonContext) {
      Object.defineProperty(sinonContext, 'callId', {
        get: () => order.callId,
        set: (id: number) => (order.callId = id),
      });
    }
    return box;
  }

  stub(method: Callable): SinonStub {
    const holder = Object.create(null) as Holder;
    holder.method = method;
    // Given no object, a sandbox searches each of the new stub's own properties for further stubs, which is slow.
    if (this.made || !stubInOrder) return this.get().stub(holder).method;
    const stub = stubInOrder(this.order, holder, 'method');
    this.early.push(stub);
    return stub;
  }

  restore(): void {
    this.made?.restore();
  }
}

/** The test's sandbox, which is restored after the context closes. */
export function sandboxOf(test: FixtureSetup): LazySandbox {
  return test.once(SANDBOX, () => {
    const box = new LazySandbox();
    const restore = (): void => box.restore();
    test.onCleanup(restore);
    beforeRelease(test).push(restore);
    return box;
  });
}

/** Makes a test's Sinon stubs. */
export function stubsFor(test: FixtureSetup): StubFactory {
  const box = sandboxOf(test);
  return (name, implementation) => {
    const stub = box.stub(implementation ?? ignore).named(name);
    if (!implementation) return stub;
    // A stub with no behaviour asks its parent, as those of withArgs() do. With callsFake() instead,
    // the implementation would still run after yields() or resolvesArg(), and be lost on reset().
    const parent = {
      behaviors: [],
      defaultBehavior: {
        invoke: (self: unknown, args: unknown[]): unknown => implementation.apply(self, args),
      },
    };
    return Object.defineProperty(stub, 'parent', { value: parent, configurable: true });
  };
}
