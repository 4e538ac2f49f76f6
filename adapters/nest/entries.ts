// Reads the entries that nestModule() and the Nest fixtures have put in a test's `config`.
import { readConfiguration } from '../../src/container/context/prepare.js';
import type { ConfigEntry } from '../../src/container/definition/bean.js';
import { invalidOption } from '../../src/support/errors/options.js';
import { runAsync } from '../../src/support/routine.js';
import { wishIn, type Wishes } from '../../src/testing/driver.js';
import type { AppWish, FetchWish, MicroserviceWish, ModuleWish, SwapWish, Wish } from './wishes.js';

/** The entries of a test's `config`, by their kind. */
export interface Entries {
  /** Those for beanbed's own container. */
  readonly config: readonly ConfigEntry[];
  readonly modules: readonly ModuleWish[];
  readonly swaps: readonly SwapWish[];
  readonly fetches: readonly FetchWish[];
  readonly http: AppWish | undefined;
  readonly microservice: MicroserviceWish | undefined;
}

/** Sorts the entries, and refuses those that do not go together. */
export function readEntries({ options }: Wishes): Entries {
  const entries = ((options.config ?? []) as unknown[]).flat(Infinity) as ConfigEntry[];
  const all = entries.flatMap((entry) => (wishIn(entry) as Wish | undefined) ?? []);
  const modules = all.filter((wish) => wish.kind === 'module');
  if (modules.length === 0) {
    const { fixture } = all[0] as FetchWish;
    throw invalidOption(
      `The fixture "${fixture}" is for a Nest application. Add nestModule(AppModule) to config.`,
    );
  }
  return {
    config: entries.filter((entry) => !wishIn(entry)),
    modules,
    swaps: all.filter((wish) => wish.kind === 'swap'),
    fetches: all.filter((wish) => wish.kind === 'fetch'),
    http: theOnly(
      'nestApp',
      all.filter((wish) => wish.kind === 'app'),
    ),
    microservice: theOnly(
      'nestMicroservice',
      all.filter((wish) => wish.kind === 'microservice'),
    ),
  };
}

function theOnly<W extends { fixture: string }>(
  maker: string,
  [first, second]: W[],
): W | undefined {
  if (!second) return first;
  throw invalidOption(
    `The fixtures "${first!.fixture}" and "${second.fixture}" are both a ${maker}(), and a test has one application. Give them the same name, so that the later replaces the earlier.`,
  );
}

/** The modules whose profiles hold, with what its function gives for each that has one. */
export async function activeModules(
  { modules, config }: Entries,
  { options }: Wishes,
): Promise<ModuleWish[]> {
  const hasProfiles = modules.some(({ profiles }) => profiles.length > 0);
  const configured = hasProfiles
    ? await runAsync(readConfiguration({ ...options, config }))
    : undefined;
  const active: ModuleWish[] = [];
  for (const wish of modules) {
    if (wish.profiles.length > 0 && !configured!.environment.matchesProfiles(...wish.profiles))
      continue;
    active.push(wish.make ? { ...wish, module: await wish.make() } : wish);
  }
  return active;
}
