import type { ApplicationContext } from '../context/application-context.js';
import { checkValue, is, rule } from '../errors/options.js';
import { listOf } from '../support/values.js';
import type { MockTypes } from './double-types.js';
import {
  checkTestOptions,
  mergeOptions,
  type Fixtures,
  type TestOptions,
  type TestValues,
} from './options.js';
import { Session } from './session.js';
import { sharedSpec, type SharedSpec } from './shared.js';
import { runIn } from './with-context.js';

/** The parts of a runner's `test` whose types differ between runners. */
export interface RunnerTypes {
  /** What the runner itself passes to a test. */
  values: object;
  /** What the runner takes between a test's name and its body. */
  options: object;
  /** The types of the mocks that `autoMock` makes. */
  mocks: MockTypes;
}

/** Declares a test whose body takes `Args`. */
export interface DeclareTest<Args extends unknown[], R extends RunnerTypes> {
  (name: string, body: (...args: Args) => unknown, timeout?: number): void;
  (name: string, options: R['options'], body: (...args: Args) => unknown): void;
}

type Received<F extends Fixtures, R extends RunnerTypes> = TestValues<F, R['mocks']> &
  Omit<R['values'], keyof F>;

/** The runner's `test`, with a fresh context for each test. */
export interface ContextTest<F extends Fixtures, R extends RunnerTypes> extends DeclareTest<
  [values: Received<F, R>],
  R
> {
  readonly only: ContextTest<F, R>;
  readonly skip: ContextTest<F, R>;
  readonly concurrent: ContextTest<F, R>;
  /** Passes only if the test fails. */
  readonly fails: ContextTest<F, R>;
  todo(name: string): void;
  skipIf(condition: unknown): ContextTest<F, R>;
  runIf(condition: unknown): ContextTest<F, R>;
  /** One test for each case. The name may use the runner's placeholders, such as `%s`. */
  for<T>(cases: readonly T[]): DeclareTest<[item: T, values: Received<F, R>], R>;
  /** The same test with further options: lists are appended and maps are merged. */
  with<G extends Fixtures = Record<never, never>, M extends MockTypes = R['mocks']>(
    options: TestOptions<G, M>,
  ): ContextTest<Omit<F, keyof G> & G, Omit<R, 'mocks'> & { mocks: M }>;
  /** One test for each profile, or list of profiles, on top of those that are active already. */
  eachProfile<const P extends string | readonly string[]>(
    profiles: readonly P[],
  ): DeclareTest<[values: Received<F, R> & { profile: P }], R>;
}

/** A chainable word of a runner's `test`. */
export type Modifier = 'only' | 'skip' | 'concurrent' | 'fails';

/** What an adapter gives to one attempt at a test. */
export interface Attempt {
  readonly item?: unknown;
  /** The runner's own values for the test. */
  readonly values?: object;
  /** Runs `finish` once the runner is done with the attempt, which after a timeout is before its end. */
  onFinished(finish: () => Promise<void>): void;
  /** Whether an error that `finish` throws is shown with this test. */
  readonly reportsErrors: boolean;
  /** The shared context for a spec, which lasts until the test file ends. */
  shared(spec: SharedSpec): Promise<ApplicationContext>;
}

/** A test for an adapter to hand to its runner. */
export interface Declaration {
  readonly name: string;
  readonly modifiers: ReadonlySet<Modifier>;
  readonly options: { timeout?: number };
  readonly cases: readonly unknown[] | undefined;
  readonly usesShared: boolean;
  run(attempt: Attempt): Promise<void>;
}

/** What `contextTest` needs from a runner. */
export interface Runner {
  declare(test: Declaration): void;
  todo(name: string): void;
}

/** How long a runner's hook may take to close a context. Each callback has its own, lower limit. */
export const CLOSE_TIMEOUT = 120_000;

type Body = (...args: unknown[]) => unknown;

const PROFILE_LISTS = rule(
  'an array of one or more profiles',
  (value) => Array.isArray(value) && value.length > 0 && value.every(is.names.accepts),
);

/** `contextTest` for a runner. `connect` runs only if the options are good. */
export function createContextTest<F extends Fixtures, R extends RunnerTypes>(
  options: TestOptions<F>,
  connect: () => Runner,
): ContextTest<F, R> {
  checkTestOptions('contextTest()', options);
  return chain(connect(), options, sharedSpec(options), new Set()) as ContextTest<F, R>;
}

function chain(
  runner: Runner,
  options: TestOptions,
  shared: SharedSpec | undefined,
  modifiers: ReadonlySet<Modifier>,
): unknown {
  const plus = (modifier: Modifier): unknown =>
    chain(runner, options, shared, new Set([...modifiers, modifier]));

  function declare(
    name: string,
    rest: unknown[],
    cases?: readonly unknown[],
    profile?: string | string[],
  ): void {
    const [body, given] = typeof rest[0] === 'function' ? rest : [rest[1], rest[0]];
    checkValue(`The body of the test "${name}"`, body, is.function);
    const own =
      profile === undefined ? options : mergeOptions(options, { profiles: listOf(profile) });
    runner.declare({
      name,
      modifiers,
      options: typeof given === 'number' ? { timeout: given } : (given ?? {}),
      cases,
      usesShared: shared !== undefined,
      run: (attempt) =>
        runTest(new Session(own, shared && (() => attempt.shared(shared))), attempt, (values) => {
          if (profile !== undefined && !('profile' in values)) Object.assign(values, { profile });
          if (attempt.values) Object.setPrototypeOf(values, attempt.values);
          return cases ? (body as Body)(attempt.item, values) : (body as Body)(values);
        }),
    });
  }

  const test = (name: string, ...rest: unknown[]): void => declare(name, rest);
  for (const modifier of ['only', 'skip', 'concurrent', 'fails'] as const) {
    Object.defineProperty(test, modifier, { get: () => plus(modifier) });
  }
  return Object.assign(test, {
    todo: (name: string): void => runner.todo(name),
    skipIf: (condition: unknown): unknown => (condition ? plus('skip') : test),
    runIf: (condition: unknown): unknown => (condition ? test : plus('skip')),
    with(extra: TestOptions): unknown {
      checkTestOptions('test.with()', extra);
      const merged = mergeOptions(options, extra);
      return chain(
        runner,
        merged,
        sharedSpec({ ...merged, shared: extra.shared }, shared),
        modifiers,
      );
    },
    for(cases: readonly unknown[]): unknown {
      checkValue('The argument of test.for()', cases, is.array);
      return (name: string, ...rest: unknown[]): void => declare(name, rest, cases);
    },
    eachProfile(profiles: (string | string[])[]): unknown {
      checkValue('The argument of test.eachProfile()', profiles, PROFILE_LISTS);
      return (name: string, ...rest: unknown[]): void => {
        for (const profile of profiles) {
          const label = listOf(profile).join(', ');
          const title = name.includes('%s')
            ? name.replace('%s', () => label)
            : `${name} [${label}]`;
          declare(title, rest, undefined, profile);
        }
      };
    },
  });
}

async function runTest(
  session: Session | undefined,
  attempt: Attempt,
  body: (values: TestValues) => unknown,
): Promise<void> {
  let unreported: unknown;
  attempt.onFinished(async () => {
    await session?.close();
    if (unreported) throw unreported as Error;
  });
  // Thrown on its own, the test's error keeps its diff and its stack.
  const reportApart = (own: unknown, closing: unknown): unknown => {
    unreported = closing;
    return own;
  };
  try {
    await runIn(session!, body, attempt.reportsErrors ? reportApart : undefined);
  } finally {
    session = undefined;
  }
}
