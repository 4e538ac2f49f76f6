// Detects and stops endless chains of events, where listeners keep publishing events that trigger one another.
import type { Listener } from '../definition/definition.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom } from '../../support/errors/problem.js';
import { AsyncContext } from '../runtime/async-context.js';
import { realTimers } from '../../support/timers.js';
import { ignore } from '../../support/values.js';

// A long chain cannot be told from an endless one, so a chain is stopped only when it nears one of these limits.
/** After this many repeats, a chain's blocking time and heap use are checked every `CHECK_EVERY` repeats. */
const LONG = 25_000;
const CHECK_EVERY = 1000;
/** How many seconds a chain may keep timers from firing, including the runner's test timeout. */
const LONGEST_BLOCK = 10;
/** The maximum depth of a chain. Without it, an otherwise harmless endless chain would keep `close()` waiting. */
const MAX_DEPTH = 1_000_000;
/** Calls up to this depth do not count as repeats, since a listener may publish a batch of any size. */
const SHALLOW = 4;
/** From this many nested listener calls on, each publish first checks for stack space. */
const DEEP_STACK = 16;

/** All the listener calls that one event has led to. */
interface Chain {
  /** How many times a listener has triggered itself, directly or through others. */
  repeats: number;
  /** The value of `repeats` at which the limits are next checked. */
  nextCheck: number;
  /** The time, in seconds, since which no timer has fired. */
  blockedSince: number | undefined;
  /** The heap use at which the chain is stopped: halfway from that at its first check to the limit. */
  mostHeap: number | undefined;
  /** Once set, every publication in the chain fails with it, so that all branches end. */
  error: BeanError | undefined;
}

const currentCall = new AsyncContext<ListenerCall>();
// Async context tracking is slow, so it is used only for listeners that have returned a promise before.
const asynchronous = new WeakSet<Listener>();
const reported = new WeakMap<object, boolean>();
let onStack: ListenerCall | undefined;
let stacked = 0;
let padding: readonly unknown[] | undefined;

/** One call of a listener, with its depth in the chain of events that led to it. */
export class ListenerCall {
  readonly isFollowed: boolean;
  private readonly chain: Chain;
  private readonly depth: number;
  /** The listeners that led here, each once, with their names. */
  private readonly path: ReadonlyMap<Listener, string>;
  private readonly outer = onStack;
  private ended = false;

  /** Begins the call. The caller must call `leave()` once the listener returns or throws. */
  constructor(
    private readonly listener: Listener,
    name: string,
    cause: ListenerCall | undefined,
  ) {
    this.chain = cause?.chain ?? {
      repeats: 0,
      nextCheck: LONG,
      blockedSince: undefined,
      mostHeap: undefined,
      error: undefined,
    };
    this.depth = (cause?.depth ?? 0) + 1;
    if (cause?.path.has(listener)) {
      if (this.depth > SHALLOW) this.chain.repeats++;
      this.path = cause.path;
    } else this.path = new Map(cause?.path).set(listener, name);
    this.isFollowed = asynchronous.has(listener);
    if (this.isFollowed) currentCall.use();
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it is the top of a stack.
    onStack = this;
    stacked++;
  }

  /** The listener call that is publishing an event, if any. Throws if its chain seems endless. */
  static publisher(): ListenerCall | undefined {
    const call = onStack ?? currentCall.current;
    // An event published after its listener has finished, such as from a heartbeat timer, begins a new chain.
    if (!call || call.ended) return undefined;
    const { chain, depth } = call;
    if (!chain.error && (depth >= MAX_DEPTH || isHarmful(chain) || isStackFull()))
      reported.set((chain.error = call.endless()), false);
    if (chain.error) throw chain.error;
    return call;
  }

  /** Runs the listener with async tracking, so that events it publishes after an `await` are traced to this call. */
  follow<R>(work: () => R): R {
    return currentCall.run(this, work);
  }

  /** Records that the listener has returned. If it is async, the call ends when `pending` settles. */
  leave(pending: Promise<unknown> | undefined): void {
    onStack = this.outer;
    stacked--;
    if (!pending) return this.end();
    asynchronous.add(this.listener);
    const end = (): void => this.end();
    pending.then(end, end);
  }

  private end(): void {
    this.ended = true;
    if (this.isFollowed) currentCall.release();
  }

  private endless(): BeanError {
    return errorFrom({
      code: 'LISTENER_FAILED',
      headline: `Listeners publish events without end: stopped ${this.depth} calls deep`,
      rows: [{ label: 'through', text: [...this.path.values()].join(' → ') }],
      advice: 'Publish another class of event there, or add a condition that ends the chain.',
    });
  }
}

/** Whether this is an endless chain's error that has been seen before. Every branch of the chain throws it. */
export function isAlreadyReported(error: unknown): boolean {
  const before = reported.get(error as object);
  if (before === false) reported.set(error as object, true);
  return before === true;
}

function isHarmful(chain: Chain): boolean {
  if (chain.repeats < chain.nextCheck) return false;
  chain.nextCheck = chain.repeats + CHECK_EVERY;
  const node = typeof process === 'undefined' ? undefined : process;
  // Fake timers do not replace process.uptime().
  const now = node?.uptime?.() ?? performance.now() / 1000;
  if (chain.blockedSince === undefined) {
    chain.blockedSince = now;
    realTimers.setTimeout(() => (chain.blockedSince = undefined), 0);
  }
  if (now - chain.blockedSince > LONGEST_BLOCK) return true;
  const heap = node?.getBuiltinModule?.('v8').getHeapStatistics();
  if (!heap) return false;
  // A worker's heap may be nearly full from earlier test files, which is not the chain's doing.
  chain.mostHeap ??= (heap.used_heap_size + heap.heap_size_limit) / 2;
  return heap.used_heap_size > chain.mostHeap;
}

// Probes for stack space, as a real overflow could strike in the middle of updating the context's state.
function isStackFull(): boolean {
  if (stacked < DEEP_STACK) return false;
  try {
    Reflect.apply(ignore, undefined, (padding ??= Array.from({ length: 6144 })));
    return false;
  } catch {
    return true;
  }
}
