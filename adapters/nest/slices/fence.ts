import { BeanError } from '../../../src/support/errors/bean-error.js';
import { errorFrom, type Problem } from '../../../src/support/errors/problem.js';
import type { Callable } from '../../../src/support/values.js';
import { explainOutside } from '../plan/chain.js';
import type { Live } from '../internals.js';
import { labelOfPart, type Unit } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import { explainAmbiguous } from '../plan/problems.js';

interface Options {
  readonly strict?: boolean;
  readonly each?: boolean;
}

/** The module of a `ModuleRef`. */
interface Home {
  readonly unit: Unit;
  isClosing(): boolean;
}

/** What a hook gets for something that is not there for it to close: every call on it does nothing. */
export const NEVER_OPENED: object = new Proxy(function () {}, {
  apply: () => NEVER_OPENED,
  get(_, key): unknown {
    if (key === 'then') return undefined;
    if (key === Symbol.toPrimitive) return () => '';
    return key === Symbol.iterator ? () => [].values() : NEVER_OPENED;
  },
});

/**
 * Has the `get` and `resolve` of a module's `ModuleRef`, or of an application, refuse what a test
 * has left out. Nest would say that there is no such provider, or give another module's copy.
 */
export function fence(resolver: object, { wiring, slice }: Plan, home?: Home): void {
  function standIn(token: unknown, { strict = !!home, each }: Options = {}): object | undefined {
    const parts = wiring.graph
      .matching(token)
      .filter((it) => !it.role && it.kind !== 'builtin' && (!strict || it.unit === home?.unit));
    // Nest gives a module's provider before its enhancer, and otherwise the last copy.
    const wanted = each ? parts : strict ? parts.slice(0, 1) : parts.slice(-1);
    const outside = wanted.find((part) => !slice.kept.has(part));
    if (!outside) return undefined;
    if (outside.unit === home?.unit && home.isClosing()) return NEVER_OPENED;
    throw errorFrom(explainOutside(slice, outside));
  }
  const { get, resolve } = resolver as Record<'get' | 'resolve', Callable>;
  Object.defineProperties(resolver, {
    get: {
      configurable: true,
      writable: true,
      value: (token: unknown, options?: Options): unknown =>
        standIn(token, options) ?? get.call(resolver, token, options),
    },
    resolve: {
      configurable: true,
      writable: true,
      value: async (token: unknown, context: unknown, options?: Options): Promise<unknown> =>
        standIn(token, options) ?? (await resolve.call(resolver, token, context, options)),
    },
  });
}

/** Refuses to load a further module into a slice. */
export function refuseLazyLoading(): never {
  throw new BeanError(
    'NO_SUCH_BEAN',
    'A module that LazyModuleLoader loads is outside the slice, and may need any provider. Remove "lazy".',
  );
}

/** The faults of a built slice in which timing has chosen between objects, and may have in another way. */
export function leftToTiming({ wiring, slice }: Plan, live: Live): Problem[] {
  return [...slice.kept.keys()].flatMap((part) =>
    wiring.linksOf(part).flatMap(({ need, rivals = [] }) => {
      const parts = rivals.map((sight) => sight.part);
      const objects = parts.map((rival) => (live.singleton(rival) ?? [rival])[0]);
      if (new Set(objects).size < 2) return [];
      const advice = `Before 11.2, Nest chooses for each instance of ${labelOfPart(part)} by timing, which a slice changes. Import only one, or remove "lazy".`;
      return { ...explainAmbiguous(need.token, parts, {}), advice };
    }),
  );
}
