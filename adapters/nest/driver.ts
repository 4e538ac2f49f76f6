import type { ConfigEntry, ConfigSource } from '../../src/container/definition/bean.js';
import type { Key, TypeKey } from '../../src/container/definition/key.js';
import type { StandardEnvironment } from '../../src/container/environment/standard-environment.js';
import type { Problem } from '../../src/support/errors/problem.js';
import { drivenBy, type Driver, type DriverOptions } from '../../src/testing/driver.js';
import { wiringError } from '../../src/container/wiring/check.js';
import type { Override } from '../../src/container/wiring/graph.js';
import { NestApplication } from './application.js';
import type { Graph } from './graph/graph.js';
import { graphFor } from './graph/scans.js';
import { activeModules, readEntries } from './entries.js';
import { readKeepAndOmit } from './slices/keep-omit.js';
import { isUnusedAddition, openOwnBeans, unknownToOwnBeans } from './own-beans.js';
import { adviceForUnused, hasLoader, mayBeMiddleware, planFor } from './plan/plan.js';
import { explainUnknown } from './plan/problems.js';
import { warnOfReusedMocks } from './overrides/reused-mocks.js';
import {
  faultsOfSharing,
  overridesFrom,
  shadowedBeans,
  share,
  warnOfOverridesBelowShared,
} from './shared-providers.js';
import { replacementOf } from './overrides/targets.js';
import { TestSettings } from './settings/test-settings.js';
import { warnOfUndecided } from './slices/undecided.js';
import { SHARED, Wiring } from './plan/wiring.js';
import type { FetchSpec, EntrySpec } from './specs.js';

/** Has Nest build a test's application, with beanbed's own container beside it. */
export const nestDriver: Driver = {
  async open(given) {
    const entries = readEntries(given);
    const { config, swaps, http, microservice } = entries;
    const settings = new TestSettings(given, entries);
    const driverOptions = { ...given, options: await settings.resolve() };
    const { validateAll } = driverOptions;
    const { providers, parent, shared, properties } = given.options;
    const modules = await activeModules(entries, driverOptions);
    const graph = await graphFor(modules, swaps, http?.options);
    const isComplete = swaps.length === 0 && modules.length === entries.modules.length;
    const lists = readKeepAndOmit(graph, modules, isComplete);
    // A shared context builds its providers as a slice, and leaves what is to be kept to each test.
    const lazy = !!providers || (given.options.lazy ?? false);
    const asked = [
      ...driverOptions.requests.map(({ key }) => key),
      ...entries.fetches.map((it) => it.token),
    ];
    const loadsLazily = !lazy && hasLoader(graph, asked);

    const divided = await divideOverrides(driverOptions, config, graph, loadsLazily);
    const overrides = divided.onProviders;
    const own = await openOwnBeans(driverOptions, config, divided.onBeans, overrides);
    const { context } = own.application;
    const isOwn = (key: unknown): boolean =>
      typeof key !== 'symbol' &&
      graph.matching(key).length === 0 &&
      context.containsBean(key as Key);
    const fetchOf = (fixture: string, token: unknown): FetchSpec => ({
      kind: 'fetch',
      fixture,
      token,
      site: undefined,
    });
    const requests = driverOptions.requests.map(({ fixture, key }) => fetchOf(fixture, key));
    const fetches = [
      ...requests.filter(({ token }) => !isOwn(token)),
      ...entries.fetches,
      ...(providers ?? []).map((token) => fetchOf(SHARED, token)),
    ];

    const wiring = new Wiring(graph, context, own.keys);
    const { autoMock } = driverOptions;
    const mock = async (key: TypeKey): Promise<readonly Override[]> => {
      const made = own.overrides.filter((override) => override.automatic && override.key === key);
      return made.length > 0 ? made : autoMock!(key);
    };
    const plan = await planFor({
      wiring,
      overrides,
      fetches,
      lists: providers ? { ...lists, keep: new Set() } : lists,
      lazy,
      loadsLazily,
      validateAll,
      http: !!http,
      serves: !!(http ?? microservice),
      autoMock: autoMock && mock,
    });
    const isInjected = (key: unknown): boolean =>
      [...wiring.replacements.values()].some(({ links }) => links.some((link) => link.own === key));
    const unused = own.overrides.filter(
      (it) => !providers && isUnusedAddition(own, it) && !isInjected(it.key),
    );
    function refuse(problems: readonly Problem[]): never {
      const outcome = validateAll ? 'The configuration is faulty' : 'The application cannot start';
      throw wiringError(outcome, problems, context.environment as StandardEnvironment);
    }
    const problems = [
      ...unused.map((it) => explainUnknown(graph, it.key, it, adviceForUnused(graph, it.key))),
      ...plan.problems,
      ...(providers ? faultsOfSharing(plan, entries) : []),
      // A function of properties may fetch a shared bean, and there is no telling which.
      ...(shared && parent && typeof properties !== 'function'
        ? shadowedBeans(plan, context, parent, Object.values(shared.fixtures ?? {}))
        : []),
    ];
    if (problems.length > 0) refuse(problems);

    const callbackTimeout = given.options.callbackTimeout!;
    const nest = new NestApplication({
      plan,
      own: own.application,
      http,
      microservice,
      fetches,
      settings,
      recorders: driverOptions.recorders ?? [],
      parent,
      isShared: !!providers,
      callbackTimeout,
      inspection: driverOptions.inspection,
      refuse,
    });
    const { fetcher } = nest;
    return {
      context: nest.context,
      targetOf: (override) =>
        plan.overrides.includes(override)
          ? nest.targetOf(override)
          : own.application.targetOf(override),
      async start(beforeCleanup) {
        const site = modules[0]?.site;
        warnOfReusedMocks(plan, site);
        warnOfOverridesBelowShared(plan);
        await nest.start(beforeCleanup).finally(() => {
          // Afterwards, since middleware adds to a slice as it starts.
          if (lazy && !providers && modules.every(({ warn }) => warn))
            warnOfUndecided(plan.slice, site);
        });
        if (!providers) return;
        settings.release();
        const tokens = [...fetches.map(({ token }) => token), ...overrides.map(({ key }) => key)];
        share(context, new Map(tokens.map((token) => [token, fetcher.now(token)])));
      },
      get: async (position) => {
        const spec = requests[position]!;
        return isOwn(spec.token)
          ? [await context.getBeanAsync(spec.token as Key)]
          : nest.resultOf(spec);
      },
      replacementOf: (key) => replacementOf(plan, nest.context, own.application, key),
      close: () => nest.close(),
    };
  },
};

/**
 * Divides a test's overrides between Nest's providers and beanbed's own beans. The first also get an
 * override for each shared provider that the test does not replace.
 */
async function divideOverrides(
  driverOptions: DriverOptions,
  config: readonly ConfigEntry[],
  graph: Graph,
  loadsLazily: boolean,
): Promise<{ onProviders: Override[]; onBeans: Override[] }> {
  const { overrides, options } = driverOptions;
  const hasOwnBeans = config.length > 0 || options.parent !== undefined;
  const isNestToken = (key: unknown): boolean =>
    typeof key === 'symbol' ||
    graph.matching(key).length > 0 ||
    graph.lacks(key) ||
    mayBeMiddleware(graph, key);
  let onBeans = hasOwnBeans ? overrides.filter(({ key }) => !isNestToken(key)) : [];
  // A key that neither container knows may belong to a module that Nest loads later.
  if (loadsLazily && onBeans.length > 0) {
    const unknown = await unknownToOwnBeans(driverOptions, config, onBeans);
    onBeans = onBeans.filter(({ key }) => !unknown.includes(key));
  }
  const shared = overridesFrom(options.parent).filter(
    ({ key }) =>
      graph.matching(key).length > 0 && !overrides.some((it) => it.source && it.key === key),
  );
  return { onProviders: [...shared, ...overrides.filter((it) => !onBeans.includes(it))], onBeans };
}

/** An entry of `config` that chooses this driver, and carries a spec for it. */
export function entryFor(spec: EntrySpec): ConfigSource {
  return drivenBy(nestDriver, spec, 'nestModule()');
}
