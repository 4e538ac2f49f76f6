import { isInstance } from '../../container/context/events.js';
import { bean } from '../../container/definition/bean.js';
import { A_CLASS, type Class } from '../../container/definition/key.js';
import { checkValue } from '../../support/errors/options.js';
import type { Fixture, InternalSetup } from '../fixture.js';

/** The events that a test's context has published, oldest first. */
export interface RecordedEvents {
  /** Every recorded event, including those that the context itself publishes. */
  readonly all: readonly unknown[];
  /** The events that are instances of a class or its subclasses. */
  ofType<T>(type: Class<T>): T[];
  /** Discards the events recorded so far. */
  clear(): void;
}

/** Gives a test every event that its context publishes, and under Nest those of `EventEmitter2` and CQRS. */
export function recordEvents(): Fixture<RecordedEvents> {
  return {
    prepare({ name, add, onEvent }: InternalSetup) {
      const all: unknown[] = [];
      const record = (event: unknown): void => void all.push(event);
      onEvent?.(record);
      add(
        bean(`recordEvents(${name})`, {
          value: { record },
          listeners: { record: [Object, { immediate: true }] },
          order: -Infinity,
        }),
      );
      const ofType = <T>(type: Class<T>): T[] => {
        checkValue('The argument of ofType()', type, A_CLASS);
        return all.filter((event) => isInstance(event, type)) as T[];
      };
      return () => ({ all, ofType, clear: () => void all.splice(0) });
    },
  };
}
