import { inBothFormats } from '../../../support/symbols.js';
import { findDescriptor } from '../../../support/values.js';
import type { Member } from '../stubs/stubs.js';

/** A property as it is at one moment. One that has a setter is known only by its value. */
type State = { descriptor: PropertyDescriptor | undefined } | { value: unknown };

// For each object whose methods are spies, the changes that made them so.
const patches = inBothFormats('patches', () => new WeakMap<object, Changes>());

/** What one test has changed on an object that may outlive it, or be in another open context. */
export class Changes {
  /** For each changed property, the state that the object does not show at the moment. */
  private readonly other = new Map<Member, State>();
  private shown = true;

  constructor(
    private readonly object: object,
    private readonly test: object | undefined,
  ) {}

  /** Whether an open test has put spies on the object itself. */
  static arePatching(object: object): boolean {
    return patches.has(object);
  }

  /** Makes these the changes that other tests have to look past. */
  markAsPatches(): void {
    patches.set(this.object, this);
  }

  /** Remembers a property that is about to change. `assigned`: it changes through its setter, if any. */
  note(key: Member, assigned = false): void {
    if (this.other.has(key)) return;
    const accessor = assigned ? findDescriptor(this.object, key) : undefined;
    this.other.set(key, this.stateOf(key, Boolean(accessor?.get && accessor.set)));
  }

  /** Takes the changes off the object. They are on it again only `during` the test's own work. */
  hide(): void {
    if (this.shown) this.swap();
  }

  /** Runs `work` while the object shows this test's changes, and no other test's. */
  during<T>(work: () => T): T {
    const host = patches.get(this.object);
    const foreign = host && host.test !== this.test && host.shown ? host : undefined;
    if (this.shown && !foreign) return work();
    const swapped = [...(foreign ? [foreign] : []), ...(this.shown ? [] : [this])];
    for (const changes of swapped) changes.swap();
    try {
      return work();
    } finally {
      for (const changes of swapped.toReversed()) changes.swap();
    }
  }

  /** Leaves the object as it is, and stops keeping track. */
  forget(): void {
    this.other.clear();
    this.shown = true;
    if (patches.get(this.object) === this) patches.delete(this.object);
  }

  private swap(): void {
    const { object, other } = this;
    const states = [...other].map(([key, next]) => {
      other.set(key, this.stateOf(key, 'value' in next));
      return [key, next] as const;
    });
    for (const [key, state] of states) {
      if ('value' in state) Reflect.set(object, key, state.value);
      else if (state.descriptor) Reflect.defineProperty(object, key, state.descriptor);
      else Reflect.deleteProperty(object, key);
    }
    this.shown = !this.shown;
  }

  private stateOf(key: Member, byValue: boolean): State {
    return byValue
      ? { value: Reflect.get(this.object, key) }
      : { descriptor: Reflect.getOwnPropertyDescriptor(this.object, key) };
  }
}
