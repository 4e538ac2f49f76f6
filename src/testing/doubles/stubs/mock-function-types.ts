import type { Implementation, StubShape } from '../stub-types.js';

/**
 * Widens the stubs of Vitest and Jest, whose own types know a single signature. The type parameters let
 * a test still assign one of the library's own stubs to a method.
 */
export interface Answers<S extends StubShape> {
  mockImplementation<F extends Implementation<S>>(implementation: F): this;
  mockImplementation<F extends S['overload']>(implementation: F): this;
  mockImplementationOnce<F extends Implementation<S>>(implementation: F): this;
  mockImplementationOnce<F extends S['overload']>(implementation: F): this;
  mockReturnValue(value: S['returned']): this;
  mockReturnValueOnce(value: S['returned']): this;
}
