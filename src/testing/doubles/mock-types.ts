import type {
  AnyFunction,
  IfOverloaded,
  MockTypes,
  Overloads,
  PartialStubOf,
  Primitive,
  Signature,
  StubOf,
} from './stub-types.js';

/** The default type of a bean that is requested by name, without a type argument. */
export type AnyMethods = Record<string, (...args: unknown[]) => unknown>;

type OtherOverloads<F, M extends MockTypes> = IfOverloaded<F, StubOf<F, M>>;

/**
 * A mock or a spy of `T`: the library's own type, with stubs for every overload. `T` comes first, where
 * the compiler finds it at once when asked whether the double is a `T`.
 */
export type ShallowMock<T, M extends MockTypes> = T &
  (M & { subject: T })['native'] &
  OtherOverloads<T, M> & {
    [K in keyof T]: unknown extends T[K] ? unknown : OtherOverloads<T[K], M>;
  };

// Arrays count as data: their items are given in `values`, or in a stubbed result.
type Data = Primitive | readonly unknown[];

type IfMocked<V, Then, Else> = unknown extends V ? Else : [V] extends [Data] ? Else : Then;

// Drops `null` and `undefined`: on a deep mock every member exists, and every call returns a mock.
type Mocked<V, M extends MockTypes> = unknown extends V
  ? V
  : [V] extends [Data]
    ? V
    : MockedEach<Exclude<V, null | undefined>, M>;

// Fixes a class's `this` type. In an intersection `this` is the whole intersection, and the compiler loops on a
// member such as `execute: ReturnType<this['prepare']>['execute']`, which query builders have.
type Detached<T> = Pick<T, keyof T>;

type MockedEach<V, M extends MockTypes> = V extends Data
  ? V
  : V extends PromiseLike<infer Value>
    ? Promise<Value> extends V
      ? Promise<Mocked<Value, M>>
      : DeepMock<Detached<V>, M>
    : DeepMock<V, M>;

// Skips overloads whose whole result is a type argument: the function's own generic signature is more precise.
type ArgumentsOf<S> = S extends Signature
  ? unknown extends (S[1] extends PromiseLike<infer Value> ? Value : S[1])
    ? never
    : S[0]
  : never;

type ResultFor<List, Args> = List extends [infer First extends Signature, ...infer Rest]
  ? [Args] extends [First[0]]
    ? First[1]
    : ResultFor<Rest, Args>
  : never;

interface MockedCall<F, M extends MockTypes> {
  <Args extends ArgumentsOf<Overloads<F>[number]>>(
    ...args: Args
  ): Mocked<ResultFor<Overloads<F>, Args>, M>;
}

type MockedFunction<T, M extends MockTypes> = T extends AnyFunction
  ? MockedCall<T, M> & PartialStubOf<T, M>
  : unknown;

// The members precede `T` so that a call finds their signatures first. They are optional so that the
// compiler, asked whether the mock is a `T`, skips to `T` at once instead of walking a whole SDK.
type Members<T, M extends MockTypes> = {
  [K in keyof T]?: K extends 'then' ? unknown : IfMocked<T[K], Mocked<T[K], M>, unknown>;
};

type AllPresent<T> = { [K in keyof T]-?: IfMocked<T[K], NonNullable<unknown>, unknown> };

/** A mock of `T` whose members and call results are deep mocks, and whose stubs take partial results. */
export type DeepMock<T, M extends MockTypes> = MockedFunction<T, M> &
  Members<T, M> &
  T &
  AllPresent<T>;

interface AnyMembers<M extends MockTypes> {
  (...args: unknown[]): UntypedMock<M>;
  [member: string]: UntypedMock<M>;
}

/** A deep mock of a bean whose type is not known. */
export type UntypedMock<M extends MockTypes> = AnyMembers<M> & PartialStubOf<AnyMethods[string], M>;

type Spied<V, M extends MockTypes> = V extends Data | PromiseLike<unknown> ? V : DeepSpy<V, M>;

/** A spy on `T` whose members are deep spies, and whose stubs take partial results. */
export type DeepSpy<T, M extends MockTypes> = T &
  (T extends AnyFunction ? PartialStubOf<T, M> : unknown) & {
    [K in keyof T]: IfMocked<T[K], Spied<T[K], M>, unknown>;
  };
