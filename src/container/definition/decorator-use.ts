/** A decorator before it is called, such as `Service` or one that `marker` made. */
export type DecoratorFactory = (...args: never[]) => unknown;

/** One use of a decorator on a class or on one of its members. */
export interface DecoratorUse {
  readonly name: string;
  readonly args: readonly unknown[];
  /** The field or method that it is on, or `undefined` if it is on the class. */
  readonly member: string | symbol | undefined;
  /** Whether this is a use of the given decorator, as in `use.is(Service)`. */
  is(decorator: DecoratorFactory): boolean;
}
