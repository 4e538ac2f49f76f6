/** What went wrong. The manual lists each code with its fix. */
export type BeanErrorCode =
  | 'AMBIGUOUS_BEAN'
  | 'ASYNC_BEAN'
  | 'CALLBACK_TIMEOUT'
  | 'CIRCULAR_DEPENDENCY'
  | 'CLOCK_IN_USE'
  | 'TIMERS_PENDING'
  | 'CONDITION_FAILED'
  | 'CONTEXT_CLOSED'
  | 'CREATION_FAILED'
  | 'DESTROY_FAILED'
  | 'DUPLICATE_BEAN'
  | 'FIXTURE_FAILED'
  | 'INVALID_DEFINITION'
  | 'INVALID_FILE'
  | 'INVALID_OPTION'
  | 'INVALID_OVERRIDE'
  | 'INVALID_PROFILE'
  | 'INVALID_PROPERTY'
  | 'LEAKED_HANDLE'
  | 'LISTENER_FAILED'
  | 'MISSING_FILE'
  | 'MISSING_PROPERTY'
  | 'MISSING_PEER'
  | 'NETWORK_ACCESS'
  | 'NO_DOM'
  | 'NO_FILE_ACCESS'
  | 'NO_INJECTION_POINT'
  | 'NO_SUCH_BEAN'
  | 'NO_SUCH_MESSAGE'
  | 'SCAN_FAILED'
  | 'SCOPE_INACTIVE'
  | 'SCOPE_MISMATCH'
  | 'UNKNOWN_SCOPE'
  | 'UNKNOWN_TYPE'
  | 'UNSTUBBED_CALL'
  | 'UNSUPPORTED_PLATFORM'
  | 'UNSUPPORTED_VERSION';

const BRAND = Symbol.for('beanbed.error');

/** The error that beanbed throws. With several `problems`, `code` is that of the first. */
export class BeanError extends Error {
  declare readonly code: BeanErrorCode;
  declare readonly problems?: readonly BeanError[];

  constructor(
    code: BeanErrorCode,
    message: string,
    details: { cause?: unknown; problems?: readonly BeanError[] } = {},
  ) {
    super(message, 'cause' in details ? { cause: details.cause } : undefined);
    this.code = code;
    // Not enumerable: the message already shows them, and runners would print each one again.
    if (details.problems) Object.defineProperty(this, 'problems', { value: details.problems });
  }

  static {
    Object.defineProperties(this.prototype, {
      name: { value: 'BeanError', writable: true, configurable: true },
      [BRAND]: { value: true },
    });
    // The ESM and CommonJS builds each have this class, and one program may load both.
    Object.defineProperty(this, Symbol.hasInstance, {
      value(this: object, value: unknown): boolean {
        return Object.hasOwn((this as typeof BeanError).prototype, BRAND)
          ? typeof value === 'object' && value !== null && BRAND in value
          : Function.prototype[Symbol.hasInstance].call(this, value);
      },
    });
  }
}

/** The message of whatever was thrown. */
export function messageOf(thrown: unknown): string {
  const message = (thrown as { message?: unknown } | null | undefined)?.message;
  if (typeof message === 'string' && message !== '') return message;
  try {
    return String(thrown);
  } catch {
    return 'a value that cannot be printed';
  }
}
