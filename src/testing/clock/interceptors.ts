import type { AsyncLocalStorage } from 'node:async_hooks';
import type { ApplicationContext } from '../../container/context/application-context.js';
import { runtimeOf } from '../../container/context/standard-context.js';
import { captureSite } from '../../support/errors/site.js';
import { LONGEST_TIMER, nextTurn } from '../../support/timers.js';
import type { Callable } from '../../support/values.js';
import type { Step } from '../../container/wiring/graph.js';
import {
  clockBehind,
  globalNamed,
  isStub,
  timerFor,
  type FakeTimers,
  type Timer,
} from './fake-timers.js';
import type { Origin, Origins } from './pending-timers.js';

type Functions = Record<string, Callable>;

/** A piece of a parent context's work, which uses real time until `over` is set. */
interface RealTimeSpan {
  over: boolean;
}

const SETTERS = [
  'setTimeout',
  'setInterval',
  'setImmediate',
  'requestAnimationFrame',
  'requestIdleCallback',
];

/** The kind of the timer behind `AbortSignal.timeout()`. */
export const SIGNAL_TIMER = 'AbortSignal.timeout';

// Intercepts calls to a method. A proxy keeps the properties that the clock needs to restore the original.
function tap(
  owner: object,
  name: string,
  call: (original: Callable, args: unknown[]) => unknown,
): void {
  const functions = owner as Functions;
  functions[name] = new Proxy(functions[name]!, {
    apply: (original, self, args: unknown[]) => call(original.bind(self), args),
  });
}

/**
 * Extends a library's fake clock: records where each timer was set, fakes `AbortSignal.timeout`, and keeps parent
 * contexts on real time. It intercepts the clock's methods, which the fake globals call, so those globals stay the
 * library's own. Construct it before the fake timers are installed.
 */
export class ClockInterceptors implements Origins {
  /** Real milliseconds, for measuring. */
  readonly elapsed: () => number = performance.now.bind(performance);
  private readonly realNow = Date.now;
  private readonly origins = new WeakMap<Timer, Origin>();
  private readonly attached = new WeakSet<FakeTimers>();
  private readonly diverted = new WeakSet<FakeTimers>();
  /** Tracks a parent context's work across `await`. Set only with a parent, and where `AsyncLocalStorage` exists. */
  private realTimeStorage: AsyncLocalStorage<RealTimeSpan> | undefined;
  private readonly undo: (() => void)[] = [];
  private onStack = false;
  private removed = false;

  constructor() {
    this.tapSignals();
  }

  originOf(timer: Timer): Origin | undefined {
    return this.origins.get(timer);
  }

  /** Intercepts a clock's timer functions, once for each clock. */
  attach(clock: FakeTimers): FakeTimers {
    if (this.attached.has(clock)) return clock;
    this.attached.add(clock);
    for (const kind of SETTERS) {
      const real = (clock as unknown as Functions)[`_${kind}`];
      if (!real) continue;
      const entry = globalNamed(kind) as Callable;
      tap(clock, kind, (fake, args) => {
        if (this.isOffClock()) return real.apply(globalThis, this.stayingOff(args));
        return this.note(clock, fake(...args), { kind, site: captureSite(entry) });
      });
    }
    return clock;
  }

  /**
   * Runs bean creation in `parent` and its ancestors on real time, across `await`s. Prototype beans that are created
   * for the test stay on the fake clock.
   */
  spare(parent: ApplicationContext, current: () => FakeTimers): void {
    const hooks = globalThis.process?.getBuiltinModule?.('async_hooks');
    this.realTimeStorage = hooks && new hooks.AsyncLocalStorage();
    this.undo.push(() => this.realTimeStorage?.disable());
    for (let runtime = runtimeOf(parent); runtime; runtime = runtime.parent) {
      const { tasks, calls, plan } = runtime;
      /** For each task, whether it was requested by code that runs on the fake clock. */
      const isForTest = new WeakMap<object, boolean>();
      const isKept = (step: Step | undefined): boolean =>
        step !== undefined &&
        plan.nodes[step.node.id] === step.node &&
        (step.node.definition.scope !== 'prototype' || isKept(step.up));
      this.undo.push(() => (tasks.surround = calls.around = undefined));
      calls.around = ({ task, step }, code) =>
        isForTest.get(task) && !isKept(step) ? this.during({ over: true }, code) : code();
      tasks.surround = (task, advance) => {
        if (!isForTest.has(task)) isForTest.set(task, !this.isOffClock());
        this.divertReadings(current());
        // The span ends with the task, or a server that the bean opened would call the test's beans on real time.
        const span = { over: false };
        void task
          .ended()
          .then(nextTurn)
          .then(() => (span.over = true));
        this.during(span, advance);
      };
    }
  }

  remove(): void {
    this.removed = true;
    for (const undo of this.undo.splice(0)) undo();
  }

  private note(clock: FakeTimers, handle: unknown, origin: Origin): unknown {
    const timer = timerFor(clock, handle);
    if (timer) this.origins.set(timer, origin);
    return handle;
  }

  private isOffClock(): boolean {
    return this.onStack || this.realTimeStorage?.getStore()?.over === false;
  }

  /** Runs `work` on real time, or on the fake clock if the span is over. */
  private during(span: RealTimeSpan, work: () => unknown): unknown {
    // `AsyncLocalStorage.run()` would re-enable the storage that `remove()` disabled.
    if (this.removed) return work();
    const before = this.onStack;
    this.onStack = !span.over;
    try {
      return this.realTimeStorage ? this.realTimeStorage.run(span, work) : work();
    } finally {
      this.onStack = before;
    }
  }

  // Runs a real timer's callback on real time too, so that a timer which reschedules itself stays real.
  private stayingOff([callback, ...rest]: unknown[]): unknown[] {
    if (typeof callback !== 'function') return [callback, ...rest];
    const run = (work: () => unknown): unknown => this.during({ over: false }, work);
    function staying(this: unknown, ...args: unknown[]): void {
      run(() => (callback as Callable).apply(this, args));
    }
    return [staying, ...rest];
  }

  // Lets a parent context's work read the real time. Date, Intl and Temporal all read the clock's `now`.
  private divertReadings(clock: FakeTimers): void {
    if (this.diverted.has(clock)) return;
    this.diverted.add(clock);
    let { now } = clock;
    Object.defineProperty(clock, 'now', {
      get: () => (this.isOffClock() ? this.realNow() : now),
      set: (time: number) => (now = time),
    });
    const divert = (owner: object, name: string, real: Callable): void =>
      tap(owner, name, (fake, args) => (this.isOffClock() ? real : fake)(...args));
    if (clock.methods.includes('performance')) divert(performance, 'now', this.elapsed);
    const hrtime = (clock as { _hrtime?: NodeJS.HRTime })._hrtime;
    if (!hrtime) return;
    divert(clock, 'hrtime', hrtime as Callable);
    divert(process.hrtime, 'bigint', () => hrtime.bigint());
  }

  // The native `AbortSignal.timeout()` uses internal timers, which no fake-timer library replaces.
  private tapSignals(): void {
    const signals = globalThis.AbortSignal as typeof AbortSignal | undefined;
    const original = signals?.timeout;
    if (!signals || !original || isStub(original)) return;
    const timeout = (ms: number): AbortSignal => {
      const clock = this.removed || this.isOffClock() ? undefined : clockBehind('setTimeout');
      if (!clock || !Number.isInteger(ms) || ms < 0 || ms > LONGEST_TIMER)
        return original.call(signals, ms);
      const controller = new AbortController();
      const abort = (): void =>
        controller.abort(
          new DOMException('The operation was aborted due to timeout', 'TimeoutError'),
        );
      const handle = (clock as unknown as Functions).setTimeout!(abort, ms);
      this.note(clock, handle, { kind: SIGNAL_TIMER, site: captureSite(timeout) });
      return controller.signal;
    };
    signals.timeout = timeout;
    this.undo.push(() => (signals.timeout = original));
  }
}
