import type { Listener } from '../definition/definition.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom } from '../../support/errors/problem.js';
import { AsyncTrail } from '../runtime/async-trail.js';
import { realTimers } from '../../support/timers.js';
import { ignore } from '../../support/values.js';

// Nothing tells a long chain from an endless one, so a chain is stopped only as it is about to do harm.
/** From this many calls on, a chain is looked at, once in every `CHECK_EVERY`. */
const LONG = 25_000;
const CHECK_EVERY = 1000;
/** For how many seconds it may keep timers from firing, the runner's timeout among them. */
const LONGEST_BLOCK = 10;
/** How much of the heap may be in use. */
const MOST_HEAP = 0.5;
/** How many calls may follow from one another. A chain that does no other harm would keep `close()` waiting. */
const MAX_DEPTH = 1_000_000;
/** Calls up to this depth are not counted, since a batch may be of any size. */
const SHALLOW = 4;
/** From this many calls on the stack, each publication first checks that there is room. */
const DEEP_STACK = 16;

/** All the listener calls that one event has led to. */
interface Chain {
  /** How often it has led a listener back to itself. */
  repeats: number;
  /** The number of repeats at which it is next looked at. */
  nextCheck: number;
  /** Since when no timer has fired, in seconds. */
  blockedSince: number | undefined;
  /** Once set, every publication in the chain fails with it, so that all branches end. */
  error: BeanError | undefined;
}

const trail = new AsyncTrail<ListenerCall>();
// Following code across `await` is slow, so it is done only for listeners that have given a promise.
const asynchronous = new WeakSet<Listener>();
const reported = new WeakMap<object, boolean>();
let onStack: ListenerCall | undefined;
let stacked = 0;
let padding: readonly unknown[] | undefined;

/** One call of a listener, which knows how far it is from the event that began its chain. */
export class ListenerCall {
  readonly isFollowed: boolean;
  private readonly chain: Chain;
  private readonly depth: number;
  /** The listeners that led here, each once, with their names. */
  private readonly path: ReadonlyMap<Listener, string>;
  private readonly outer = onStack;
  private ended = false;

  /** Begins the call. It has to `leave` the stack, and to `end`. */
  constructor(
    private readonly listener: Listener,
    name: string,
    cause: ListenerCall | undefined,
  ) {
    this.chain = cause?.chain ?? {
      repeats: 0,
      nextCheck: LONG,
      blockedSince: undefined,
      error: undefined,
    };
    this.depth = (cause?.depth ?? 0) + 1;
    if (cause?.path.has(listener)) {
      if (this.depth > SHALLOW) this.chain.repeats++;
      this.path = cause.path;
    } else this.path = new Map(cause?.path).set(listener, name);
    this.isFollowed = asynchronous.has(listener);
    if (this.isFollowed) trail.use();
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- it is the top of a stack.
    onStack = this;
    stacked++;
  }

  /** The call that is publishing now, if any. Throws if its chain shows no sign of ending. */
  static publisher(): ListenerCall | undefined {
    const call = onStack ?? trail.current;
    // What a listener leaves to a timer, such as a heartbeat, begins a new chain.
    if (!call || call.ended) return undefined;
    const { chain, depth } = call;
    if (!chain.error && (depth >= MAX_DEPTH || isHarmful(chain) || isStackFull()))
      reported.set((chain.error = call.endless()), false);
    if (chain.error) throw chain.error;
    return call;
  }

  /** Runs the listener so that what it publishes after an `await` is known to come from this call. */
  follow<R>(work: () => R): R {
    return trail.run(this, work);
  }

  /** Notes that the listener has returned, with the promise of its remaining work if it has any. */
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
    if (this.isFollowed) trail.release();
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

/** Whether this is the error of an endless chain, met once more. All its branches fail with it. */
export function isEchoed(error: unknown): boolean {
  const before = reported.get(error as object);
  if (before === false) reported.set(error as object, true);
  return before === true;
}

function isHarmful(chain: Chain): boolean {
  if (chain.repeats < chain.nextCheck) return false;
  chain.nextCheck = chain.repeats + CHECK_EVERY;
  const node = typeof process === 'undefined' ? undefined : process;
  // No fake clock replaces Node's uptime.
  const now = node?.uptime?.() ?? performance.now() / 1000;
  if (chain.blockedSince === undefined) {
    chain.blockedSince = now;
    realTimers.setTimeout(() => (chain.blockedSince = undefined), 0);
  }
  const heap = node?.getBuiltinModule?.('v8').getHeapStatistics();
  return (
    now - chain.blockedSince > LONGEST_BLOCK ||
    (!!heap && heap.used_heap_size > heap.heap_size_limit * MOST_HEAP)
  );
}

// An overflow could strike in the middle of the context's bookkeeping, so it is provoked here first.
function isStackFull(): boolean {
  if (stacked < DEEP_STACK) return false;
  try {
    Reflect.apply(ignore, undefined, (padding ??= Array.from({ length: 6144 })));
    return false;
  } catch {
    return true;
  }
}
