import { afterAll, afterEach, test } from '@jest/globals';
import { BeanError } from '../../src/support/errors/bean-error.js';
import { checkOptions, invalidOption, is } from '../../src/support/errors/options.js';
import {
  CLOSE_TIMEOUT,
  type Declaration,
  type Modifier,
  type Runner,
} from '../../src/testing/session/context-test.js';
import { finishAll } from '../../src/testing/session/session.js';
import type { TestHook, TestRun } from '../../src/testing/session/test-run.js';
import { requirePeer } from '../../src/support/peers.js';
import { addHook, currentBlock, declareAt, pathTo, runningTest, type Block } from './circus.js';
import { addBlockHook, closers, sharedContexts, shareWith } from './shared.js';

// Detects Jest 29+ by `test.failing.each`, since the running Jest may not be the one installed beside beanbed.
if (!test.failing?.each) requirePeer('jest', '@jest/globals', 29);

/** The test runs of one block that have yet to be finished, including any that timed out. */
interface Runs {
  readonly inTurn: TestRun[];
  /** Jest has no hook for the end of one concurrent test, so those that time out end with the block. */
  readonly concurrent: TestRun[];
}

const runsByBlock = new Map<Block, Runs>();
const hooksByBlock = new Map<Block, TestHook[]>();

const finish = (runs: TestRun[]): Promise<void> =>
  finishAll(runs.splice(0).map((run) => () => run.finish()));

// Jest's modifiers chain in one order only, as in `test.concurrent.only.failing`.
function chainOf(modifiers: ReadonlySet<Modifier>): typeof test.failing {
  const base = modifiers.has('concurrent') ? test.concurrent : test;
  const chosen = modifiers.has('skip') ? test.skip : modifiers.has('only') ? base.only : base;
  return (modifiers.has('fails') ? chosen.failing : chosen) as typeof test.failing;
}

// The clean-up hooks are added with a block's first test, since Jest rejects hooks in a block without tests.
function runsOf(block: Block): Runs {
  if (!runsByBlock.has(block)) {
    const [inTurn, concurrent]: [TestRun[], TestRun[]] = [[], []];
    addHook(block, 0, () => afterEach(() => finish(inTurn), CLOSE_TIMEOUT));
    const closer = addHook(block, 0, () => afterAll(() => finish(concurrent), CLOSE_TIMEOUT));
    closers.set(block, closer);
    runsByBlock.set(block, { inTurn, concurrent });
  }
  return runsByBlock.get(block)!;
}

// The fallback without jest-circus's state: each `contextTest` call adds clean-up hooks to the block that it is in.
function detachedRuns(): Runs {
  const runs = { inTurn: [], concurrent: [] };
  afterEach(() => finish(runs.inTurn), CLOSE_TIMEOUT);
  afterAll(
    () => finishAll([() => finish(runs.concurrent), () => sharedContexts.close()]),
    CLOSE_TIMEOUT,
  );
  return runs;
}

function hooksAround(block: Block | undefined): TestHook[] {
  if (hooksByBlock.size === 0) return [];
  const lists = pathTo(block).map((step) => hooksByBlock.get(step) ?? []);
  return [
    ...lists.flat().filter(({ kind }) => kind === 'beforeEach'),
    ...lists
      .toReversed()
      .flat()
      .filter(({ kind }) => kind === 'afterEach'),
  ];
}

function register(
  { name, modifiers, options, table, run }: Declaration,
  block: Block | undefined,
  runs: Runs,
): void {
  const isConcurrent = modifiers.has('concurrent');
  const attempt = (item?: unknown): Promise<void> =>
    run({
      item,
      hooks: hooksAround(block),
      takesCleanups: false,
      shared: sharedContexts,
      reportsErrors: !isConcurrent,
      onStart: (started) => runs[isConcurrent ? 'concurrent' : 'inTurn'].push(started),
    });
  const chosen = chainOf(modifiers);
  if (!table) return chosen(name, () => attempt(), options.timeout);
  // Jest spreads the rows of a table over the arguments.
  const isSpread = table[0].every(Array.isArray);
  chosen.each(...(table as unknown as [unknown[][]]))(
    name,
    (...row) => attempt(isSpread ? row : row[0]),
    options.timeout,
  );
}

function blockFor(kind: string): Block {
  const block = currentBlock();
  if (!block) {
    throw new BeanError(
      'UNSUPPORTED_VERSION',
      `test.${kind}() needs Jest's default test runner, jest-circus 29 or 30. Use openContext() in a plain hook instead.`,
    );
  }
  if (runningTest()) throw invalidOption(`test.${kind}() cannot be called inside a test.`);
  return block;
}

/** Connects one `contextTest` call to Jest. */
export function connect(): Runner {
  const here = currentBlock();
  const home = here && { block: here, earlierHooks: new Set(here.hooks) };
  const detached = home ? undefined : detachedRuns();
  return {
    todo: (name, callee) => void declareAt(callee, () => test.todo(name)),
    hook(hook) {
      const block = blockFor(hook.kind);
      hooksByBlock.set(block, [...(hooksByBlock.get(block) ?? []), hook]);
    },
    blockHook: (hook) => addBlockHook(hook, blockFor(hook.kind), home!),
    declare(declaration) {
      const { name, options, modifiers, callee, shared } = declaration;
      checkOptions(`The test "${name}" under Jest`, options, { timeout: is.number });
      const block = currentBlock();
      const runs = detached ?? runsOf(block!);
      const entries = declareAt(callee, () => register(declaration, block, runs));
      if (block && shared) shareWith(entries, modifiers.has('concurrent'), block, home!, shared);
    },
  };
}
