// Runs `test.beforeAll` and `test.afterAll` hooks, and closes shared contexts at the end of a `describe` block or file.
import type { TestValues } from './options.js';
import { finishAll } from './session.js';
import { needs, type SharedContexts, type SharedSpec } from './shared.js';
import { callHook, isCleanup } from './test-run.js';

/** A callback given to `test.beforeAll` or `test.afterAll`. */
export interface BlockHook {
  readonly kind: 'beforeAll' | 'afterAll';
  readonly callback: (values: TestValues) => unknown;
  readonly timeout: number | undefined;
  readonly shared: SharedSpec | undefined;
}

/** The state of a `describe` block or file as it ends, supplied by the runner's adapter. */
export interface BlockEnd {
  /** Its `test.afterAll` hooks, in the order in which they run. */
  readonly hooks: readonly BlockHook[];
  /**
   * Whether the block has both a `beforeAll` and an `afterAll` declared with the runner's own functions. Such a
   * pair may start and stop a resource that a shared context uses.
   */
  readonly hasPlainPair: boolean;
  /** The shared contexts of the tests and hooks outside it. */
  usedOutside(): readonly SharedSpec[];
}

/**
 * Calls a hook with the shared fixtures. Their context starts first if it has to, outside the hook's
 * timeout. If the hook returns a function, the result is a hook that calls it.
 */
export async function runBlockHook(
  hook: BlockHook,
  contexts: SharedContexts,
  defaultTimeout: number,
): Promise<BlockHook | undefined> {
  const values = hook.shared ? await contexts.get(hook.shared) : ({} as TestValues);
  const result = await callHook(hook, values, hook.timeout ?? defaultTimeout);
  return isCleanup(result) ? { ...hook, kind: 'afterAll', callback: () => result() } : undefined;
}

/**
 * Runs a block's `test.afterAll` hooks. If it has a plain `beforeAll`/`afterAll` pair, this also closes the shared
 * contexts that nothing outside the block needs. Call it before the block's plain `afterAll` hooks.
 */
export function endBlock(
  { hooks, hasPlainPair, usedOutside }: BlockEnd,
  contexts: SharedContexts,
  defaultTimeout: number,
  outlivesFile: (spec: SharedSpec) => boolean,
): Promise<void> {
  async function close(): Promise<void> {
    if (!hasPlainPair) return;
    const users = usedOutside();
    await contexts.close((spec) => outlivesFile(spec) || users.some((user) => needs(user, spec)));
  }
  const run = (hook: BlockHook) => async (): Promise<void> =>
    void (await runBlockHook(hook, contexts, defaultTimeout));
  return finishAll([...hooks.map(run), close]);
}
