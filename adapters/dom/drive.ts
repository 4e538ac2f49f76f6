// Advances a fake clock during Testing Library's waits and user-event's actions, through `asyncWrapper`.
import { configure, getConfig, type Config } from '@testing-library/dom';
import { globalSingleton } from '../../src/support/symbols.js';
import { nextTurn } from '../../src/support/timers.js';
import { clockOf, hideClock, nextTimer, realPause, takeId, timersOfWait, turn } from './timers.js';
import type { Clock, Timer } from './timers.js';

type Wrapper = Config['asyncWrapper'];

/** One async call of Testing Library or user-event. `ending`: its work is done, but `asyncWrapper` is not. */
interface Call {
  stage: 'working' | 'ending' | 'over';
  readonly errors: unknown[];
}

// Enough event-loop turns for React to render, and then to run its effects.
const TURNS_TO_RENDER = 3;
// An action that sets no timer for this many real-time polls in a row is stuck on a fake timer that is not due.
const TURNS_TO_STALL = 25;
const GRACE_STEP = 10;

const state = globalSingleton('domDriving', () => ({
  pages: 0,
  calls: 0,
  /** Maps each `asyncWrapper` installed here to the one that it wraps. */
  wrapped: new WeakMap<Wrapper, Wrapper>(),
  disguises: [] as (() => void)[],
}));

/** Lets Testing Library's waits and user-event's actions advance a fake clock. Returns a function that stops this. */
export function startDriving(): () => void {
  state.pages++;
  keepDriving();
  return () => {
    if (--state.pages > 0) return;
    configure({ asyncWrapper: plainWrapper() });
    for (const undo of state.disguises.splice(0)) undo();
  };
}

/** Wraps Testing Library's `asyncWrapper` unless it is wrapped: a library loaded during the test may replace it. */
export function keepDriving(): void {
  const inner = getConfig().asyncWrapper;
  if (state.pages === 0 || state.wrapped.has(inner)) return;
  const asyncWrapper: Wrapper = (work) =>
    state.pages > 0 ? drive(inner, work, true) : inner(work);
  state.wrapped.set(asyncWrapper, inner);
  configure({ asyncWrapper });
}

/** Runs `work`, which advances the clock itself, inside Testing Library's `asyncWrapper`. */
export function selfDriven<T>(work: () => Promise<T>): Promise<T> {
  return drive(plainWrapper(), work, false) as Promise<T>;
}

/** Whether a wait or an action is under way on a fake clock. */
export function isDriving(): boolean {
  return state.calls > 0;
}

function plainWrapper(): Wrapper {
  const { asyncWrapper } = getConfig();
  return state.wrapped.get(asyncWrapper) ?? asyncWrapper;
}

function drive(wrapper: Wrapper, work: () => unknown, moves: boolean): Promise<unknown> {
  const clock = clockOf('setTimeout') ?? clockOf('setInterval');
  return clock ? driveOn(clock, wrapper, work, moves) : wrapper(work);
}

async function driveOn(
  clock: Clock,
  wrapper: Wrapper,
  work: () => unknown,
  moves: boolean,
): Promise<unknown> {
  const undo = hideClock(clock);
  if (undo) state.disguises.push(undo);
  const call: Call = { stage: 'working', errors: [] };
  const report = (error: unknown): void => void call.errors.push(error);
  let result: unknown;
  state.calls++;
  try {
    result = await wrapper(async () => {
      let movesItself = false;
      try {
        const id = takeId(clock);
        const working = work();
        const wait = timersOfWait(clock, id);
        // After `hideClock()`, only Jest's `setTimeout` has an own `clock`. `waitFor` advances that clock itself.
        movesItself = wait.deadline !== undefined && Object.hasOwn(setTimeout, 'clock');
        if (moves && !movesItself) move(clock, call, wait).catch(report);
        return await working;
      } finally {
        // A wait on Jest's clock can end inside an act(), which must finish before the next act() starts.
        if (movesItself) await letRender();
        call.stage = 'ending';
        // React Testing Library's wrapper ends by waiting for a timer.
        fireDue(clock, call, 'ending').catch(report);
      }
    });
  } catch (error) {
    report(error);
  }
  call.stage = 'over';
  state.calls--;
  // What a timer threw comes first, as it is the likely cause of a wait's failure.
  if (call.errors.length > 0) throw call.errors[0];
  return result;
}

async function move(
  clock: Clock,
  call: Call,
  wait: { deadline?: Timer; retry?: Timer },
): Promise<void> {
  if (wait.deadline) await skipAhead(clock, call, wait.deadline);
  else if (wait.retry) await retryInRealTime(call, wait.retry);
  else await fireDue(clock, call, 'working');
}

async function letRender(): Promise<void> {
  for (let turns = 0; turns < TURNS_TO_RENDER; turns++) await turn();
}

// Ticks are synchronous: if an async tick overlapped one of the test's, the clock would advance by their sum.
function fire(call: Call, tick: () => unknown): void {
  try {
    tick();
  } catch (error) {
    call.errors.push(error);
  }
}

/** Keeps firing due timers during `stage`. Advances the clock only if the call stalls. */
async function fireDue(clock: Clock, call: Call, stage: Call['stage']): Promise<void> {
  let idle = 0;
  let id = takeId(clock);
  let { now } = clock;
  for (;;) {
    await (idle > TURNS_TO_RENDER ? nextTurn() : turn());
    if (call.stage !== stage || clockOf('setTimeout') !== clock) return;
    const before = id;
    id = takeId(clock);
    idle = id === before + 1 && clock.now === now ? idle + 1 : 0;
    const stalled = idle > TURNS_TO_STALL;
    fire(call, () => (stalled ? clock.next() : clock.tick(0)));
    if (stalled) idle = 0;
    now = clock.now;
  }
}

/** Jumps the clock from one timer to the next until the wait ends. */
async function skipAhead(clock: Clock, call: Call, deadline: Timer): Promise<void> {
  const isOn = (): boolean => call.stage === 'working' && clockOf('setTimeout') === clock;
  // Real I/O may still end the wait, so allow about the usual real time before firing its timeout.
  let grace = Math.min(deadline.callAt - clock.now, getConfig().asyncUtilTimeout);
  while (isOn()) {
    const { now } = clock;
    await letRender();
    // The test may be moving the clock itself.
    if (!isOn() || clock.now !== now) continue;
    if (nextTimer(clock) === deadline && grace > 0) {
      grace -= GRACE_STEP;
      await realPause(GRACE_STEP);
    } else fire(call, () => clock.next());
  }
}

/** Runs `waitFor`'s retries in real time. With only `setInterval` faked, it would time out without retrying. */
async function retryInRealTime(call: Call, { func, interval = 0 }: Timer): Promise<void> {
  for (;;) {
    await realPause(interval);
    if (call.stage !== 'working') return;
    func?.();
  }
}
