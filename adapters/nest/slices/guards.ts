import { BeanError } from '../../../src/support/errors/bean-error.js';
import { errorFrom, type Problem } from '../../../src/support/errors/problem.js';
import type { Callable } from '../../../src/support/values.js';
import { explainOutside } from '../plan/chain.js';
import type { TestContainer } from '../internals.js';
import { labelOfNode, type ModuleNode } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import { explainAmbiguous } from '../plan/problems.js';

interface Options {
  readonly strict?: boolean;
  readonly each?: boolean;
}

/** The module of a `ModuleRef`. */
interface ModuleRefOwner {
  readonly moduleNode: ModuleNode;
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
export function guardModuleRef(
  resolver: object,
  { wiring, slice }: Plan,
  home?: ModuleRefOwner,
): void {
  function standIn(token: unknown, { strict = !!home, each }: Options = {}): object | undefined {
    const nodes = wiring.graph
      .matching(token)
      .filter(
        (it) =>
          !it.role && it.kind !== 'builtin' && (!strict || it.moduleNode === home?.moduleNode),
      );
    // Nest gives a module's provider before its enhancer, and otherwise the last copy.
    const wanted = each ? nodes : strict ? nodes.slice(0, 1) : nodes.slice(-1);
    const outside = wanted.find((node) => !slice.kept.has(node));
    if (!outside) return undefined;
    if (outside.moduleNode === home?.moduleNode && home.isClosing()) return NEVER_OPENED;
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

/** The faults of a slice in which Nest chose between providers by which was built first, as the whole application might choose another. */
export function racesIn({ wiring, slice }: Plan, testContainer: TestContainer): Problem[] {
  return [...slice.kept.keys()].flatMap((node) =>
    wiring.linksOf(node).flatMap(({ dependency, competingCandidates = [] }) => {
      const nodes = competingCandidates.map((visible) => visible.node);
      const objects = nodes.map((rival) => (testContainer.singleton(rival) ?? [rival])[0]);
      if (new Set(objects).size < 2) return [];
      const advice = `Before 11.2, Nest chooses for each instance of ${labelOfNode(node)} by timing, which a slice changes. Import only one, or remove "lazy".`;
      return { ...explainAmbiguous(dependency.token, nodes, {}), advice };
    }),
  );
}
