import { vi } from 'vitest';
import type { Callable } from '../../src/support/values.js';
import type { FixtureSetup } from '../../src/testing/fixture.js';
import type {
  MockFunction,
  MockFunctionStub,
} from '../../src/testing/doubles/stubs/mock-function.js';
import { mockFunctions } from '../../src/testing/doubles/stubs/mock-functions.js';
import type { Stubs } from '../../src/testing/doubles/stubs/stubs.js';

/** A pooled `vi.fn()` that successive stubs reuse, because Vitest 3 and 4 keep every mock function in memory. */
class Lease {
  readonly fn = vi.fn<Callable>() as MockFunction;
  user: { stub: MockFunctionStub; isOpen(): boolean } | undefined;
  private resetting = false;

  // vi.clearAllMocks() and its like call these methods of every mock function.
  constructor() {
    for (const key of ['mockClear', 'mockReset', 'mockRestore']) {
      const method = Reflect.get(this.fn, key) as () => unknown;
      Reflect.set(this.fn, key, () => (this.mayReset() ? method() : this.fn));
    }
  }

  reset(): void {
    this.user = undefined;
    this.resetting = true;
    this.fn.mockReset();
    this.resetting = false;
  }

  private mayReset(): boolean {
    const { user } = this;
    if (!user) return this.resetting;
    return user.stub.calledDirectly || (user.isOpen() && !isConcurrentStart());
  }
}

const leases = new WeakMap<MockFunction, Lease>();
const idle: Lease[] = [];

/** Makes a test's stubs from `vi.fn()`s. Once its context has closed, unreferenced stubs can be garbage-collected. */
export const stubsFor: (test: FixtureSetup) => Stubs = mockFunctions({
  fn: () => vi.fn<Callable>(),
  spyOn: (object, key) => vi.spyOn(object, key),
  isForeignSweep: isConcurrentStart,
  take(stub, isOpen) {
    const lease = idle.pop() ?? new Lease();
    lease.user = { stub, isOpen };
    leases.set(lease.fn, lease);
    return lease.fn;
  },
  release(stubs) {
    for (const stub of stubs) {
      const fn = stub.release();
      if (!fn) continue;
      const lease = leases.get(fn)!;
      lease.reset();
      idle.push(lease);
    }
  },
});

interface WorkerState {
  readonly current?: { readonly type: string; readonly concurrent?: boolean };
}

const FRAMES_TO_THE_RUNNER = 20;

/**
 * Whether the `clearMocks`, `mockReset` or `restoreMocks` setting is resetting all mocks for a test that starts
 * while others are running. Vitest has no public way to tell, so this reads its worker's state and looks for its
 * runner's hook on the stack. If either is missing, it returns false.
 */
function isConcurrentStart(): boolean {
  const { current } = (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__ ?? {};
  // The current task is a suite when a concurrent test has ended just now.
  if (!current || (current.type === 'test' && !current.concurrent)) return false;
  const { stackTraceLimit, prepareStackTrace } = Error;
  Error.stackTraceLimit = FRAMES_TO_THE_RUNNER;
  Error.prepareStackTrace = (_, frames) => frames.map((frame) => frame.getFunctionName()).join();
  try {
    return String(new Error().stack).includes('onBeforeTryTask');
  } finally {
    Object.assign(Error, { stackTraceLimit, prepareStackTrace });
  }
}
