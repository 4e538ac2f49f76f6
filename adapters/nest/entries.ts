// Reads the entries that nestModule() and the Nest fixtures have put in a test's `config`.
import { readConfiguration } from '../../src/container/context/prepare.js';
import type { ConfigEntry } from '../../src/container/definition/bean.js';
import { invalidOption } from '../../src/support/errors/options.js';
import { runAsync } from '../../src/support/routine.js';
import { specIn, type DriverOptions } from '../../src/testing/driver.js';
import type {
  AppSpec,
  FetchSpec,
  MicroserviceSpec,
  ModuleSpec,
  SwapSpec,
  EntrySpec,
} from './specs.js';

/** The entries of a test's `config`, by their kind. */
export interface Entries {
  /** Those for beanbed's own container. */
  readonly config: readonly ConfigEntry[];
  readonly modules: readonly ModuleSpec[];
  readonly swaps: readonly SwapSpec[];
  readonly fetches: readonly FetchSpec[];
  readonly http: AppSpec | undefined;
  readonly microservice: MicroserviceSpec | undefined;
}

/** Sorts the entries, and refuses those that do not go together. */
export function readEntries({ options }: DriverOptions): Entries {
  const entries = ((options.config ?? []) as unknown[]).flat(Infinity) as ConfigEntry[];
  const all = entries.flatMap((entry) => (specIn(entry) as EntrySpec | undefined) ?? []);
  const modules = all.filter((spec) => spec.kind === 'module');
  if (modules.length === 0) {
    const { fixture } = all[0] as FetchSpec;
    throw invalidOption(
      `The fixture "${fixture}" is for a Nest application. Add nestModule(AppModule) to config.`,
    );
  }
  return {
    config: entries.filter((entry) => !specIn(entry)),
    modules,
    swaps: all.filter((spec) => spec.kind === 'swap'),
    fetches: all.filter((spec) => spec.kind === 'fetch'),
    http: atMostOne(
      'nestApp',
      all.filter((spec) => spec.kind === 'app'),
    ),
    microservice: atMostOne(
      'nestMicroservice',
      all.filter((spec) => spec.kind === 'microservice'),
    ),
  };
}

function atMostOne<W extends { fixture: string }>(
  maker: string,
  [first, second]: W[],
): W | undefined {
  if (!second) return first;
  throw invalidOption(
    `The fixtures "${first!.fixture}" and "${second.fixture}" are both a ${maker}(), and a test has one application. Give them the same name, so that the later replaces the earlier.`,
  );
}

/** The modules whose profiles are active. For `nestModule(() => …)`, this calls the function. */
export async function activeModules(
  { modules, config }: Entries,
  { options }: DriverOptions,
): Promise<ModuleSpec[]> {
  const hasProfiles = modules.some(({ profiles }) => profiles.length > 0);
  const configured = hasProfiles
    ? await runAsync(readConfiguration({ ...options, config }))
    : undefined;
  const active: ModuleSpec[] = [];
  for (const spec of modules) {
    if (spec.profiles.length > 0 && !configured!.environment.matchesProfiles(...spec.profiles))
      continue;
    active.push(spec.make ? { ...spec, module: await spec.make() } : spec);
  }
  return active;
}
