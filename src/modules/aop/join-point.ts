/** One call of an advised method. */
export interface JoinPoint<T = unknown> {
  /** The real object. Calls on it are not advised. */
  readonly target: T;
  /** The object that other beans hold. */
  readonly proxy: T;
  readonly beanName: string;
  readonly method: string | symbol;
  readonly args: readonly unknown[];
  /** The arguments of a marker decorator on the method, or else on its class. */
  markerArgs<Args extends unknown[]>(marker: (...args: Args) => unknown): Args | undefined;
}

/** The join point that around advice receives. */
export interface ProceedingJoinPoint<T = unknown> extends JoinPoint<T> {
  /** Runs the remaining advice and the method, with other arguments if given. May be called more than once. */
  proceed(args?: readonly unknown[]): unknown;
}
