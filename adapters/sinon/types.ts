import type { SinonStub, SinonStubbedInstance } from 'sinon';
import type {
  IfOverloaded,
  Implementation,
  ShapeOf,
  StubShape,
} from '../../src/testing/doubles/stub-types.js';

// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- an alias would read `S` at once
interface Plain<S extends StubShape> extends SinonStub<S['args'], S['result']> {}

// Sinon's own versions of these return a stub that knows a single signature.
interface Selectors<S extends StubShape> {
  withArgs(...args: Parameters<Plain<S>['withArgs']>): this;
  onCall(index: number): this;
  onFirstCall(): this;
  onSecondCall(): this;
  onThirdCall(): this;
}

interface Answers<S extends StubShape> {
  callsFake<F extends Implementation<S>>(implementation: F): this;
  callsFake<F extends S['overload']>(implementation: F): this;
  returns(value: S['returned']): this;
}

/** The type of a Sinon stub that accepts every overload of the stubbed function. */
export type SinonStubOf<S extends StubShape> = Selectors<S> & Answers<S> & Plain<S>;

type SelectorsOf<F> = IfOverloaded<F, Selectors<ShapeOf<F, false>>>;

type SinonObject<T> = {
  [K in keyof T]: unknown extends T[K] ? unknown : SelectorsOf<T[K]>;
} & SinonStubbedInstance<T>;

/** Sinon's own type for a stub of `T`, with `withArgs` and `onCall` for every overload. */
export type SinonMock<T> = T extends (...args: infer A) => infer R
  ? SelectorsOf<T> & SinonStub<A, R> & SinonObject<T>
  : SinonObject<T>;
