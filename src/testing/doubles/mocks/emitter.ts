import type { EventEmitter } from 'node:events';
import { invalidOption } from '../../../support/errors/options.js';
import type { Callable } from '../../../support/values.js';
import type { Member } from '../stubs/stubs.js';

function emitterClass(): typeof EventEmitter {
  const events = typeof process === 'undefined' ? undefined : process.getBuiltinModule?.('events');
  if (events) return events.EventEmitter;
  throw invalidOption(
    `The option "emitter" needs Node's EventEmitter, and this is not Node. Use replaceBean() with an emitter of your own.`,
  );
}

/** Whether Node's `EventEmitter` has a method. */
export function isEmitterMethod(key: Member): boolean {
  return typeof Reflect.get(emitterClass().prototype, key) === 'function';
}

/**
 * Returns a lookup of working `EventEmitter` methods for a mock. The listeners are kept in a hidden emitter, so that
 * the calls which Node's methods make to each other are not recorded.
 */
export function emitterMethods(mock: () => unknown): (key: Member) => Callable | undefined {
  const Emitter = emitterClass();
  const emitter = new Emitter();

  // Node's own emit() and once() would show listeners the hidden emitter as `this`.
  emitter.emit = (event: string | symbol, ...args: unknown[]): boolean => {
    const listeners = emitter.rawListeners(event);
    if (listeners.length === 0) return Emitter.prototype.emit.call(emitter, event, ...args);
    if (event === 'error') emitter.emit(Emitter.errorMonitor, ...args);
    for (const listener of listeners) Reflect.apply(listener, mock(), args);
    return true;
  };
  for (const [once, add] of [
    ['once', 'on'],
    ['prependOnceListener', 'prependListener'],
  ] as const) {
    emitter[once] = (event: string | symbol, listener: Callable): EventEmitter => {
      if (typeof listener !== 'function') return emitter[add](event, listener);
      let isFired = false;
      function wrapper(...args: unknown[]): unknown {
        if (isFired) return undefined;
        isFired = true;
        emitter.removeListener(event, wrapper);
        return Reflect.apply(listener, mock(), args);
      }
      // Node finds a wrapped listener by this property.
      return emitter[add](event, Object.assign(wrapper, { listener }));
    };
  }

  return (key) => {
    if (!isEmitterMethod(key)) return undefined;
    return (...args) => {
      const result: unknown = Reflect.apply(Reflect.get(emitter, key) as Callable, emitter, args);
      return result === emitter ? mock() : result;
    };
  };
}
