import { readConfiguration } from '../../src/context/prepare.js';
import type { ConfigEntry } from '../../src/definition/bean.js';
import type { Key, TypeKey } from '../../src/definition/key.js';
import { invalidOption } from '../../src/errors/options.js';
import type { Problem } from '../../src/errors/problem.js';
import type { StandardEnvironment } from '../../src/environment/standard-environment.js';
import { runAsync } from '../../src/support/routine.js';
import { wishIn, type Driver, type Wishes } from '../../src/testing/driver.js';
import { wiringError } from '../../src/wiring/check.js';
import type { Override } from '../../src/wiring/graph.js';
import { NestApplication } from './application.js';
import { graphFor } from './blueprints.js';
import { readLists } from './keep-omit.js';
import { isIdle, openOwnBeans, unknownToOwnBeans } from './own-beans.js';
import { adviceForIdle, hasLoader, mayBeMiddleware, planFor } from './plan.js';
import { explainUnknown } from './problems.js';
import { warnOfUndecided } from './undecided.js';
import { Wiring } from './wiring.js';
import type { FetchWish, ModuleWish, Wish } from './wishes.js';

/** Has Nest build a test's application, with beanbed's own container beside it. */
export const nestDriver: Driver = {
  async open(wishes) {
    const { options, thorough } = wishes;
    const entries = ((options.config ?? []) as unknown[]).flat(Infinity) as ConfigEntry[];
    const config = entries.filter((entry) => !wishIn(entry));
    const all = entries.flatMap((entry) => (wishIn(entry) as Wish | undefined) ?? []);
    const [http, secondApp] = all.filter((wish) => wish.kind === 'app');
    if (secondApp) {
      throw invalidOption(
        `The fixtures "${http!.fixture}" and "${secondApp.fixture}" are both a nestApp(), and a test has one application. Give them the same name, so that the later replaces the earlier.`,
      );
    }
    const modules = await activeModules(all, config, wishes);
    const swaps = all.filter((wish) => wish.kind === 'swap');
    const graph = await graphFor(modules, swaps, http?.options);
    const isComplete =
      swaps.length === 0 && all.every((it) => it.kind !== 'module' || modules.includes(it));
    const lazy = options.lazy ?? false;
    const asked = [
      ...wishes.requests.map(({ key }) => key),
      ...all.map((it) => it.kind === 'fetch' && it.token),
    ];
    const loadsLazily = !lazy && hasLoader(graph, asked);

    const hasOwnBeans = config.length > 0 || options.parent !== undefined;
    const isKnown = (key: unknown): boolean =>
      !hasOwnBeans ||
      typeof key === 'symbol' ||
      graph.matching(key).length > 0 ||
      graph.lacks(key) ||
      mayBeMiddleware(graph, key);
    const others = wishes.overrides.filter(({ key }) => !isKnown(key));
    const unknown =
      loadsLazily && others.length > 0 ? await unknownToOwnBeans(wishes, config, others) : [];
    const isNests = (key: unknown): boolean => isKnown(key) || unknown.includes(key);
    const overrides = wishes.overrides.filter(({ key }) => isNests(key));
    const own = await openOwnBeans(
      wishes,
      config,
      wishes.overrides.filter(({ key }) => !isNests(key)),
      overrides,
    );
    const { context } = own.application;
    const isOwn = (key: unknown): boolean =>
      typeof key !== 'symbol' &&
      graph.matching(key).length === 0 &&
      context.containsBean(key as Key);
    const requests = wishes.requests.map(({ fixture, key }): FetchWish => ({
      kind: 'fetch',
      fixture,
      token: key,
      site: undefined,
    }));
    const fetches = [
      ...requests.filter(({ token }) => !isOwn(token)),
      ...all.filter((wish) => wish.kind === 'fetch'),
    ];

    const wiring = new Wiring(graph, context, own.keys);
    const { autoMock } = wishes;
    const mock = async (key: TypeKey): Promise<readonly Override[]> => {
      const made = own.overrides.filter((override) => override.automatic && override.key === key);
      const before = wishes.overrides.length;
      if (made.length === 0) await autoMock!(key);
      return [...made, ...wishes.overrides.slice(before)];
    };
    const plan = await planFor({
      wiring,
      overrides,
      fetches,
      lists: readLists(graph, modules, isComplete),
      lazy,
      loadsLazily,
      thorough,
      http: !!http,
      autoMock: autoMock && mock,
    });
    const isInjected = (key: unknown): boolean =>
      [...wiring.replacements.values()].some(({ links }) => links.some((link) => link.own === key));
    const idle = own.overrides.filter((it) => isIdle(own, it) && !isInjected(it.key));
    function refuse(problems: readonly Problem[]): never {
      const outcome = thorough ? 'The configuration is faulty' : 'The application cannot start';
      throw wiringError(outcome, problems, context.environment as StandardEnvironment);
    }
    const problems = [
      ...idle.map((it) => explainUnknown(graph, it.key, it, adviceForIdle(graph, it.key))),
      ...plan.problems,
    ];
    if (problems.length > 0) refuse(problems);

    const callbackTimeout = options.callbackTimeout!;
    const nest = new NestApplication({
      plan,
      own: own.application,
      http,
      fetches,
      callbackTimeout,
      observer: wishes.inspection?.observer,
      refuse,
    });
    const { fetcher } = nest;
    for (const wish of fetches) {
      const { token, request } = wish;
      wish.get = () =>
        fetcher.later(token, plan.chosen.get(wish) ?? fetcher.partsFor(token, wish), wish, request);
    }
    return {
      context: nest.context,
      targets: wishes.overrides.map((override) =>
        plan.overrides.includes(override)
          ? nest.targetOf(override)
          : own.application.targets[own.overrides.indexOf(override)],
      ),
      // Afterwards, since middleware adds to a slice as it starts.
      start: (beforeCleanup) =>
        nest.start(beforeCleanup).finally(() => {
          if (lazy && modules.every(({ warn }) => warn))
            warnOfUndecided(plan.slice, modules[0]?.site);
        }),
      get: async (position) => {
        const { get, token } = requests[position]!;
        return get ? get() : [await context.getBeanAsync(token as Key)];
      },
      replacement: (key, mocked) => nest.replacement(key, mocked),
      close: () => nest.close(),
    };
  },
};

async function activeModules(
  all: readonly Wish[],
  config: readonly ConfigEntry[],
  { options }: Wishes,
): Promise<ModuleWish[]> {
  const modules = all.filter((wish) => wish.kind === 'module');
  if (modules.length === 0) {
    const { fixture } = all[0] as FetchWish;
    throw invalidOption(
      `The fixture "${fixture}" is for a Nest application. Add nestModule(AppModule) to config.`,
    );
  }
  if (modules.every(({ profiles }) => profiles.length === 0)) return modules;
  const { environment } = await runAsync(readConfiguration({ ...options, config }));
  return modules.filter(
    ({ profiles }) => profiles.length === 0 || environment.matchesProfiles(...profiles),
  );
}
