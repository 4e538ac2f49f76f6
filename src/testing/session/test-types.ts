import type { MockTypes } from '../doubles/double-types.js';
import type { Fixtures, NoFixtures, TestOptions, TestValues, WithShared } from './options.js';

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

type Cell<Row, Index> = Row extends unknown
  ? Index extends keyof Row
    ? Row[Index]
    : undefined
  : never;

type Indexes<Row> = Row extends unknown ? keyof Row : never;

// Merges the row types into one tuple. With a union of tuples, a test's body could not omit the fixtures parameter.
type Columns<
  Row extends readonly unknown[],
  Found extends unknown[] = [],
> = number extends Row['length']
  ? Row[number][]
  : `${Found['length']}` extends Indexes<Row>
    ? Columns<Row, [...Found, Cell<Row, `${Found['length']}`>]>
    : Found;

/** The runner's `test`, with a fresh context for each test. */
export interface ContextTest<
  F extends Fixtures,
  R extends RunnerTypes,
  Shared extends Fixtures = NoFixtures,
> extends DeclareTest<[values: Received<F, R>], R> {
  readonly only: ContextTest<F, R, Shared>;
  readonly skip: ContextTest<F, R, Shared>;
  readonly concurrent: ContextTest<F, R, Shared>;
  /** Passes only if the test fails. */
  readonly fails: ContextTest<F, R, Shared>;
  todo(name: string): void;
  skipIf(condition: unknown): ContextTest<F, R, Shared>;
  runIf(condition: unknown): ContextTest<F, R, Shared>;
  /**
   * Runs before each test of this block, after the test's context has started. It applies only to tests declared
   * with this `test` function or with one derived from it by `with()`.
   */
  beforeEach(hook: (values: Received<F, R>) => unknown, timeout?: number): void;
  /** Runs after each test that `beforeEach` applies to, even if it failed or timed out, before its context closes. */
  afterEach(hook: (values: Received<F, R>) => unknown, timeout?: number): void;
  /** Runs once before the tests of this block, with the fixtures of `shared`. It starts the shared context. */
  beforeAll(hook: (values: TestValues<Shared, R['mocks']>) => unknown, timeout?: number): void;
  /** Runs once after this block's tests, before its plain `afterAll` hooks, while the shared context is still open. */
  afterAll(hook: (values: TestValues<Shared, R['mocks']>) => unknown, timeout?: number): void;
  /** One test for each case. The name may use the runner's placeholders, such as `%s`. */
  for<T>(cases: readonly T[]): DeclareTest<[item: T, values: Received<F, R>], R>;
  /** One test for each row, which is spread over the arguments. The fixtures come last. */
  each<T extends readonly unknown[] | []>(
    rows: readonly T[],
  ): DeclareTest<[...row: Columns<T>, values: Received<F, R>], R>;
  /** One test for each line of a table, given as an object with the headings as keys. */
  each<T = Record<string, unknown>>(
    table: TemplateStringsArray,
    ...cells: unknown[]
  ): DeclareTest<[row: T, values: Received<F, R>], R>;
  /** One test for each item. */
  each<T>(items: readonly T[]): DeclareTest<[item: T, values: Received<F, R>], R>;
  /** The same test with further options: lists are appended and maps are merged. */
  with<
    G extends Fixtures = Record<never, never>,
    M extends MockTypes = R['mocks'],
    S extends Fixtures = NoFixtures,
  >(
    options: TestOptions<G, M, S>,
  ): ContextTest<
    WithShared<Omit<F, keyof G> & G, S>,
    Omit<R, 'mocks'> & { mocks: M },
    WithShared<S, Shared>
  >;
  /** One test for each profile, or list of profiles, on top of those that are active already. */
  eachProfile<const P extends string | readonly string[]>(
    profiles: readonly P[],
  ): DeclareTest<[values: Received<F, R> & { profile: P }], R>;
}
