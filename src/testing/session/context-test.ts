// The runner-independent part of `contextTest`: builds the chainable `test` function and its hooks.
import { checkValue, is, rule } from '../../support/errors/options.js';
import { listOf } from '../../support/values.js';
import type { BlockHook } from './block-hooks.js';
import {
  checkTestOptions,
  mergeOptions,
  type Fixtures,
  type TestOptions,
  type TestValues,
} from './options.js';
import { fixtureNames, SharingSession, sharedSpec, type SharedSpec } from './shared.js';
import { TestRun, type Attempt, type TestHook } from './test-run.js';
import type { ContextTest, RunnerTypes } from './test-types.js';

/** A chainable modifier of a runner's `test`, as in `test.only`. */
export type Modifier = 'only' | 'skip' | 'concurrent' | 'fails';

/** A user's callback, or the function through which it was declared. */
export type Body = (...args: never[]) => unknown;

/** The arguments for a runner's `each` or `for`: an array, or the parts of a tagged template. */
export type Table = readonly [cases: readonly unknown[], ...cells: unknown[]];

/** A test for an adapter to hand to its runner. */
export interface Declaration {
  readonly name: string;
  readonly modifiers: ReadonlySet<Modifier>;
  readonly options: { timeout?: number };
  readonly table: Table | undefined;
  readonly shared: SharedSpec | undefined;
  /** The function that the test file called, used to find the test's line in a stack trace. */
  readonly callee: Body;
  readonly body: Body;
  /** Which argument of `body` holds the fixtures. */
  readonly position: number;
  /** The names of the fixtures that the context gives. */
  provided(): string[];
  run(attempt: Attempt): Promise<void>;
}

/** What `contextTest` needs from a runner. */
export interface Runner {
  declare(test: Declaration): void;
  todo(name: string, callee: Body): void;
  /** Adds a hook to the block that is being declared. */
  hook(hook: TestHook, provided: () => string[]): void;
  blockHook(hook: BlockHook): void;
}

/** How long a runner's hook may take to close a context. Each callback has its own, lower limit. */
export const CLOSE_TIMEOUT = 120_000;

/** The state that a `test` function shares with its `only`, `skip` and other variants. */
interface Family {
  readonly runner: Runner;
  readonly options: TestOptions;
  readonly shared: SharedSpec | undefined;
  /** The family on which `with()` was called. */
  readonly parent: Family | undefined;
}

/** How one declaration differs from a plain test. */
interface Variation {
  readonly table?: Table;
  /** For a table whose rows are spread, the length of the longest. */
  readonly width?: number | undefined;
  readonly profile?: string | string[];
}

const PROFILE_LISTS = rule(
  'an array of one or more profiles',
  (value) => Array.isArray(value) && value.length > 0 && value.every(is.names.accepts),
);

/** Implements `contextTest` for a runner. `connect` is called only after the options have been validated. */
export function createContextTest<F extends Fixtures, R extends RunnerTypes, S extends Fixtures>(
  options: TestOptions,
  connect: () => Runner,
): ContextTest<F, R, S> {
  checkTestOptions('contextTest()', options);
  const family = { runner: connect(), options, shared: sharedSpec(options), parent: undefined };
  return chain(family, new Set()) as ContextTest<F, R, S>;
}

function descends(family: Family | undefined, from: object): boolean {
  return !!family && (family === from || descends(family.parent, from));
}

function chain(family: Family, modifiers: ReadonlySet<Modifier>): unknown {
  const { runner, options, shared } = family;
  const plus = (modifier: Modifier): unknown => chain(family, new Set([...modifiers, modifier]));
  const provided = (): string[] => fixtureNames(options, shared);

  // The caller passes the result to the runner, because Vitest searches only a few stack frames for the test's line.
  function declaration(
    callee: Body,
    name: string,
    rest: unknown[],
    { table, width, profile }: Variation = {},
  ): Declaration {
    const [body, given] = typeof rest[0] === 'function' ? rest : [rest[1], rest[0]];
    checkValue(`The body of the test "${name}"`, body, is.function);
    const own =
      profile === undefined ? options : mergeOptions(options, { profiles: listOf(profile) });
    // Short rows are padded, so that the fixtures are in the same place for each.
    const leading = (item: unknown): unknown[] =>
      width === undefined ? [item] : Array.from({ length: width }, (_, i) => (item as [])[i]);
    return {
      name,
      modifiers,
      options: typeof given === 'number' ? { timeout: given } : (given ?? {}),
      table,
      shared,
      callee,
      body: body as Body,
      position: width ?? (table ? 1 : 0),
      provided,
      run(attempt) {
        const hooks = attempt.hooks.filter(({ owner }) => descends(family, owner));
        const session = new SharingSession(own, shared, attempt.shared);
        const run = new TestRun(session, hooks, attempt, modifiers.has('fails'));
        const complete = (values: TestValues): void => {
          if (profile !== undefined && !('profile' in values)) Object.assign(values, { profile });
          if (attempt.values) Object.setPrototypeOf(values, attempt.values);
        };
        const call = body as (...args: unknown[]) => unknown;
        attempt.onStart(run);
        return run.run(complete, table ? (values) => call(...leading(attempt.item), values) : call);
      },
    };
  }

  function tabular(method: 'for' | 'each', table: Table): unknown {
    const [cases] = table;
    checkValue(`The argument of test.${method}()`, cases, is.array);
    const spreads = method === 'each' && cases.every(Array.isArray);
    const width = spreads ? cases.reduce((most, row) => Math.max(most, row.length), 0) : undefined;
    return function declare(name: string, ...rest: unknown[]): void {
      const test = declaration(declare, name, rest, { table, width });
      if (cases.length > 0) runner.declare(test);
    };
  }

  const hook =
    (kind: (TestHook | BlockHook)['kind']) =>
    (callback: TestHook['callback'], timeout?: number): void => {
      checkValue(`The argument of test.${kind}()`, callback, is.function);
      if (timeout !== undefined) checkValue(`The timeout of test.${kind}()`, timeout, is.number);
      if (kind === 'beforeAll' || kind === 'afterAll')
        runner.blockHook({ kind, callback, timeout, shared });
      else runner.hook({ kind, callback, timeout, owner: family }, provided);
    };

  const test = (name: string, ...rest: unknown[]): void =>
    runner.declare(declaration(test, name, rest));
  const todo = (name: string): void => runner.todo(name, todo);
  for (const modifier of ['only', 'skip', 'concurrent', 'fails'] as const) {
    Object.defineProperty(test, modifier, { get: () => plus(modifier) });
  }
  return Object.assign(test, {
    todo,
    skipIf: (condition: unknown): unknown => (condition ? plus('skip') : test),
    runIf: (condition: unknown): unknown => (condition ? test : plus('skip')),
    beforeEach: hook('beforeEach'),
    afterEach: hook('afterEach'),
    beforeAll: hook('beforeAll'),
    afterAll: hook('afterAll'),
    with(extra: TestOptions): unknown {
      checkTestOptions('test.with()', extra);
      const merged = mergeOptions(options, extra);
      const inner = sharedSpec({ ...merged, shared: extra.shared }, shared);
      return chain({ runner, options: merged, shared: inner, parent: family }, modifiers);
    },
    for: (...table: Table): unknown => tabular('for', table),
    each: (...table: Table): unknown => tabular('each', table),
    eachProfile(profiles: (string | string[])[]): unknown {
      checkValue('The argument of test.eachProfile()', profiles, PROFILE_LISTS);
      return function declare(name: string, ...rest: unknown[]): void {
        for (const profile of profiles) {
          const label = listOf(profile).join(', ');
          const title = name.includes('%s')
            ? name.replace('%s', () => label)
            : `${name} [${label}]`;
          runner.declare(declaration(declare, title, rest, { profile }));
        }
      };
    },
  });
}
