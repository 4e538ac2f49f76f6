// The private details of fake timers and Testing Library that are needed to advance a fake clock during a wait.
import type { FakeTimers } from '../../src/testing/clock/fake-timers.js';
import { nextTurn, race } from '../../src/support/timers.js';
import { ignore } from '../../src/support/values.js';

/** A pending timer of a fake clock. */
export interface Timer {
  readonly id: number;
  readonly callAt: number;
  readonly interval?: number;
  readonly func?: () => void;
}

/** A fake clock, with the extra members that the DOM adapter uses. */
export type Clock = FakeTimers & {
  tick(ms: number): unknown;
  setTimeout(callback: () => void): unknown;
  clearTimeout(timer: unknown): void;
};

// Jest gives each CommonJS module this variable.
declare const jest: { now?(): number } | undefined;

/** The clock that fakes a timer function. A clock may leave some of them real. */
export function clockOf(name: 'setTimeout' | 'setInterval' | 'setImmediate'): Clock | undefined {
  return (globalThis[name] as { clock?: Clock } | undefined)?.clock;
}

function timersOf({ timers = {} }: FakeTimers): Timer[] {
  return 'values' in timers ? [...timers.values()] : Object.values(timers);
}

/** The timer that fires first. */
export function nextTimer(clock: FakeTimers): Timer | undefined {
  let first: Timer | undefined;
  for (const timer of timersOf(clock)) if (!first || timer.callAt < first.callAt) first = timer;
  return first;
}

/** Uses up one timer id. Ids are sequential, so two results that differ by one mean that no timer was set between. */
export function takeId(clock: Clock): number {
  const timer = clock.setTimeout(ignore);
  clock.clearTimeout(timer);
  return Number(timer);
}

/**
 * Finds the timeout and retry timers of a `waitFor` that began after `id` was taken, by their callbacks' names. If
 * Testing Library renames those, the wait is driven like a user action, which is slower.
 */
export function timersOfWait(clock: Clock, id: number): { deadline?: Timer; retry?: Timer } {
  const named = (name: string): Timer | undefined =>
    timersOf(clock).find((timer) => timer.id > id && timer.func?.name === name);
  return { deadline: named('handleTimeout'), retry: named('checkRealTimersCallback') };
}

/** Waits one real event-loop turn, through `setImmediate` where it exists, as React's scheduler does. */
export function turn(): Promise<void> {
  const clock = clockOf('setImmediate') as { _setImmediate?: typeof setImmediate } | undefined;
  const immediate = clock ? clock._setImmediate : globalThis.setImmediate;
  return immediate ? new Promise((resolve) => immediate(resolve)) : nextTurn();
}

/** Waits for `ms` real milliseconds. */
export function realPause(ms: number): Promise<unknown> {
  return race(new Promise(ignore), ms, () => new Error()).catch(ignore);
}

function isJests(clock: { now: number }): boolean {
  if (typeof jest === 'undefined') return false;
  const { now } = clock;
  // Another clock may show the same time as Jest's, so set an unlikely time and see whether Jest reports it.
  clock.now = -1;
  try {
    return jest?.now?.() === -1;
  } finally {
    clock.now = now;
  }
}

/**
 * Under Jest, Testing Library assumes that a `setTimeout` with an own `clock` property is Jest's, and advances
 * Jest's clock for ever. So any other library's `clock` is made an inherited property. Returns the undo function.
 */
export function hideClock(clock: Clock): (() => void) | undefined {
  const fake = globalThis.setTimeout;
  if (!Object.hasOwn(fake, 'clock') || isJests(clock)) return undefined;
  const prototype = Object.getPrototypeOf(fake) as object;
  Object.setPrototypeOf(fake, Object.assign(Object.create(prototype) as object, { clock }));
  Reflect.deleteProperty(fake, 'clock');
  return () => void Object.assign(Object.setPrototypeOf(fake, prototype), { clock });
}
