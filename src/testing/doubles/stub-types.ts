/** How a mocking library types a mock: an adapter defines each member in terms of `this['subject']`. */
export interface MockTypes {
  subject: unknown;
  mock: unknown;
  /** The library's own type for a mock of the subject. */
  native?: unknown;
  /** For a function subject, the members to add to `native` so that every overload can be stubbed. */
  stub?: unknown;
  /** For a function subject, the full stub type, accepting partial results. */
  partialStub?: unknown;
}

/** The type of a mock of `T`. */
export type MockOf<M extends MockTypes, T> = (M & { subject: T })['mock'];

/** Any function. Returning `void` saves the compiler from computing a return type to compare. */
export type AnyFunction = (...args: never) => void;

/** A value that has no members to mock or to leave out. */
export type Primitive = string | number | boolean | bigint | symbol | null | undefined | void;

type Whole = Primitive | AnyFunction | Date | RegExp | ArrayBuffer | ArrayBufferView;

/** `T` with any member left out, at any depth. */
export type DeepPartial<T> = unknown extends T
  ? T
  : T extends Whole | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
    ? T
    : T extends readonly (infer Item)[]
      ? Item[] extends T
        ? readonly DeepPartial<Item>[] // Mapping an array is eager, so it would not end on a JSON type.
        : { [K in keyof T]: DeepPartial<T[K]> }
      : T extends PromiseLike<infer Value>
        ? Promise<Value> extends T
          ? Promise<DeepPartial<Value>>
          : Promise<DeepPartial<Value>> | { [K in keyof T]?: DeepPartial<T[K]> }
        : { [K in keyof T]?: DeepPartial<T[K]> };

/** One overload of a function. */
export type Signature = [args: unknown[], result: unknown];

// The compiler matches overloads from the end, and repeats the first if there are too few.
// `| Function` spares it from comparing `F` with what it has just inferred from `F`.
type LastEight<F> = F extends
  | {
      (...args: infer A1): infer R1;
      (...args: infer A2): infer R2;
      (...args: infer A3): infer R3;
      (...args: infer A4): infer R4;
      (...args: infer A5): infer R5;
      (...args: infer A6): infer R6;
      (...args: infer A7): infer R7;
      (...args: infer A8): infer R8;
    }
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- see above
  | Function
  ? [[A1, R1], [A2, R2], [A3, R3], [A4, R4], [A5, R5], [A6, R6], [A7, R7], [A8, R8]]
  : never;

type FunctionOf<S> = S extends Signature ? (...args: S[0]) => S[1] : never;

type Overloaded<List> = List extends [infer First, ...infer Rest]
  ? FunctionOf<First> & Overloaded<Rest>
  : unknown;

/**
 * Every overload of `F`, some more than once. An intersection keeps only the first occurrence of a signature, so
 * prepending the known overloads to `F` moves the next eight to the end, where `LastEight` finds them.
 */
export type Overloads<F, Known = unknown, Found extends unknown[] = []> =
  LastEight<Known & F> extends infer Next extends unknown[]
    ? Next[number] extends Found[number]
      ? Found
      : Overloads<F, Known & Overloaded<Next>, [...Next, ...Found]>
    : never;

/** The argument and result types of a stub, over all the overloads of its function. */
export interface StubShape {
  args: unknown[];
  partial: boolean;
  /** The result that the library derives resolved values and recorded results from. */
  result: unknown;
  /** All that the stub may return. */
  returned: unknown;
  /** An implementation of any one overload. */
  overload: unknown;
}

type PartialArguments<Args> = { [K in keyof Args]: DeepPartial<Args[K]> };

type Lenient<Callback> = Callback extends (...args: infer Args) => infer Result
  ? Callback & ((...args: Extract<PartialArguments<Args>, unknown[]>) => Result)
  : Callback;

// If a stub may return partial results, it may also pass partial arguments to a callback.
type Argument<S extends StubShape, At extends number> = S['partial'] extends true
  ? Lenient<S['args'][At]>
  : S['args'][At];

/** An implementation of all overloads. A union of argument lists would refuse one with fewer parameters. */
export type Implementation<S extends StubShape> = (
  first: Argument<S, 0>,
  second: Argument<S, 1>,
  third: Argument<S, 2>,
  fourth: Argument<S, 3>,
  ...rest: S['args'][number][]
) => S['returned'];

// Keeps only promise results, if any: Sinon's `resolves` accepts anything once one overload returns a non-promise.
type Promised<R> = [Extract<R, PromiseLike<unknown>>] extends [never]
  ? R
  : Extract<R, PromiseLike<unknown>>;

type Returned<R, Partial> = Partial extends true ? DeepPartial<R> : R;

type OverloadOf<S, Partial> = S extends Signature
  ? (...args: S[0]) => Returned<S[1], Partial>
  : never;

type SignatureOf<F> = Extract<Overloads<F>[number], Signature>;

/**
 * The `StubShape` of `F`. It is an interface so that overloads are read lazily: the compiler types every member of a
 * mock as soon as one is used, but an interface's members only on demand.
 */
export interface ShapeOf<F, Partial extends boolean> {
  args: SignatureOf<F>[0];
  partial: Partial;
  result: Promised<Returned<SignatureOf<F>[1], Partial>>;
  returned: Returned<SignatureOf<F>[1], Partial>;
  overload: OverloadOf<SignatureOf<F>, Partial>;
}

/** The library's stub methods, typed for every overload of `F`. */
export type StubOf<F, M extends MockTypes> = (M & { subject: F })['stub'];

/** The library's full stub type for `F`, accepting partial results. */
export type PartialStubOf<F, M extends MockTypes> = (M & { subject: F })['partialStub'];

/** `Then` if `F` is a function with more than one signature. */
export type IfOverloaded<F, Then> = [F] extends [AnyFunction]
  ? F extends
      | { (...args: infer A1): infer R1; (...args: infer A2): infer R2 }
      // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- as in LastEight
      | Function
    ? [A1, A2, R1, R2] extends [A2, A1, R2, R1]
      ? unknown
      : Then
    : unknown
  : unknown;
