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
  /** How it moves by itself. Older versions have only `attachedInterval`. */
  readonly tickMode?: TickMode;
  readonly attachedInterval?: number | { _repeat?: number };
  setTickMode?(mode: TickMode): void;
  next(): unknown;
  tickAsync(ms: number): Promise<unknown>;
  setSystemTime(now: number): void;
}

/** What a fake clock replaces, where the environment has it. */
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

/** What is real under every `fakeClock`, though the libraries could fake it. */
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

/** A clock's record of the timer that `setTimeout` or the like gave a handle for. */
export function timerFor({ timers = {} }: FakeTimers, handle: unknown): Timer | undefined {
  return 'get' in timers ? timers.get(Number(handle)) : timers[Number(handle)];
}

const DEFAULT_STEP = 20;

/** How a clock is set up. Ask before it is turned off, which forgets that. */
export function settingsOf({ methods, tickMode, attachedInterval }: FakeTimers): {
  methods: string[];
  /** The milliseconds in which it follows real time, if it does. */
  step: number | undefined;
  /** Gives the clock that is on what its library's options cannot say. */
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

/** The clock behind a global, if that is fake, whoever installed it. */
export function clockBehind(name: 'setTimeout' | 'setImmediate' | 'Date'): FakeTimers | undefined {
  return (globalThis[name] as { clock?: FakeTimers } | undefined)?.clock;
}

/** Notes the globals that a clock replaces, and gives the function that puts them back. */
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

/** Takes `setImmediate` back from a fake clock, and gives the function that returns it. */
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
