import type { Key } from '../definition/key.js';
import type { Fixture, OverrideTarget } from './fixture.js';

/** How a mocking library types a mock: an adapter defines `mock` in terms of `this['subject']`. */
export interface MockTypes {
  subject: unknown;
  mock: unknown;
}

/** The type of a mock of `T`. */
export type MockOf<M extends MockTypes, T> = (M & { subject: T })['mock'];

/** The options of `spyBean`. */
export interface SpyOptions<Double> extends OverrideTarget {
  /** Stubs methods before any bean is initialised with the double. */
  setup?: (double: Double) => unknown;
}

/** The options of `mockBean`. */
export interface MockOptions<Double> extends SpyOptions<Double> {
  /** Makes a call to a method that is not stubbed throw. */
  strict?: boolean;
  /** Fails if there is no bean to replace, instead of adding the mock. */
  enforceOverride?: boolean;
  /** Makes the mock itself a function, for a token of a function type. */
  callable?: boolean;
}

type AnyMethods = Record<string, (...args: unknown[]) => unknown>;

/** The type of `mockBean`. */
export interface MockBean<M extends MockTypes> {
  readonly '~types'?: M;
  <T = AnyMethods>(
    key: Key<T>,
    ...options: [T] extends [(...args: never[]) => unknown]
      ? [options: MockOptions<MockOf<M, NoInfer<T>>> & { callable: true }]
      : [options?: MockOptions<MockOf<M, NoInfer<T>>> & { callable?: false }]
  ): Fixture<MockOf<M, T>>;
}

/** The type of `spyBean`. */
export interface SpyBean<M extends MockTypes> {
  <T = AnyMethods>(key: Key<T>, options?: SpyOptions<MockOf<M, NoInfer<T>>>): Fixture<MockOf<M, T>>;
}
