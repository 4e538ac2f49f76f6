import { findMark, recordOf } from '../decorators/metadata.js';
import { isClass } from '../definition/key.js';
import { NONE } from '../../support/values.js';
import { sameKey, type CacheKey } from './cache-key.js';

interface Slot<T> {
  readonly entry: WeakRef<{ readonly key: CacheKey; value: T | undefined }>;
  /** The only strong path to the entry. */
  readonly tether: object;
  reused: boolean;
}

const MOST_TETHERED_CLASSES = 16;

/**
 * A bounded cache. Entries that have been reused and entries that have not each have `capacity`
 * places, so one-off entries only push out one another. An entry also goes with any object that is
 * needed to find it, so it keeps no test's closures alive.
 */
export class Cache<T> {
  /** The latest used first. */
  private slots: Slot<T>[] = [];

  constructor(private readonly capacity: number) {}

  /** The value under a key, which counts as reused. */
  get(key: CacheKey): T | undefined {
    const value = this.peek(key);
    if (value) this.reuse(value);
    return value;
  }

  /** The latest used value under a key that passes `test`. */
  peek(key: CacheKey, test?: (value: T) => boolean): T | undefined {
    for (const slot of this.slots) {
      const entry = slot.entry.deref();
      if (entry && sameKey(entry.key, key) && (!test || test(entry.value!))) return entry.value;
    }
    return undefined;
  }

  /** Notes that a value has served again. */
  reuse(value: T): void {
    const index = this.slots.findIndex(({ entry }) => entry.deref()?.value === value);
    const slot = this.slots[index];
    if (!slot) return;
    if (index > 0) this.slots.copyWithin(1, 0, index)[0] = slot;
    if (slot.reused) return;
    slot.reused = true;
    this.evict();
  }

  /** Adds a value. `conditions` are further objects without which it is of no use. */
  add(key: CacheKey, value: T, conditions: readonly unknown[] = NONE): T {
    const entry = { key, value };
    const tether = tetherTo([key, conditions].flat(4), entry);
    this.slots.unshift({ entry: new WeakRef(entry), tether, reused: false });
    this.evict();
    return value;
  }

  private evict(): void {
    const counts = [0, 0];
    this.slots = this.slots.filter((slot) => {
      const entry = slot.entry.deref();
      if (entry && counts[+slot.reused]!++ < this.capacity) return true;
      // The target of a WeakRef lives until the event loop turns, which a run of tests may put off.
      if (entry) entry.value = undefined;
      return false;
    });
  }
}

/** A chain of weak maps that holds `entry` for as long as all the objects among `items` live. */
function tetherTo(items: readonly unknown[], entry: object): object {
  let tether = entry;
  let classes = 0;
  for (const item of [...new Set(items)].reverse()) {
    if (Object(item) !== item) continue;
    // An application lists thousands of classes, and a test adds its own last.
    const spare = isClass(item) && classes++ >= MOST_TETHERED_CLASSES;
    if (!spare || findMark(recordOf(item).marks, 'Import'))
      tether = new WeakMap().set(item as object, tether);
  }
  return tether;
}
