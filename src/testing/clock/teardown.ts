// Advances a fake clock during teardown, so that destroy callbacks which wait for a timer can finish.
import { realTimers } from '../../support/timers.js';
import type { Teardown } from './slot.js';
import { SIGNAL_TIMER, type ClockInterceptors } from './interceptors.js';
import { timersOf, type FakeTimers, type Timer } from './fake-timers.js';

const FIRST_PAUSE = 10;
const LARGEST_BATCH = 4096;
/** A timer set during teardown counts as a sleep that a callback awaits if its delay is at most this. */
const LONGEST_SLEEP = 60_000;
/** The real milliseconds that a callback gets for I/O before the clock jumps to any other timer. */
const PATIENCE = 300;
/** Shrinks the pause after each jump that does not end the wait, so that many timers add little real time. */
const DECAY = 0.7;
/** The fraction of a callback's timeout after which the clock stops pausing for I/O. */
const MAX_SHARE_OF_LIMIT = 0.8;
/** The most real milliseconds counted for one round, since a stalled process has had no chance to do I/O. */
const LONGEST_ROUND = 20;

const isTimeout = (timer: Timer): boolean => timer.interval === undefined;

function earliest(timers: readonly Timer[]): number {
  return timers.reduce((time, { callAt }) => Math.min(time, callAt), Infinity);
}

function latest(timers: readonly Timer[]): number {
  return timers.reduce((time, { callAt }) => Math.max(time, callAt), -Infinity);
}

/**
 * Fires a clock's timers in order until stopped. It cannot know what a callback awaits, so it jumps at once only to
 * short timers set during teardown, and to the others after a pause for real I/O. Returns the stop function, which
 * returns the errors that the timers threw.
 */
export function keepRunning(
  current: () => FakeTimers,
  interceptors: ClockInterceptors,
  teardown: Teardown,
): () => unknown[] {
  const errors: unknown[] = [];
  const older = new Set(timersOf(current()));
  const began = interceptors.elapsed();
  let stopped = false;
  let lastRound = began;
  let waits = teardown.waitsBegun();
  let batch = 1;
  /** Real milliseconds: since a timer fired, since the last jump, and since the callback began. */
  let sinceFired = 0;
  let sinceJump = 0;
  let sinceWait = 0;
  let patience = PATIENCE;
  let pause = realTimers.setTimeout(() => void round(), FIRST_PAUSE);

  function isSleep(timer: Timer): boolean {
    if (older.has(timer) || (timer.delay ?? 0) > LONGEST_SLEEP) return false;
    return interceptors.originOf(timer)?.kind !== SIGNAL_TIMER;
  }

  function measure(): void {
    const now = interceptors.elapsed();
    const passed = Math.min(now - lastRound, LONGEST_ROUND);
    sinceFired += passed;
    sinceJump += passed;
    sinceWait += now - lastRound;
    lastRound = now;
    // The counter includes unrelated work, which must not postpone for ever the timer that a callback needs.
    if (waits === teardown.waitsBegun() || now - began > teardown.limit / 2) return;
    waits = teardown.waitsBegun();
    sinceJump = sinceWait = 0;
    patience = PATIENCE;
  }

  async function round(): Promise<void> {
    measure();
    const clock = current();
    const timers = timersOf(clock);
    const sleeps = timers.filter(isSleep);
    const timeouts = timers.filter(isTimeout);
    const overdue =
      sinceJump >= Math.min(patience, teardown.limit * MAX_SHARE_OF_LIMIT - sinceWait);
    // Intervals repeat for ever, so only one-shot timers are targets for a jump.
    let goal = latest(sleeps.filter(isTimeout));
    if (overdue && timeouts.length > 0)
      goal = Math.max(goal, patience < 1 ? latest(timeouts) : earliest(timeouts));
    const due = earliest(timers) - clock.now <= sinceFired;

    if (timers.length > 0 && (overdue || due || sleeps.length > 0)) {
      await fire(clock, goal);
      sinceFired = 0;
      batch = clock.now < goal ? Math.min(batch * 2, LARGEST_BATCH) : 1;
      if (overdue && clock.now >= goal) [sinceJump, patience] = [0, patience * DECAY];
    }
    if (!stopped) pause = realTimers.setTimeout(() => void round(), 1);
  }

  async function fire(clock: FakeTimers, goal: number): Promise<void> {
    let fired = 0;
    do {
      try {
        clock.next();
      } catch (error) {
        errors.push(error);
      }
      await Promise.resolve();
    } while (!stopped && ++fired < batch && clock.now < goal);
  }

  return () => {
    stopped = true;
    realTimers.clearTimeout(pause);
    return errors;
  };
}
