import type { Implementation, StubShape } from '../src/testing/stub-types.js';

/** Widens the stubs of Vitest and Jest, whose own types know a single signature. */
export interface Answers<S extends StubShape> {
  mockImplementation(implementation: Implementation<S>): this;
  mockImplementation(implementation: S['overload']): this;
  mockImplementationOnce(implementation: Implementation<S>): this;
  mockImplementationOnce(implementation: S['overload']): this;
  mockReturnValue(value: S['returned']): this;
  mockReturnValueOnce(value: S['returned']): this;
}
