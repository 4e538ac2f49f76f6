import { globalSingleton } from '../../../support/symbols.js';
import { findDescriptor } from '../../../support/values.js';
import type { Member } from '../stubs/stubs.js';

/** A snapshot of a property: its descriptor, or only its value if it was changed through a setter. */
type State = { descriptor: PropertyDescriptor | undefined } | { value: unknown };

// For each object patched in place with spies, the changes that installed them.
const patches = globalSingleton('patches', () => new WeakMap<object, Changes>());

/** One test's reversible changes to an object that may outlive the test, or be shared with another open context. */
export class Changes {
  /** For each changed property, the inactive state: the original while `shown`, and the test's otherwise. */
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

  /** Registers these changes as the object's spy patches, which `during` hides from other tests. */
  markAsPatches(): void {
    patches.set(this.object, this);
  }

  /** Saves a property before it changes. `assigned`: the change is an assignment, so it may run a setter. */
  note(key: Member, assigned = false): void {
    if (this.other.has(key)) return;
    const accessor = assigned ? findDescriptor(this.object, key) : undefined;
    this.other.set(key, this.stateOf(key, Boolean(accessor?.get && accessor.set)));
  }

  /** Reverts the changes on the object. From then on they apply only inside `during()`. */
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
