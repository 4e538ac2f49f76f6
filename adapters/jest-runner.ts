import { afterAll, afterEach, beforeAll, beforeEach, test } from '@jest/globals';
import { BeanError } from '../src/errors/bean-error.js';
import { checkOptions, invalidOption, is } from '../src/errors/options.js';
import { LONGEST_TIMER } from '../src/support/timers.js';
import {
  CLOSE_TIMEOUT,
  type Declaration,
  type Modifier,
  type Runner,
} from '../src/testing/context-test.js';
import { finishAll } from '../src/testing/session.js';
import { needs, SharedContexts, type SharedSpec } from '../src/testing/shared.js';
import type { TestHook, TestRun } from '../src/testing/test-run.js';
import {
  addHook,
  currentBlock,
  declareAt,
  moveLast,
  pathTo,
  runningTest,
  willRun,
  type Block,
  type Entry,
} from './jest-circus.js';

/** The attempts of one block that Jest may have given up on. */
interface Runs {
  readonly inTurn: TestRun[];
  /** Jest has no hook for the end of one concurrent test, so those that time out end with the block. */
  readonly concurrent: TestRun[];
  /** The hook that ends those. */
  readonly closer?: object;
}

// Jest loads this module anew for each test file.
const sharedContexts = new SharedContexts();
const runsByBlock = new Map<Block, Runs>();
const hooksByBlock = new Map<Block, TestHook[]>();
/** For each block that has yet to end, the shared contexts of the `contextTest` calls in it. */
const held = new Map<Block, Set<SharedSpec>>();
/** For each block, its tests that need a shared context, and the hooks that start it. */
const starts = new Map<Block, Starts>();

interface Starts {
  readonly inTurn: Map<Entry | undefined, SharedSpec>;
  readonly concurrent: Map<Entry, SharedSpec>;
  readonly hooks: object[];
}

const finish = (runs: TestRun[]): Promise<void> =>
  finishAll(runs.splice(0).map((run) => () => run.finish()));

// Jest's words chain in one order only.
function chainOf(modifiers: ReadonlySet<Modifier>): typeof test.failing {
  const base = modifiers.has('concurrent') ? test.concurrent : test;
  const chosen = modifiers.has('skip') ? test.skip : modifiers.has('only') ? base.only : base;
  return (modifiers.has('fails') ? chosen.failing : chosen) as typeof test.failing;
}

// Added with the first test, since Jest refuses hooks in a block that has none.
function runsOf(block: Block): Runs {
  if (!runsByBlock.has(block)) {
    const [inTurn, concurrent]: [TestRun[], TestRun[]] = [[], []];
    addHook(block, 0, () => afterEach(() => finish(inTurn), CLOSE_TIMEOUT));
    const closer = addHook(block, 0, () => afterAll(() => finish(concurrent), CLOSE_TIMEOUT));
    runsByBlock.set(block, { inTurn, concurrent, closer });
  }
  return runsByBlock.get(block)!;
}

// Without the state of jest-circus, each `contextTest` call looks after its own block.
function detachedRuns(): Runs {
  const runs = { inTurn: [], concurrent: [] };
  afterEach(() => finish(runs.inTurn), CLOSE_TIMEOUT);
  afterAll(
    () => finishAll([() => finish(runs.concurrent), () => sharedContexts.close()]),
    CLOSE_TIMEOUT,
  );
  return runs;
}

function heldBy(block: Block, index: number): Set<SharedSpec> {
  if (!held.has(block)) {
    held.set(block, new Set());
    const release = (): Promise<void> => {
      // A skipped block never ends, so the file lets go of everything.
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

/** Connects one `contextTest` call to Jest. */
export function connect(): Runner {
  const home = currentBlock();
  const earlierHooks = new Set(home?.hooks);
  const detached = home ? undefined : detachedRuns();

  function hold(block: Block, spec: SharedSpec): void {
    const path = pathTo(block);
    const holder = path.includes(home!) ? home! : path[0]!;
    // Where an `afterAll` written beside the `contextTest` call would be.
    const closer = runsByBlock.get(holder)?.closer;
    const index = holder.hooks.findLastIndex((hook) => hook === closer || earlierHooks.has(hook));
    heldBy(holder, index + 1).add(spec);
    heldBy(path[0]!, path[0]!.hooks.length);
  }

  return {
    todo: (name, callee) => void declareAt(callee, () => test.todo(name)),
    hook(hook) {
      const block = currentBlock();
      if (!block) {
        throw new BeanError(
          'UNSUPPORTED_VERSION',
          `test.${hook.kind}() needs Jest's default test runner, jest-circus 29 or 30. Use openContext() in a plain hook instead.`,
        );
      }
      if (runningTest()) throw invalidOption(`test.${hook.kind}() cannot be called inside a test.`);
      hooksByBlock.set(block, [...(hooksByBlock.get(block) ?? []), hook]);
    },
    declare(declaration) {
      const { name, options, modifiers, callee, shared } = declaration;
      checkOptions(`The test "${name}" under Jest`, options, { timeout: is.number });
      const block = currentBlock();
      const runs = detached ?? runsOf(block!);
      const entries = declareAt(callee, () => register(declaration, block, runs));
      if (!block || !shared) return;
      hold(block, shared);
      const waiting = startsOf(block)[modifiers.has('concurrent') ? 'concurrent' : 'inTurn'];
      for (const entry of entries) waiting.set(entry, shared);
    },
  };
}
