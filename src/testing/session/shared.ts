// Shared contexts: parent contexts that start once and serve many tests.
import type { ApplicationContext } from '../../container/context/application-context.js';
import { fixedProperties } from '../../container/context/properties.js';
import type { ConfigEntry } from '../../container/definition/bean.js';
import { flatten } from '../../container/environment/properties.js';
import { BeanError } from '../../support/errors/bean-error.js';
import { invalidOption, isRecord } from '../../support/errors/options.js';
import { ignore } from '../../support/values.js';
import { specIn } from '../driver.js';
import type { SharedOptions, TestOptions, TestValues } from './options.js';
import { finishAll, Session } from './session.js';

/** Describes a shared context: a `shared` option, plus the settings that it inherits from the test's other options. */
export interface SharedSpec {
  readonly given: SharedOptions;
  readonly options: TestOptions;
  /** The inherited settings, serialised. One `shared` object used with different settings gives separate contexts. */
  readonly variant: string;
  /** The modules from which its `providers` are built. */
  readonly modules: readonly unknown[];
  readonly outer: SharedSpec | undefined;
}

const SHARED_CALLBACK_TIMEOUT = 60_000;

/** The spec for a test's `shared` option, nested in `outer`. Without that option, it is `outer` itself. */
export function sharedSpec(
  { shared, ...testOptions }: TestOptions,
  outer?: SharedSpec,
): SharedSpec | undefined {
  if (!shared) return outer;
  const { scope, ...own } = shared;
  if (scope === 'worker' && outer && outer.given.scope !== 'worker') {
    throw invalidOption(
      `"shared" of test.with() has the scope "worker", but the shared context around it closes with the file. Give that one the scope "worker" too.`,
    );
  }
  const { profiles, env, parent, propertyFiles, resourceRoots } = testOptions;
  // `properties` functions are left out: they read from the shared context, so they cannot run before it starts.
  const properties = fixedProperties(testOptions.properties);
  const driverEntries = own.providers
    ? ((testOptions.config ?? []) as unknown[]).flat(Infinity).filter(specIn)
    : [];
  if (own.providers && driverEntries.length === 0) {
    throw invalidOption(
      '"providers" of "shared" is for a Nest application. Add nestModule(AppModule) to "config" beside it, or list beans in "config" of "shared".',
    );
  }
  return {
    given: shared,
    modules: driverEntries.map((entry) => (specIn(entry) as { given?: unknown }).given),
    options: {
      profiles,
      properties,
      propertyFiles,
      resourceRoots,
      env,
      parent,
      callbackTimeout: SHARED_CALLBACK_TIMEOUT,
      // Tells the container that the parent is a shared context, so that a class listed in both is built only there.
      shared: outer?.given,
      ...own,
      ...(own.providers && {
        config: [...(driverEntries as ConfigEntry[]), ...(own.config ?? [])],
      }),
    },
    variant: JSON.stringify([
      profiles,
      [...flatten(properties ?? {})],
      propertyFiles,
      resourceRoots,
      env,
    ]),
    outer,
  };
}

/** Whether a test whose own spec is `ofTest` needs the context of `spec`. */
export function needs(ofTest: SharedSpec | undefined, spec: SharedSpec): boolean {
  return !!ofTest && (isSame(ofTest, spec) || needs(ofTest.outer, spec));
}

/** The names of a test's own fixtures and of its shared ones. */
export function fixtureNames({ fixtures }: TestOptions, spec: SharedSpec | undefined): string[] {
  return [...Object.keys(fixtures ?? {}), ...(spec ? fixtureNames(spec.options, spec.outer) : [])];
}

function isSame(a: SharedSpec | undefined, b: SharedSpec | undefined): boolean {
  if (a === b || !a || !b) return a === b;
  // Each test file creates its own options object, so those of a worker-scoped context are compared by content.
  const depth = a.given.scope === 'worker' ? 2 : 0;
  return (
    isAlike(a.given, b.given, depth) &&
    a.variant === b.variant &&
    isAlike(a.modules, b.modules, 1) &&
    a.options.parent === b.options.parent &&
    isSame(a.outer, b.outer)
  );
}

/** Compares arrays and objects by content down to `depth` levels, and by identity below that. */
function isAlike(a: unknown, b: unknown, depth: number): boolean {
  if (a === b || depth === 0) return a === b;
  const isPlain = (value: unknown): value is Record<string, unknown> =>
    Array.isArray(value) || (isRecord(value) && Object.getPrototypeOf(value) === Object.prototype);
  if (!isPlain(a) || !isPlain(b) || Object.keys(a).length !== Object.keys(b).length) return false;
  return Object.keys(a).every((key) => key in b && isAlike(a[key], b[key], depth - 1));
}

/** A test's session under its shared context, if it has one. Its values include the shared fixtures. */
export class SharingSession extends Session {
  private readonly sharedValues: (() => Promise<TestValues>) | undefined;

  constructor(options: TestOptions, spec: SharedSpec | undefined, contexts: SharedContexts) {
    const values = spec && ((): Promise<TestValues> => contexts.get(spec));
    super(options, values && (async (): Promise<ApplicationContext> => (await values()).context));
    this.sharedValues = values;
  }

  override open(): Promise<TestValues> {
    return this.sharedValues ? this.openWith(this.sharedValues()) : super.open();
  }

  private async openWith(shared: Promise<TestValues>): Promise<TestValues> {
    const values: Record<string, unknown> = await super.open();
    for (const [name, value] of Object.entries(await shared))
      if (!Object.hasOwn(values, name)) values[name] = value;
    return values as TestValues;
  }
}

interface Started {
  readonly spec: SharedSpec;
  readonly values: Promise<TestValues>;
  close(): Promise<void>;
}

/** The shared contexts that are open. Each starts once, and a failure to start is final. */
export class SharedContexts {
  private started: Started[] = [];

  /** The context for a spec, with its fixtures. */
  get(spec: SharedSpec): Promise<TestValues> {
    return (this.started.find((entry) => isSame(entry.spec, spec)) ?? this.start(spec)).values;
  }

  /** Waits until a context has started or failed. Never rejects: the tests that need the context report the failure. */
  settled(spec: SharedSpec): Promise<void> {
    return this.get(spec).then(ignore, ignore);
  }

  /** Closes the contexts, innermost first, except those for which `keeps` returns true. */
  close(keeps: (spec: SharedSpec) => boolean = () => false): Promise<void> {
    const ending = this.started.filter(({ spec }) => !keeps(spec)).reverse();
    this.started = this.started.filter((entry) => !ending.includes(entry));
    return finishAll(ending.map((entry) => entry.close));
  }

  private start(spec: SharedSpec): Started {
    const outer = spec.outer && this.get(spec.outer);
    const session = new SharingSession(spec.options, spec.outer, this);
    let failed = false;
    const values = session.open().catch(async (error: BeanError) => {
      failed = true;
      await outer;
      const message = `The shared context failed to start, and is not tried again.\n\n${error.message}`;
      throw new BeanError(error.code, message, {
        cause: error.cause ?? error,
        problems: error.problems,
      });
    });
    values.catch(ignore);
    const entry = {
      spec,
      values,
      close: async (): Promise<void> => (failed ? undefined : session.close()),
    };
    this.started.push(entry);
    return entry;
  }
}
