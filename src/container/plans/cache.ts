import { findMark, recordOf } from '../decorators/metadata.js';
import { isClass } from '../definition/key.js';
import { NONE } from '../../support/values.js';
import { sameKey, type CacheKey } from './cache-key.js';

interface Slot<T> {
  readonly entry: WeakRef<{ readonly key: CacheKey; value: T | undefined }>;
  /** The only strong reference to the entry, through WeakMaps keyed by the objects that it depends on. */
  readonly tether: object;
  reused: boolean;
}

const MAX_TRACKED_CLASSES = 16;

/**
 * A bounded LRU cache. Reused and never-reused entries each have `capacity` slots, so one-off entries only evict one
 * another. Objects in a key are held weakly, and the entry is collected with them, so that the cache keeps no test's
 * closures alive.
 */
export class Cache<T> {
  /** Most recently used first. */
  private slots: Slot<T>[] = [];

  constructor(private readonly capacity: number) {}

  /** Returns the value for a key, and marks it as reused. */
  get(key: CacheKey): T | undefined {
    const value = this.peek(key);
    if (value) this.reuse(value);
    return value;
  }

  /** The most recently used value for a key that passes `test`. It is not marked as reused. */
  peek(key: CacheKey, test?: (value: T) => boolean): T | undefined {
    for (const slot of this.slots) {
      const entry = slot.entry.deref();
      if (entry && sameKey(entry.key, key) && (!test || test(entry.value!))) return entry.value;
    }
    return undefined;
  }

  /** Marks a value as reused and as the most recently used. */
  reuse(value: T): void {
    const index = this.slots.findIndex(({ entry }) => entry.deref()?.value === value);
    const slot = this.slots[index];
    if (!slot) return;
    if (index > 0) this.slots.copyWithin(1, 0, index)[0] = slot;
    if (slot.reused) return;
    slot.reused = true;
    this.evict();
  }

  /** Adds a value. The entry is also dropped once an object in `conditions` is garbage-collected. */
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
      // A WeakRef's target lives until the event loop turns, which a run of tests may delay, so free the value here.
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
    // A config may list thousands of classes, so only the last few (a test's own) and @Import classes are tracked.
    const spare = isClass(item) && classes++ >= MAX_TRACKED_CLASSES;
    if (!spare || findMark(recordOf(item).marks, 'Import'))
      tether = new WeakMap().set(item as object, tether);
  }
  return tether;
}
