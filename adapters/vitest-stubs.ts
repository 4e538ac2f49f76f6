import { vi } from 'vitest';
import type { FixtureSetup } from '../src/testing/fixture.js';
import type { StubFactory } from '../src/testing/mock-object.js';

const STUBS = Symbol('vitest stubs');

let registries: Set<unknown>[] | undefined;

// Vitest keeps every vi.fn(), and all that it recorded, in a private set for clearAllMocks(), and has
// no way to remove one. This watches a single vi.fn() call, in which no other code runs, to learn
// which set that is. If none shows up, stubs are left as Vitest made them.
function findRegistries(): Set<unknown>[] {
  const { add } = Set.prototype;
  const touched: Set<unknown>[] = [];
  function watch(this: Set<unknown>, value: unknown): Set<unknown> {
    touched.push(this);
    return add.call(this, value);
  }
  Reflect.set(Set.prototype, 'add', watch);
  try {
    const probe = vi.fn();
    return touched.filter((set) => set.delete(probe));
  } finally {
    Reflect.set(Set.prototype, 'add', add);
  }
}

function release(stub: object): void {
  for (const registry of (registries ??= findRegistries())) registry.delete(stub);
}

/** Makes a test's `vi.fn()`s. Once its context has closed, they last only as long as the test holds them. */
export function stubsFor(test: FixtureSetup): StubFactory {
  return test.once(STUBS, (): StubFactory => {
    let held: object[] | undefined = [];
    test.onCleanup(() => {
      held?.forEach(release);
      held = undefined;
    });
    return (name, implementation) => {
      const stub = vi.fn(implementation).mockName(name);
      if (held) held.push(stub);
      else release(stub);
      return stub;
    };
  });
}
