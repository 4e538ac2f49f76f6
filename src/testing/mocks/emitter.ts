import { invalidOption } from '../../errors/options.js';
import type { Callable } from '../../support/values.js';
import type { Member } from '../stubs/stubs.js';

/** Gives the working code for those of a mock's methods that an `EventEmitter` has. */
export function emitterMethods(mock: () => unknown): (key: Member) => Callable | undefined {
  const events = typeof process === 'undefined' ? undefined : process.getBuiltinModule?.('events');
  if (!events) {
    throw invalidOption(
      `The option "emitter" needs Node's EventEmitter, and this is not Node. Use replaceBean() with an emitter of your own.`,
    );
  }
  const emitter = new events.EventEmitter();

  // Node's own would show listeners the hidden emitter as `this`.
  function emit(event: unknown, ...args: unknown[]): boolean {
    const listeners = emitter.rawListeners(event as string);
    if (listeners.length === 0) return emitter.emit(event as string, ...args);
    for (const listener of listeners) Reflect.apply(listener, mock(), args);
    return true;
  }

  return (key) => {
    if (key === 'emit') return emit;
    const method: unknown = Reflect.get(events.EventEmitter.prototype, key);
    if (typeof method !== 'function') return undefined;
    return (...args) => {
      const result: unknown = Reflect.apply(method, emitter, args);
      return result === emitter ? mock() : result;
    };
  };
}
