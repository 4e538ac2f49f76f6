import type { ContextOptions } from '../../../src/container/context/options.js';
import { callProperties } from '../../../src/container/context/properties.js';
import { Environment } from '../../../src/container/definition/environment.js';
import type { Properties } from '../../../src/container/environment/properties.js';
import { invalidOption } from '../../../src/support/errors/options.js';
import { runAsync } from '../../../src/support/routine.js';
import { warnOnce } from '../../../src/support/warn.js';
import type { DriverOptions } from '../../../src/testing/driver.js';
import type { Entries } from '../entries.js';
import type { TestContainer } from '../internals.js';
import type { ProviderNode } from '../graph/model.js';
import { isBeanbedDependency } from '../own-beans.js';
import type { Plan } from '../plan/plan.js';
import { adjusterFor, holdsSettings, validatedOtherwise, type Env } from './settings.js';
import { globalSingleton } from '../../../src/support/symbols.js';

/** The options `env` and `properties` of one test, from before its modules are read until it has closed. */
export class TestSettings {
  /** Puts `process.env` back. */
  readonly release: () => void;
  private properties: Properties = {};
  /** Whether the options may be meant for beanbed's own beans, so that what Nest cannot take is no fault. */
  private readonly mayBeForOwnBeans: boolean;

  constructor(
    private readonly driverOptions: DriverOptions,
    private readonly entries: Entries,
  ) {
    const { parent, shared } = driverOptions.options;
    // This variable chooses the test's modules. In process.env it would choose those of others too.
    const { BEANBED_PROFILES: _, ...env } = driverOptions.options.env ?? {};
    const hasOwnParent = parent !== undefined && (!shared?.providers || !!shared.config?.length);
    this.mayBeForOwnBeans =
      hasOwnParent ||
      entries.config.some((it) => !driverOptions.fixtureEntries?.includes(it)) ||
      driverOptions.overrides.some(({ source }) =>
        source?.inject?.some((it) => it === Environment || isBeanbedDependency(it)),
      );
    const conflicts = driverOptions.validateAll ? [] : conflictsOf(env);
    if (conflicts.length > 0) {
      this.object(
        `This test's "env" differs in ${conflicts.join(', ')} from that of another Nest test, which is still open. Both would read one process.env. Do not run them concurrently, or use "properties".`,
      );
    }
    driverOptions.onCleanup((this.release = applyEnv(env)));
  }

  /** The test's options, with the properties that a function among them gives. */
  async resolve(): Promise<ContextOptions> {
    const { options } = this.driverOptions;
    const { properties: given, parent, callbackTimeout } = options;
    const properties =
      typeof given === 'function'
        ? await runAsync(callProperties(given, parent, callbackTimeout))
        : given;
    this.properties = properties ?? {};
    return { ...options, properties };
  }

  /** What to do with each new instance of the nodes that hold settings. */
  adjusters({ wiring, slice }: Plan): Map<ProviderNode, (instance: unknown) => unknown> {
    const names = Object.keys(this.properties);
    if (names.length === 0) return new Map();
    const nodes = wiring.graph.select(holdsSettings);
    if (nodes.length === 0 && !this.mayBeForOwnBeans) {
      warnOnce(
        `No provider gets the "properties" ${names.join(', ')}: the application has neither ConfigService nor registerAs(). Use "env", or replace the provider that holds its settings.`,
      );
    }
    return new Map(
      nodes.filter((it) => slice.isReal(it)).map((it) => [it, adjusterFor(it, this.properties)]),
    );
  }

  /** Refuses, or warns of, a variable of `env` that a built `ConfigService` would not give. */
  checkValidated({ wiring: { graph } }: Plan, testContainer: TestContainer): void {
    const { env } = this.driverOptions.options;
    // A function that calls forRoot() has had the test's variables validated, and perhaps converted.
    const isFresh =
      this.entries.modules.some(({ make }) => make) &&
      graph.moduleScan.moduleNodes[1]!.ownImports.some(
        ({ dynamic, type }) => dynamic && type.name === 'ConfigModule',
      );
    const stale = env && !isFresh ? validatedOtherwise(graph, testContainer, env) : [];
    const names = stale.filter((name) => !(name in this.properties));
    if (names.length === 0) return;
    this.object(
      `"env" cannot change ${names.join(', ')} for ConfigService: ConfigModule.forRoot() validated that when its file was imported, and cannot do so again. Set it in "properties", as the value that validation would give.`,
    );
  }

  private object(message: string): void {
    if (!this.mayBeForOwnBeans) throw invalidOption(message);
    warnOnce(message);
  }
}

/** While Nest tests are open: how many, what they have laid over `process.env`, and what it was before. */
const state = globalSingleton<{ open: number; laid: Env; before: Env }>('process-env', () => ({
  open: 0,
  laid: {},
  before: {},
}));

function assign(variables: Env): void {
  for (const [name, value] of Object.entries(variables)) {
    if (value === undefined) delete process.env[name];
    else if (process.env[name] !== value) process.env[name] = value;
  }
}

/** The variables in which `env` differs from that of the Nest tests that are open. */
function conflictsOf(env: Env): string[] {
  const { open, laid } = state;
  const differs = (name: string): boolean =>
    env[name] !== laid[name] || name in env !== name in laid;
  return open > 0 ? Object.keys({ ...laid, ...env }).filter(differs) : [];
}

/**
 * Lays variables over `process.env`, unless another test is open. The function that it returns puts
 * all of `process.env` back, once each open test has called its own.
 */
function applyEnv(env: Env): () => void {
  if (state.open++ === 0) {
    Object.assign(state, { laid: env, before: { ...process.env } });
    assign(env);
  }
  let released = false;
  return () => {
    if (released) return;
    released = true;
    if (--state.open > 0) return;
    for (const name of Object.keys(process.env))
      if (!(name in state.before)) delete process.env[name];
    assign(state.before);
  };
}
