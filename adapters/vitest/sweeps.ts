interface WorkerState {
  readonly current?: { readonly type: string; readonly concurrent?: boolean };
}

const FRAMES_TO_THE_RUNNER = 20;

/**
 * Whether the `clearMocks`, `mockReset` or `restoreMocks` setting is sweeping all mocks for a test
 * that starts while others are running. Vitest has no public way to tell, so this reads the state of
 * its worker and looks for its runner's hook on the stack. Without either, the answer is no.
 */
export function isConcurrentStart(): boolean {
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
