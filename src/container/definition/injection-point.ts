import type { Class, Key } from './key.js';

/** Describes where a prototype bean is being injected. Take it as a constructor or factory argument. */
export abstract class InjectionPoint {
  static readonly '~builtin': string = 'injectionPoint';

  /** The bean that is being injected. */
  abstract readonly beanName: string;
  /** The class that declares the member, which may be a base class. A `bean()` factory has none. */
  abstract readonly declaringClass: Class | undefined;
  /** A field or method name, `'constructor'`, or `'factory'` for a `bean()` factory. */
  abstract readonly member: string;
  /** The position of the parameter, or `undefined` for a field. */
  abstract readonly parameterIndex: number | undefined;
  /** The key that was asked for. */
  abstract readonly type: Key;
  /** The qualifier that was asked for. */
  abstract readonly qualifier: string | undefined;
}
