import type { Key } from '../../container/definition/key.js';
import type { Fixture, OverrideTarget } from '../fixture.js';
import type { AnyMethods, DeepMock, DeepSpy, UntypedMock } from './mock-types.js';
import type { DeepPartial, MockOf, MockTypes } from './stub-types.js';

export type { MockOf, MockTypes };

type IfUntyped<T, Then, Else> = unknown extends T
  ? Then
  : string extends keyof T
    ? AnyMethods[string] extends T[keyof T]
      ? Then
      : Else
    : Else;

type DeepMockOf<T, M extends MockTypes> = IfUntyped<T, UntypedMock<M>, DeepMock<T, M>>;

/** The types of a library's deep mocks. A module that exports a `test` needs this name for its declarations. */
export interface DeepMocks<M extends MockTypes> extends MockTypes {
  mock: DeepMockOf<this['subject'], M>;
}

/** What `mockBean` returns. `M` lets `mockOf` infer its mock types from the function given as `autoMock`. */
export interface MockFixture<Double, M extends MockTypes> extends Fixture<Double> {
  readonly '~types'?: M;
}

type AnyValues = Readonly<Record<PropertyKey, unknown>>;

type Values<T> = IfUntyped<T, AnyValues, { readonly [K in keyof T]?: DeepPartial<T[K]> }>;

/** The options of `spyBean`. */
export interface SpyOptions<Double> extends OverrideTarget {
  /** Stubs methods before any bean is initialised with the double. */
  setup?: (double: Double) => unknown;
  /** Makes the double's members doubles too, at any depth. */
  deep?: boolean;
}

/** The options of `mockBean`, for a `Double` that stands for a `T`. */
export interface MockOptions<Double, T = unknown> extends SpyOptions<Double> {
  /** Makes unstubbed methods throw. `'verify'` also fails the test when it ends, even if the error was caught. */
  strict?: boolean | 'verify';
  /** Fails if there is no bean to replace, instead of adding the mock. */
  enforceOverride?: boolean;
  /** Makes the mock itself a function, for a token of a function type. */
  callable?: boolean;
  /** The values of fields and getters, readonly ones too. Pass a function to get fresh values for each test. */
  values?: Values<T> | (() => Values<T>);
  /** Makes `on`, `once`, `off` and `emit` work as an event emitter's do. */
  emitter?: boolean;
}

// `T` is `any` where the compiler compares overloads, as for `autoMock: mockBean`.
type WithCallable<T, Options> = 0 extends 1 & T
  ? [options?: Options]
  : [T] extends [(...args: never[]) => unknown]
    ? [options: Options & { callable: true }]
    : [options?: Options & { callable?: false }];

/** The type of `mockBean`. */
export interface MockBean<M extends MockTypes> {
  readonly '~types'?: M;
  <T = AnyMethods>(
    key: Key<T> | symbol,
    options: MockOptions<DeepMockOf<NoInfer<T>, M>, NoInfer<T>> & { deep: true },
  ): MockFixture<DeepMockOf<T, M>, DeepMocks<M>>;
  <T = AnyMethods>(
    key: Key<T> | symbol,
    ...options: WithCallable<T, MockOptions<MockOf<M, NoInfer<T>>, NoInfer<T>>>
  ): MockFixture<MockOf<M, T>, M>;
}

/** The type of `spyBean`. */
export interface SpyBean<M extends MockTypes> {
  <T = AnyMethods>(
    key: Key<T> | symbol,
    options: SpyOptions<IfUntyped<T, UntypedMock<M>, DeepSpy<NoInfer<T>, M>>> & { deep: true },
  ): Fixture<IfUntyped<T, UntypedMock<M>, DeepSpy<T, M>>>;
  <T = AnyMethods>(
    key: Key<T> | symbol,
    options?: SpyOptions<MockOf<M, NoInfer<T>>>,
  ): Fixture<MockOf<M, T>>;
}
