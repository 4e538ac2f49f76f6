// Types and utilities for inspecting @sinonjs/fake-timers clocks and the globals that they replace.
/** A fake clock's record of a pending timer. */
export interface Timer {
  readonly id: number;
  readonly type: string;
  readonly callAt: number;
  readonly delay?: number;
  readonly interval?: number;
}

interface TickMode {
  readonly mode: 'manual' | 'interval' | 'nextAsync';
  readonly delta?: number;
}

/** A clock of @sinonjs/fake-timers, on which Sinon, Vitest and Jest all build theirs. */
export interface FakeTimers {
  readonly now: number;
  /** The names of the functions that it fakes. */
  readonly methods: readonly string[];
  readonly timers?: Map<number, Timer> | Record<number, Timer>;
  readonly loopLimit: number;
  readonly shouldClearNativeTimers?: boolean;
  /** How the clock auto-advances. Older versions have only `attachedInterval`. */
  readonly tickMode?: TickMode;
  readonly attachedInterval?: number | { _repeat?: number };
  setTickMode?(mode: TickMode): void;
  next(): unknown;
  tickAsync(ms: number): Promise<unknown>;
  setSystemTime(now: number): void;
}

/** The globals that a fake clock replaces, where the environment has them. */
export const FAKED = [
  'setTimeout',
  'clearTimeout',
  'setInterval',
  'clearInterval',
  'setImmediate',
  'clearImmediate',
  'requestAnimationFrame',
  'cancelAnimationFrame',
  'requestIdleCallback',
  'cancelIdleCallback',
  'Date',
  'Intl',
  'Temporal',
  'performance',
  'hrtime',
] as const;

/** The name of something that a fake clock can replace. */
export type Fakeable = (typeof FAKED)[number];

/** The functions that `fakeClock` always leaves real, though the libraries could fake them. */
export const LEFT_REAL = ['nextTick', 'queueMicrotask'] as const;

/** The global of that name, real or fake, if the environment has it. */
export function globalNamed(name: string): unknown {
  const ofProcess = name === 'hrtime' || name === 'nextTick';
  return Reflect.get(ofProcess ? (globalThis.process ?? {}) : globalThis, name);
}

/** The fake clock that is on, whichever globals it has replaced and whoever installed it. */
export function installedClock(): FakeTimers | undefined {
  for (const name of [...FAKED, ...LEFT_REAL]) {
    const clock = (globalNamed(name) as { clock?: FakeTimers } | undefined)?.clock;
    if (clock?.methods?.length) return clock;
  }
  return undefined;
}

/** Whether Jest's legacy timers are on, which are mock functions with no clock behind them. */
export function hasLegacyTimers(): boolean {
  return isStub(globalNamed('setTimeout')) && isStub(globalNamed('nextTick'));
}

/** Whether a function is a mock or a spy of Vitest, Jest or Sinon. */
export function isStub(value: unknown): boolean {
  return typeof value === 'function' && ('_isMockFunction' in value || 'isSinonProxy' in value);
}

/** The timers that a clock has yet to fire. */
export function timersOf({ timers = {} }: FakeTimers): Timer[] {
  return 'values' in timers ? [...timers.values()] : Object.values(timers);
}

/** Looks up a pending timer by the handle that `setTimeout` or a similar function returned. */
export function timerFor({ timers = {} }: FakeTimers, handle: unknown): Timer | undefined {
  return 'get' in timers ? timers.get(Number(handle)) : timers[Number(handle)];
}

const DEFAULT_STEP = 20;

/** Reads a clock's settings, for reinstalling it later. Call this before uninstalling, which discards them. */
export function settingsOf({ methods, tickMode, attachedInterval }: FakeTimers): {
  methods: string[];
  /** The auto-advance interval in milliseconds, if the clock follows real time. */
  step: number | undefined;
  /** Reapplies the `nextAsync` tick mode to the installed clock, as the install options cannot express it. */
  restore(): void;
} {
  const follows = tickMode ? tickMode.mode === 'interval' : attachedInterval !== undefined;
  const repeat = typeof attachedInterval === 'object' ? attachedInterval._repeat : undefined;
  return {
    methods: [...methods],
    step: follows ? (tickMode?.delta ?? repeat ?? DEFAULT_STEP) : undefined,
    restore: () =>
      void (tickMode?.mode === 'nextAsync' && installedClock()?.setTickMode?.(tickMode)),
  };
}

/** The clock that fakes a global, whoever installed it. `undefined` if the global is real. */
export function clockBehind(name: 'setTimeout' | 'setImmediate' | 'Date'): FakeTimers | undefined {
  return (globalThis[name] as { clock?: FakeTimers } | undefined)?.clock;
}

/** Saves the globals that a clock replaces. Returns a function that restores them. */
export function saveGlobals(): () => void {
  const saved = FAKED.map((name) => ({
    name,
    descriptor: Reflect.getOwnPropertyDescriptor(globalThis, name),
    value: Reflect.get(globalThis, name) as unknown,
  }));
  return () => {
    for (const { name, descriptor, value } of saved) {
      if (!descriptor || Reflect.get(globalThis, name) === value) continue;
      Reflect.defineProperty(globalThis, name, descriptor);
      if (descriptor.set) Reflect.set(globalThis, name, value);
    }
  };
}

/** Restores the real `setImmediate` and `clearImmediate`. Returns a function that puts the fakes back. */
export function withRealImmediates(): () => void {
  const clock = clockBehind('setImmediate') as Record<string, unknown> | undefined;
  const globals = globalThis as Record<string, unknown>;
  const names = clock ? ['setImmediate', 'clearImmediate'] : [];
  const fakes = names.map((name) => globals[name]);
  for (const name of names) globals[name] = clock![`_${name}`];
  // A test may have turned the clock off meanwhile.
  return () =>
    names.forEach(
      (name, index) => installedClock() === (clock as unknown) && (globals[name] = fakes[index]),
    );
}
