// Starts and closes shared contexts under Jest, and registers `test.beforeAll` and `test.afterAll` hooks.
import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { LONGEST_TIMER } from '../../src/support/timers.js';
import { endBlock, runBlockHook, type BlockHook } from '../../src/testing/session/block-hooks.js';
import { CLOSE_TIMEOUT } from '../../src/testing/session/context-test.js';
import { needs, SharedContexts, type SharedSpec } from '../../src/testing/session/shared.js';
import {
  addHook,
  hasPlainHook,
  hookTimeout,
  moveLast,
  pathTo,
  runningTest,
  willRun,
  type Block,
  type Entry,
} from './circus.js';

/** The shared contexts of the current test file. Jest loads this module anew for each file. */
export const sharedContexts: SharedContexts = new SharedContexts();
/** For each block, the `afterAll` hook that finishes its concurrent tests. It must run before shared contexts close. */
export const closers: Map<Block, object> = new Map();
/** For each block, the shared contexts of its own tests and hooks. */
const used = new Map<Block, Set<SharedSpec>>();
/** For each block, its `test.afterAll` hooks, and the hook that runs them. */
const endings = new Map<Block, { readonly hooks: BlockHook[]; readonly hook: object }>();
/** For each block that has yet to end, the shared contexts of the `contextTest` calls in it. */
const held = new Map<Block, Set<SharedSpec>>();
/** For each block, its tests that need a shared context, and the hooks that start it. */
const starts = new Map<Block, Starts>();

interface Starts {
  readonly inTurn: Map<Entry | undefined, SharedSpec>;
  readonly concurrent: Map<Entry, SharedSpec>;
  readonly hooks: object[];
}

/** Where a `contextTest` call was made. */
export interface Home {
  readonly block: Block;
  /** The hooks that the block already had at the time of the call. */
  readonly earlierHooks: ReadonlySet<object>;
}

function endingOf(block: Block): { hooks: BlockHook[]; hook: object } {
  if (!endings.has(block)) {
    const hooks: BlockHook[] = [];
    const usedOutside = (): SharedSpec[] =>
      [...used].flatMap(([user, specs]) => (pathTo(user).includes(block) ? [] : [...specs]));
    const end = (): Promise<void> => {
      const hasPlainPair = hasPlainHook(block, 'beforeAll') && hasPlainHook(block, 'afterAll');
      return endBlock(
        { hooks, hasPlainPair, usedOutside },
        sharedContexts,
        hookTimeout(),
        () => false,
      );
    };
    // Runs first among the block's `afterAll` hooks, except for the one that finishes concurrent tests.
    const index = block.hooks.findIndex((hook) => hook === closers.get(block)) + 1;
    endings.set(block, { hooks, hook: addHook(block, index, () => afterAll(end, LONGEST_TIMER)) });
  }
  return endings.get(block)!;
}

function heldBy(block: Block, index: number): Set<SharedSpec> {
  if (!held.has(block)) {
    held.set(block, new Set());
    const release = (): Promise<void> => {
      // A skipped block never runs its `afterAll`, so the end of the file releases every block's contexts.
      if (block.parent) held.delete(block);
      else held.clear();
      const users = [...held.values()].flatMap((specs) => [...specs]);
      return sharedContexts.close((spec) => users.some((user) => needs(user, spec)));
    };
    addHook(block, index, () => afterAll(release, CLOSE_TIMEOUT));
  }
  return held.get(block)!;
}

// A shared context starts in a hook, outside the test's timeout, and after the user's own hooks,
// which may prepare what it needs. Its callbacks have their own time limit.
function startsOf(block: Block): Starts {
  const settle = ([owner, { hooks }]: [Block, Starts]): void =>
    hooks.forEach((hook) => moveLast(owner, hook));
  if (starts.size === 0)
    addHook(pathTo(block)[0]!, 0, () => beforeAll(() => [...starts].forEach(settle)));
  if (!starts.has(block)) {
    const inTurn = new Map<Entry | undefined, SharedSpec>();
    const concurrent = new Map<Entry, SharedSpec>();
    const forOne = async (): Promise<void> => {
      const spec = inTurn.get(runningTest());
      if (spec) await sharedContexts.settled(spec);
    };
    // Jest runs no `beforeEach` for a concurrent test.
    const forAll = async (): Promise<void> => {
      for (const [entry, spec] of concurrent)
        if (willRun(entry)) await sharedContexts.settled(spec);
    };
    const hooks = [
      addHook(block, 0, () => beforeEach(forOne, LONGEST_TIMER)),
      addHook(block, 0, () => beforeAll(forAll, LONGEST_TIMER)),
    ];
    starts.set(block, { inTurn, concurrent, hooks });
  }
  settle([block, starts.get(block)!]);
  return starts.get(block)!;
}

function hold(block: Block, home: Home, spec: SharedSpec): void {
  const path = pathTo(block);
  used.set(block, (used.get(block) ?? new Set<SharedSpec>()).add(spec));
  path.forEach(endingOf);
  const holder = path.includes(home.block) ? home.block : path[0]!;
  // Releases the context at the position that an `afterAll` written next to the `contextTest` call would have.
  const ending = endingOf(holder).hook;
  const index = holder.hooks.findLastIndex(
    (hook) => hook === ending || home.earlierHooks.has(hook),
  );
  heldBy(holder, index + 1).add(spec);
  heldBy(path[0]!, path[0]!.hooks.length);
}

/** Adds the hooks that start a shared context before the given tests, and close it afterwards. */
export function shareWith(
  entries: Entry[],
  isConcurrent: boolean,
  block: Block,
  home: Home,
  spec: SharedSpec,
): void {
  hold(block, home, spec);
  const waiting = startsOf(block)[isConcurrent ? 'concurrent' : 'inTurn'];
  for (const entry of entries) waiting.set(entry, spec);
}

/** Adds `test.beforeAll` or `test.afterAll` to a block. */
export function addBlockHook(hook: BlockHook, block: Block, home: Home): void {
  if (hook.shared) hold(block, home, hook.shared);
  if (hook.kind === 'afterAll') return void endingOf(block).hooks.push(hook);
  const run = async (): Promise<void> =>
    void (await runBlockHook(hook, sharedContexts, hookTimeout()));
  addHook(block, block.hooks.length, () => beforeAll(run, LONGEST_TIMER));
}
