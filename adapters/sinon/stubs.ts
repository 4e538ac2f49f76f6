import { createSandbox, type SinonSandbox, type SinonStub } from 'sinon';
import { ignore, type Callable } from '../../src/support/values.js';
import { beforeRelease } from '../../src/testing/clock/clock.js';
import type { FixtureSetup } from '../../src/testing/fixture.js';
import type { NameOwner, Member, Stubs } from '../../src/testing/doubles/stubs/stubs.js';

const SANDBOX = Symbol.for('beanbed.sandbox.v3');

// Members of a Sinon stub whose names a mocked API may use too. Sinon's `get`, `set` and `value` only apply to
// property stubs, which are never made here.
const CLAIMS = new Map<Member, NameOwner>([
  ...'get set value id invoke fakes behaviors formatters parent'
    .split(' ')
    .map((key) => [key, 'member'] as const),
  ['reset', 'both'],
  ['restore', 'both'],
  // Sinon's assertions treat anything with a `proxy` property as a single call of that proxy.
  ['proxy', 'stub'],
]);

let unused: SinonStub | undefined;
/** A restored sandbox to reuse. It was never exposed to a test, so no test can have kept or changed it. */
let spare: SinonSandbox | undefined;

/** One test's sandbox, created or reused on first use because it costs as much as several stubs. */
class LazySandbox implements Stubs {
  private made: SinonSandbox | undefined;
  private handedOut = false;
  private ended = false;

  get(): SinonSandbox {
    this.handedOut = true;
    return this.take();
  }

  private take(): SinonSandbox {
    if (!this.made && !this.ended) [this.made, spare] = [spare, undefined];
    return (this.made ??= createSandbox());
  }

  create(name: string, fallback?: Callable): Callable {
    const holder = Object.create(null) as { method: Callable };
    holder.method = fallback ?? ignore;
    // `stub(holder, key)` is slower: the sandbox would search the new stub's own properties for further stubs.
    const stub = (this.take().stub(holder).method as SinonStub).named(name);
    // The stub replaces no real method, so restoring it only resets its behaviour.
    const restore = (): void => void (this.ended || stub.resetBehavior());
    stub.restore = Object.assign(restore, stub.restore);
    return fallback ? withFallback(stub, fallback) : stub;
  }

  ownerOfName(key: Member): NameOwner | undefined {
    unused ??= createSandbox().stub({ method: ignore }, 'method');
    return (
      CLAIMS.get(key) ?? (Object.hasOwn(unused, key) && !(key in Function) ? 'stub' : undefined)
    );
  }

  end(): void {
    this.ended = true;
    this.made?.restore();
    if (this.made && !this.handedOut) [spare, this.made] = [this.made, undefined];
  }
}

// A stub with no behaviour delegates to its `parent`, as withArgs() stubs do. That is undocumented, but the only
// way: a fallback set by callsFake() or callThrough() would also run after yields(), and be lost on reset().
function withFallback(stub: SinonStub, fallback: Callable): SinonStub {
  const invoke = (self: unknown, args: unknown[]): unknown => fallback.apply(self, args);
  const parent = { behaviors: [], defaultBehavior: { invoke } };
  return Object.defineProperty(stub, 'parent', { value: parent, configurable: true });
}

/** The test's sandbox, which makes its stubs and is restored after the context closes. */
export function sandboxOf(test: FixtureSetup): LazySandbox {
  return test.once(SANDBOX, () => {
    const box = new LazySandbox();
    const end = (): void => box.end();
    test.onCleanup(end);
    beforeRelease(test).push(end);
    return box;
  });
}

/** Makes a test's Sinon stubs. */
export const stubsFor: (test: FixtureSetup) => Stubs = sandboxOf;
