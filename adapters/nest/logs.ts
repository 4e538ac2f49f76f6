import { Logger } from '@nestjs/common';
import { BeanError } from '../../src/support/errors/bean-error.js';
import type { Callable } from '../../src/support/values.js';
import { printsOnlyErrors } from './internals.js';

const LEVELS = ['verbose', 'debug', 'log', 'warn', 'error', 'fatal'] as const;

/** One call of Nest's `Logger`. */
export interface LogEntry {
  readonly level: (typeof LEVELS)[number];
  readonly message: unknown;
  /** The name of the logger, or else the call's last argument. */
  readonly context: string | undefined;
}

// What these say of a start differs between versions of Nest, and between a slice and the whole.
const START_UP =
  /^(InstanceLoader|RoutesResolver|RouterExplorer|NestApplication|NestMicroservice|WebSocketsController)$/;
const STACK = /\n\s+at /;
const TAPPED = Symbol.for('beanbed.nest-logger.v1');

/** Adds each call of Nest's `Logger` to a list, until the function that it returns is called. */
export function tapLogger(fixture: string, entries: LogEntry[]): () => void {
  if (Reflect.get(Logger, TAPPED)) {
    throw new BeanError(
      'FIXTURE_FAILED',
      `The fixture "${fixture}" is a nestLogger(), and another is open. Nest has one Logger for the process, so each would hear the other's test. List one, and do not run such tests concurrently.`,
    );
  }
  const undo = [Logger, Logger.prototype].flatMap((holder) =>
    LEVELS.flatMap((level) => {
      const usual = Reflect.get(holder, level) as Callable | undefined;
      if (!usual) return [];
      Reflect.set(holder, level, function (this: { context?: string }, ...args: unknown[]) {
        const last = args.length > 1 ? args.at(-1) : undefined;
        const context =
          this?.context ?? (typeof last === 'string' && !STACK.test(last) ? last : undefined);
        if (level !== 'log' || !START_UP.test(context ?? ''))
          entries.push({ level, message: args[0], context });
        // A test that looks at an error has no need to see it printed.
        return printsOnlyErrors() ? undefined : usual.apply(this, args);
      });
      return () => Reflect.set(holder, level, usual);
    }),
  );
  Reflect.set(Logger, TAPPED, true);
  return () => {
    for (const step of undo) step();
    Reflect.deleteProperty(Logger, TAPPED);
  };
}
