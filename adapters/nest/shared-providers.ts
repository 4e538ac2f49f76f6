// Providers that a shared context builds once, and that each test's application is then given.
import { ModuleRef } from '@nestjs/core';
import type { ApplicationContext } from '../../src/container/context/application-context.js';
import { runtimeOf } from '../../src/container/context/standard-context.js';
import { isClass, isTypeKey, type Class, type Key } from '../../src/container/definition/key.js';
import type { Problem } from '../../src/support/errors/problem.js';
import { standInFor } from '../../src/support/methods.js';
import { inBothFormats } from '../../src/support/symbols.js';
import { isObject, type Callable, type Indexable } from '../../src/support/values.js';
import { warnOnce } from '../../src/support/warn.js';
import type { Override } from '../../src/container/wiring/graph.js';
import type { Entries } from './entries.js';
import { NEVER_OPENED } from './slices/fence.js';
import type { Live } from './internals.js';
import {
  codeOfToken,
  declaresAny,
  HOOKS,
  labelOfPart,
  labelOfToken,
  onlyCloses,
  type Part,
} from './graph/model.js';
import type { Plan } from './plan/plan.js';
import { SHARED } from './plan/wiring.js';

/** By the runtime of each shared context, its Nest providers by their tokens. */
const provided = inBothFormats(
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
export function warnOfPassedOver({ wiring }: Plan): void {
  const { graph } = wiring;
  for (const shared of [...wiring.replacements.keys()].filter((it) => wiring.isShared(it))) {
    const needed = new Set(graph.dependenciesOf(shared));
    for (const part of needed) {
      if (wiring.isShared(part)) continue;
      for (const next of graph.dependenciesOf(part)) needed.add(next);
      const fixture = wiring.replacements.get(part)?.override.fixture;
      if (fixture === undefined) continue;
      warnOnce(
        `The fixture "${fixture}" replaces ${labelOfPart(part)}, but the shared ${labelOfToken(shared.token)} was built before the test, without it.\n` +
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
  const perTest = [http, microservice, ...fetches].flatMap((wish) => wish ?? []);
  const scoped = [...chosen.values()].flat().filter((part) => wiring.scopeOf(part) !== 'singleton');
  return [
    ...perTest.map((wish): Problem => ({
      code: 'INVALID_OPTION',
      headline: `The fixture "${wish.fixture}" belongs to one test's application, and cannot be shared`,
      advice: 'Move it out of "shared".',
    })),
    ...scoped.map((part): Problem => ({
      code: 'INVALID_OPTION',
      headline: `${labelOfPart(part)} has the scope "${wiring.scopeOf(part)}", so it has no one instance to share`,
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
  const parts = [...slice.kept.keys()].filter(
    (it) => it.kind === 'provider' && slice.isReal(it) && isInherited(it.token),
  );
  if (parts.length === 0) return [];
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
  return parts
    .filter(({ token }) => !own.getBeanNames(token as Class).some((name) => used.has(name)))
    .map((part) => {
      const name = codeOfToken(part.token);
      return {
        code: 'INVALID_OVERRIDE',
        headline: `Nothing uses the shared ${name}: Nest builds its own, ${labelOfPart(part)}`,
        advice: `To share Nest's, write shared: { providers: [${name}] }. To use the bean in its place, add replaceBean(${name}, { inject: [${name}], factory: (it) => it }) to the fixtures.`,
      };
    });
}

/** What a test's application knows of the objects that outlive it. */
export interface Borrowing {
  isBorrowed(instance: unknown): boolean;
  /** Whether a module's hooks are to leave alone, just now, what stands for one of its parts. */
  isOffLimits(owner: Part): boolean;
}

/**
 * A module's class, or a closer beside it, often opens and closes one of the module's providers.
 * Where that provider is shared, they get a view of it whose methods do nothing at such times.
 */
export function shieldShared({ wiring, slice }: Plan, live: Live, borrowing: Borrowing): void {
  const owners = [...wiring.replacements].filter(
    ([part, { links }]) => wiring.isShared(part) || links.some(({ own }) => own),
  );
  for (const [unit, owner] of new Map(owners.map(([part]) => [part.unit, part]))) {
    const view = (given: unknown): unknown => {
      if (given instanceof ModuleRef) return viewOfRef(given, view);
      const isBorrowed = isObject(given) && borrowing.isBorrowed(given);
      return isBorrowed ? viewOf(given, () => borrowing.isOffLimits(owner)) : given;
    };
    for (const part of unit.parts) {
      const isKeeper =
        part.kind === 'module'
          ? declaresAny(part, HOOKS)
          : onlyCloses(part) && wiring.graph.consumersOf(part).length === 0;
      if (!isKeeper || !slice.isReal(part) || wiring.wraps.has(part)) continue;
      const construct = (type: Class, args: unknown[]): object =>
        Reflect.construct(type, args.map(view)) as object;
      live.redefine(part, { class: standInFor(part.recipe as Class, { construct }) });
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
