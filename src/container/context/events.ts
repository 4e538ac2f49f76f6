import { classOf, isErased, type Class } from '../definition/key.js';
import type { Indexable } from '../../support/values.js';
import type { ApplicationContext } from './application-context.js';

/** Publishes events to the context's listeners. Inject it by this class. */
export abstract class EventPublisher {
  static readonly '~builtin': string = 'publisher';

  /** Calls the listeners in turn. It does not wait for async ones; closing the context does. */
  abstract publishEvent(event: unknown): void;
  /** Calls the listeners in turn, and awaits each before the next. */
  abstract publishEventAsync(event: unknown): Promise<void>;
}

/** Published once the singletons are initialised, before `createContext` resolves. */
export class ContextStartedEvent {
  static readonly '~event': string = 'started';

  constructor(readonly context: ApplicationContext) {}
}

/** Published when a context that has started is closed, before any bean is destroyed. */
export class ContextClosedEvent {
  static readonly '~event': string = 'closed';

  constructor(readonly context: ApplicationContext) {}
}

/** The options of a context that decide how listeners run. */
export interface EventOptions {
  /** Runs each call of a listener, now or later. Return a promise to have it awaited. */
  eventExecutor?: (call: () => unknown, event: unknown) => unknown;
  /** Handles a listener's error, which then neither stops other listeners nor reaches the publisher. */
  eventErrorHandler?: (error: unknown, event: unknown) => unknown;
}

/** Like `instanceof`, but also matches lifecycle events across the ESM and CJS builds, and `Object` across realms. */
export function isInstance(event: unknown, type: Class): boolean {
  if (Object(event) instanceof type || (type.name === 'Object' && isErased(type))) return true;
  const nameOf = (of: unknown): unknown => (of as Indexable | undefined)?.['~event'];
  return Object.hasOwn(type, '~event') && nameOf(type) === nameOf(classOf(event));
}
