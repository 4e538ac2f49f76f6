// Every use of jest-circus's private state is in this file. Jest has no public way to tell which block is being
// declared, to add a hook to another block, or to set a test's source location.
import type { Body } from '../../src/testing/session/context-test.js';

/** A test as Jest keeps it. */
export interface Entry {
  readonly type: 'test';
  readonly name: string;
  readonly mode: string | undefined;
  readonly parent: Block;
  /** Jest reads the test's line from this. */
  readonly asyncError: Error;
}

/** A `describe` block, or the file. */
export interface Block {
  readonly type: 'describeBlock';
  readonly name: string;
  readonly parent: Block | undefined;
  readonly children: (Block | Entry)[];
  /** In the order in which they run. */
  readonly hooks: object[];
}

interface State {
  currentDescribeBlock: Block;
  readonly rootDescribeBlock: Block;
  readonly currentlyRunningTest: Entry | null;
  readonly hasFocusedTests: boolean;
  readonly testTimeout: number;
  readonly testNamePattern: RegExp | null;
}

const key = Object.getOwnPropertySymbols(globalThis).find(
  ({ description }) => description === 'JEST_STATE_SYMBOL',
);

const ownHooks = new WeakSet<object>();

function state(): State | undefined {
  const found = key && (globalThis as Record<symbol, State | undefined>)[key];
  const block = found?.currentDescribeBlock;
  return Array.isArray(block?.hooks) && Array.isArray(block.children) ? found : undefined;
}

/** The block that is being declared, or `undefined` if jest-circus's state is unavailable. */
export function currentBlock(): Block | undefined {
  return state()?.currentDescribeBlock;
}

/** The blocks from the file down to `block`. */
export function pathTo(block: Block | undefined): Block[] {
  return block ? [...pathTo(block.parent), block] : [];
}

/** Calls `add`, which must declare one hook, and inserts that hook at `index` among the hooks of `block`. */
export function addHook(block: Block, index: number, add: () => void): object {
  const circus = state()!;
  const current = circus.currentDescribeBlock;
  const count = block.hooks.length;
  circus.currentDescribeBlock = block;
  try {
    add();
  } finally {
    circus.currentDescribeBlock = current;
  }
  const added = block.hooks.splice(count);
  block.hooks.splice(index, 0, ...added);
  ownHooks.add(added[0]!);
  return added[0]!;
}

/** Whether a block has a hook of some kind that the user declared with Jest's own function. */
export function hasPlainHook({ hooks }: Block, kind: 'beforeAll' | 'afterAll'): boolean {
  return hooks.some((hook) => (hook as { type?: string }).type === kind && !ownHooks.has(hook));
}

/** The milliseconds that a hook may take unless it says otherwise. */
export function hookTimeout(): number {
  // jest.setTimeout() leaves its argument here.
  const set = Reflect.get(globalThis, Symbol.for('TEST_TIMEOUT_SYMBOL')) as number | undefined;
  return set ?? state()!.testTimeout;
}

/** Makes a hook the last of its block. */
export function moveLast({ hooks }: Block, hook: object): void {
  if (hooks.includes(hook)) hooks.push(...hooks.splice(hooks.indexOf(hook), 1));
}

/** Runs `declare` and returns the tests that it added, with their location set to the line that called `callee`. */
export function declareAt(callee: Body, declare: () => void): Entry[] {
  const children = currentBlock()?.children ?? [];
  const count = children.length;
  declare();
  const added = children.slice(count) as Entry[];
  for (const { asyncError } of added) if (asyncError) Error.captureStackTrace(asyncError, callee);
  return added;
}

/** The test whose `beforeEach` hooks are running. */
export function runningTest(): Entry | undefined {
  return state()?.currentlyRunningTest ?? undefined;
}

/** Whether a test will run: it is not excluded by `skip`, by another test's `only` or by a name pattern. */
export function willRun(test: Entry): boolean {
  const { hasFocusedTests, testNamePattern } = state()!;
  const name = [...pathTo(test.parent).slice(1), test].map((step) => step.name).join(' ');
  if (test.mode === 'skip' || (hasFocusedTests && test.mode !== 'only')) return false;
  return !testNamePattern || testNamePattern.test(name);
}
