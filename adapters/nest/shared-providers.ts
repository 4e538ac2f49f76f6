// Providers that a shared context builds once, and that each test's application is then given.
import { ModuleRef } from '@nestjs/core';
import type { ApplicationContext } from '../../src/container/context/application-context.js';
import { runtimeOf } from '../../src/container/context/standard-context.js';
import { isClass, isTypeKey, type Class, type Key } from '../../src/container/definition/key.js';
import type { Problem } from '../../src/support/errors/problem.js';
import { proxyWithMetadata } from '../../src/support/methods.js';
import { globalSingleton } from '../../src/support/symbols.js';
import { isObject, type Callable, type Indexable } from '../../src/support/values.js';
import { warnOnce } from '../../src/support/warn.js';
import type { Override } from '../../src/container/wiring/graph.js';
import type { Entries } from './entries.js';
import { NEVER_OPENED } from './slices/guards.js';
import type { TestContainer } from './internals.js';
import {
  codeOfToken,
  declaresAny,
  HOOKS,
  labelOfNode,
  labelOfToken,
  onlyCloses,
  type ProviderNode,
} from './graph/model.js';
import type { Plan } from './plan/plan.js';
import { SHARED } from './plan/wiring.js';

/** By the runtime of each shared context, its Nest providers by their tokens. */
const provided = globalSingleton(
  'shared-providers',
  () => new WeakMap<object, ReadonlyMap<unknown, unknown>>(),
);

/** Offers a started application's providers to the tests that have its context for a parent. */
export function share(context: ApplicationContext, providers: ReadonlyMap<unknown, unknown>): void {
  provided.set(runtimeOf(context)!, providers);
}

/** The overrides that put the providers of a parent, and of its parents, in a test's application. */
export function overridesFrom(parent: ApplicationContext | undefined): Override[] {
  const all = new Map<unknown, unknown>();
  for (let runtime = runtimeOf(parent); runtime; runtime = runtime.parent)
    for (const [token, value] of provided.get(runtime) ?? [])
      if (!all.has(token)) all.set(token, value);
  return Array.from(all, ([key, value]) => ({
    fixture: SHARED,
    key: key as Key,
    name: undefined,
    mustExist: true,
    automatic: false,
    source: { value },
    wrap: undefined,
    site: undefined,
  }));
}

/** Warns of each override on something that a shared provider was built with, and still has. */
export function warnOfOverridesBelowShared({ wiring }: Plan): void {
  const { graph } = wiring;
  for (const shared of [...wiring.replacements.keys()].filter((it) => wiring.isShared(it))) {
    const needed = new Set(graph.dependenciesOf(shared));
    for (const node of needed) {
      if (wiring.isShared(node)) continue;
      for (const next of graph.dependenciesOf(node)) needed.add(next);
      const fixture = wiring.replacements.get(node)?.override.fixture;
      if (fixture === undefined) continue;
      warnOnce(
        `The fixture "${fixture}" replaces ${labelOfNode(node)}, but the shared ${labelOfToken(shared.token)} was built before the test, without it.\n` +
          '   If that is to have it too, move the fixture to "fixtures" of "shared".',
      );
    }
  }
}

/** The faults of a shared context that asks for what cannot be shared. */
export function faultsOfSharing(
  { wiring, chosen }: Plan,
  { http, microservice, fetches }: Entries,
): Problem[] {
  const perTest = [http, microservice, ...fetches].flatMap((spec) => spec ?? []);
  const scoped = [...chosen.values()].flat().filter((node) => wiring.scopeOf(node) !== 'singleton');
  return [
    ...perTest.map((spec): Problem => ({
      code: 'INVALID_OPTION',
      headline: `The fixture "${spec.fixture}" belongs to one test's application, and cannot be shared`,
      advice: 'Move it out of "shared".',
    })),
    ...scoped.map((node): Problem => ({
      code: 'INVALID_OPTION',
      headline: `${labelOfNode(node)} has the scope "${wiring.scopeOf(node)}", so it has no one instance to share`,
      advice: 'Share a singleton that it injects.',
    })),
  ];
}

/** The faults of shared beans that nothing uses, while Nest builds a provider of the same class. */
export function shadowedBeans(
  { wiring, slice }: Plan,
  own: ApplicationContext,
  parent: ApplicationContext,
  sharedFixtures: readonly unknown[],
): Problem[] {
  const isInherited = (token: unknown): boolean =>
    isClass(token) && own.containsBean(token) && parent.containsBean(token);
  const nodes = [...slice.kept.keys()].filter(
    (it) => it.kind === 'provider' && slice.isReal(it) && isInherited(it.token),
  );
  if (nodes.length === 0) return [];
  const injected = [...wiring.replacements.values()].flatMap(({ links }) =>
    links.flatMap(({ own: key }) => key ?? []),
  );
  const used = new Set([
    ...[own, parent]
      .flatMap((it) => it.describe().beans)
      .flatMap(({ dependencies }) => dependencies.flatMap(({ beans }) => beans)),
    ...[...injected, ...sharedFixtures].flatMap((key) =>
      typeof key === 'string' ? key : isTypeKey(key) ? own.getBeanNames(key) : [],
    ),
  ]);
  return nodes
    .filter(({ token }) => !own.getBeanNames(token as Class).some((name) => used.has(name)))
    .map((node) => {
      const name = codeOfToken(node.token);
      return {
        code: 'INVALID_OVERRIDE',
        headline: `Nothing uses the shared ${name}: Nest builds its own, ${labelOfNode(node)}`,
        advice: `To share Nest's, write shared: { providers: [${name}] }. To use the bean in its place, add replaceBean(${name}, { inject: [${name}], factory: (it) => it }) to the fixtures.`,
      };
    });
}

/** What a test's application knows of the objects that outlive it. */
export interface SharedObjects {
  isBorrowed(instance: unknown): boolean;
  /** Whether a module's hooks are to leave alone, just now, what stands for one of its nodes. */
  isOffLimits(owner: ProviderNode): boolean;
}

/**
 * A module's class, or a provider with only closing hooks, often opens and closes one of the module's providers.
 * Where that provider is shared, they get a view of it whose methods do nothing at such times.
 */
export function shieldShared(
  { wiring, slice }: Plan,
  testContainer: TestContainer,
  borrowing: SharedObjects,
): void {
  const owners = [...wiring.replacements].filter(
    ([node, { links }]) => wiring.isShared(node) || links.some(({ own }) => own),
  );
  for (const [moduleNode, owner] of new Map(owners.map(([node]) => [node.moduleNode, node]))) {
    const view = (given: unknown): unknown => {
      if (given instanceof ModuleRef) return viewOfRef(given, view);
      const isBorrowed = isObject(given) && borrowing.isBorrowed(given);
      return isBorrowed ? viewOf(given, () => borrowing.isOffLimits(owner)) : given;
    };
    for (const node of moduleNode.nodes) {
      const isKeeper =
        node.kind === 'module'
          ? declaresAny(node, HOOKS)
          : onlyCloses(node) && wiring.graph.consumersOf(node).length === 0;
      if (!isKeeper || !slice.isReal(node) || wiring.wraps.has(node)) continue;
      const construct = (type: Class, args: unknown[]): object =>
        Reflect.construct(type, args.map(view)) as object;
      testContainer.redefine(node, {
        class: proxyWithMetadata(node.recipe as Class, { construct }),
      });
    }
  }
}

// At any depth, as a hook may close a client that the provider holds. What wrapBean() has passed on may hold none.
function viewOf(real: Indexable, isOffLimits: () => boolean): object {
  const blank = typeof real === 'function' ? () => {} : {};
  return new Proxy(blank, {
    getPrototypeOf: () => Reflect.getPrototypeOf(real),
    has: (_, key) => key in real,
    set: (_, key, value) => Reflect.set(real, key, value),
    apply: (_, self, args) =>
      isOffLimits() ? NEVER_OPENED : Reflect.apply(real as unknown as Callable, self, args),
    get(_, key): unknown {
      const value = real[key];
      if (key === 'then' || key === 'constructor' || typeof key === 'symbol') return value;
      if (isOffLimits() && (value === undefined || typeof value === 'function'))
        return NEVER_OPENED;
      if (typeof value === 'function') return value.bind(real);
      return isObject(value) && !Array.isArray(value) ? viewOf(value, isOffLimits) : value;
    },
  });
}

function viewOfRef(ref: ModuleRef, view: (given: unknown) => unknown): ModuleRef {
  const { get, resolve } = ref as unknown as Record<'get' | 'resolve', Callable>;
  return Object.create(ref, {
    get: { value: (...args: unknown[]) => view(get.apply(ref, args)) },
    resolve: { value: async (...args: unknown[]) => view(await resolve.apply(ref, args)) },
  }) as ModuleRef;
}
