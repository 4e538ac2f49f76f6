import { ignore, type Callable } from '../../../support/values.js';
import type { FixtureSetup } from '../../fixture.js';
import { MockFunctionStub, type MockFunction, type MockFunctionSource } from './mock-function.js';
import type { Stubs } from './stubs.js';

/** The mocking API that the Vitest and Jest adapters supply. */
export interface Mocker {
  fn(): MockFunction;
  spyOn(object: { method: Callable }, key: 'method'): unknown;
  /** Returns the mock function for a stub. `isOpen` tells whether the stub's context is still open. */
  take?(user: MockFunctionStub, isOpen: () => boolean): MockFunction;
  /** Called with the stubs of a context that has closed. */
  release?(users: readonly MockFunctionStub[]): void;
  /** Whether the `restoreAllMocks()` in progress is running for another, concurrent test. */
  isForeignSweep?(): boolean;
}

/** Makes each test's stubs from a runner's mock functions. */
export function mockFunctions(mocker: Mocker): (test: FixtureSetup) => Stubs {
  let unused: MockFunction | undefined;
  const sample = (): MockFunction => (unused ??= mocker.fn());
  const spiesOfOpenTests = new Set<MockFunctionStub[]>();
  let watching = false;

  // restoreAllMocks() only restores what spyOn() made, so a sentinel spy detects the call.
  function watchRestore(): void {
    if (watching) return;
    let armed = false;
    const sentinel = new Proxy(
      { method: ignore },
      {
        defineProperty(target, key, descriptor) {
          if (armed) restoreSpies();
          armed = false;
          return Reflect.defineProperty(target, key, descriptor);
        },
      },
    );
    mocker.spyOn(sentinel, 'method');
    armed = watching = true;
  }

  function restoreSpies(): void {
    watching = false;
    // The runner is still going through its spies, and would drop or visit one that is added now.
    if (mocker.isForeignSweep?.()) return void Promise.resolve().then(watchRestore);
    for (const spies of spiesOfOpenTests)
      for (const spy of spies) if (spy.stubbed) spy.invoke('mockReset', []);
  }

  function stubsOf(test: FixtureSetup): Stubs {
    const users: MockFunctionStub[] = [];
    const spies: MockFunctionStub[] = [];
    let open = true;
    const isOpen = (): boolean => open;
    const source: MockFunctionSource = {
      sample,
      take(user) {
        if (open) users.push(user);
        return mocker.take?.(user, isOpen) ?? mocker.fn();
      },
    };
    const spySource: MockFunctionSource = { ...source, onStubbed: watchRestore };
    test.onCleanup(() => {
      open = false;
      spiesOfOpenTests.delete(spies);
      spies.length = 0;
      mocker.release?.(users.splice(0));
    });
    return {
      create(name, fallback, role) {
        const watched = role === 'spy' && open;
        const stub = new MockFunctionStub(watched ? spySource : source, name, fallback);
        if (watched) spiesOfOpenTests.add(spies);
        if (watched) spies.push(stub);
        return stub.front;
      },
      ownerOfName: (key) =>
        Object.hasOwn(sample(), key) && !(key in Function) ? 'stub' : undefined,
    };
  }

  return (test) => test.once(mocker, () => stubsOf(test));
}
