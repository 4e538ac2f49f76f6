// What has to be known of fake timers' and Testing Library's private details to drive one by the other.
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

/** A fake clock, with the members that a page needs beside. */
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

/** Takes a timer's id. Ids count up, so two that are one apart had no timer set between them. */
export function takeId(clock: Clock): number {
  const timer = clock.setTimeout(ignore);
  clock.clearTimeout(timer);
  return Number(timer);
}

/**
 * The timers of a `waitFor` that began after `id` was taken. They are known by their functions'
 * names. Under other names the wait is driven like a user's action, which is slower.
 */
export function timersOfWait(clock: Clock, id: number): { deadline?: Timer; retry?: Timer } {
  const named = (name: string): Timer | undefined =>
    timersOf(clock).find((timer) => timer.id > id && timer.func?.name === name);
  return { deadline: named('handleTimeout'), retry: named('checkRealTimersCallback') };
}

/** Waits for a real turn of the event loop, of the kind in which React's scheduler works. */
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
  // Another clock may show the same time as Jest's, but does not follow it to 1969.
  clock.now = -1;
  try {
    return jest?.now?.() === -1;
  } finally {
    clock.now = now;
  }
}

/**
 * Under Jest, Testing Library takes a `setTimeout` with a `clock` of its own for Jest's, and moves
 * Jest's for ever. This makes any other clock an inherited property, and gives what undoes that.
 */
export function disguise(clock: Clock): (() => void) | undefined {
  const fake = globalThis.setTimeout;
  if (!Object.hasOwn(fake, 'clock') || isJests(clock)) return undefined;
  const prototype = Object.getPrototypeOf(fake) as object;
  Object.setPrototypeOf(fake, Object.assign(Object.create(prototype) as object, { clock }));
  Reflect.deleteProperty(fake, 'clock');
  return () => void Object.assign(Object.setPrototypeOf(fake, prototype), { clock });
}
