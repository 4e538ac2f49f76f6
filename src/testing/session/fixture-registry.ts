import type { ApplicationContext } from '../../container/context/application-context.js';
import { checkSource, SOURCE_RULES } from '../../container/definition/bean-rules.js';
import type { ConfigEntry } from '../../container/definition/bean.js';
import {
  A_KEY_OR_SYMBOL,
  labelOf,
  type Class,
  type Key,
  type TypeKey,
} from '../../container/definition/key.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import {
  checkOptions,
  checkValue,
  is,
  kindOf,
  rule,
  type Rules,
} from '../../support/errors/options.js';
import { captureSite, type Site } from '../../support/errors/site.js';
import { isThenable } from '../../support/values.js';
import type { Override } from '../../container/wiring/graph.js';
import type { Inspection, Target } from '../driver.js';
import type {
  Fixture,
  FixtureSetup,
  LocatedFixture,
  OverriddenBean,
  OverrideTarget,
  InternalSetup,
  ReplaceOptions,
  InternalTarget,
} from '../fixture.js';
import { isFixture } from './options.js';

/** A callback, with the name of the fixture that registered it. */
export interface Hook {
  readonly fixture: string;
  readonly callback: () => unknown;
  /** Whether the callback is a check on the beans: it has no timeout, and its `BeanError` is reported unwrapped. */
  readonly isFinalCheck?: boolean;
}

/** Gives a fixture's value once the context has started. */
export type Getter = (context: ApplicationContext) => unknown;

const REPLACE_RULES: Rules = { ...SOURCE_RULES, name: is.name, enforceOverride: is.boolean };

/** Refuses a bad key or bad options for a replacement. */
export function checkReplacement(caller: string, key: Key, options: ReplaceOptions): void {
  checkValue(`The key of ${caller}()`, key, A_KEY_OR_SYMBOL);
  const owner = `${caller}(${labelOf(key)})`;
  checkOptions(owner, options, REPLACE_RULES);
  // A symbol is Nest's token. It is refused later, if the test has no Nest application.
  const inject = options.inject?.map((entry) => (typeof entry === 'symbol' ? 'a token' : entry));
  checkSource(owner, inject ? { ...options, inject } : options, false);
}

/** Collects what the fixtures of one test register: extra beans, overrides, listeners and clean-up callbacks. */
export class FixtureRegistry {
  readonly entries: ConfigEntry[] = [];
  readonly overrides: Override[] = [];
  readonly beforeClose: Hook[] = [];
  readonly cleanups: Hook[] = [];
  readonly recorders: ((event: unknown) => void)[] = [];
  inspection: Inspection | undefined;
  /** The bean that each override applies to, set once the context is planned. */
  private targets: readonly (Target | undefined)[] | undefined;
  private readonly waiting: (() => unknown)[] = [];
  private shared: Map<unknown, unknown> | undefined;

  /** Runs the `prepare` of a fixture, and gives the function that yields its value. */
  prepare(
    name: string,
    fixture: LocatedFixture<unknown>,
    automatic = false,
  ): Getter | Promise<Getter> {
    const fail = (error: unknown): never => {
      throw fixtureFailed(name, error);
    };
    try {
      const getter = fixture.prepare(
        this.setupFor(name, automatic ? undefined : fixture['~site'], automatic),
      );
      return isThenable(getter)
        ? Promise.resolve(getter).then(requireGetter).catch(fail)
        : requireGetter(getter);
    } catch (error) {
      return fail(error);
    }
  }

  /** Prepares the fixture that `autoMock` gives for a key. */
  prepareAutoMock(key: TypeKey, autoMock: (key: TypeKey) => unknown): Getter | Promise<Getter> {
    const fixture = autoMock(key);
    checkValue(
      'What autoMock returns',
      fixture,
      rule('a fixture such as mockBean(key)', isFixture),
    );
    return this.prepare('autoMock', fixture as Fixture, true);
  }

  /** Records the bean that each override applies to, and runs the `onPlanned` callbacks. */
  planned(targets: readonly (Target | undefined)[]): void {
    this.targets = targets;
    for (const callback of this.waiting.splice(0)) callback();
  }

  // The setup's methods are arrow functions, so that a fixture can destructure them.
  private setupFor(fixture: string, site: Site | undefined, automatic: boolean): InternalSetup {
    const add = (...entries: ConfigEntry[]): void => {
      this.requireUnplanned(fixture);
      this.entries.push(...entries);
    };
    const replace = (key: Key, options: ReplaceOptions): OverriddenBean<unknown> => {
      checkReplacement('replace', key, options);
      const { name, enforceOverride = false, ...source } = options;
      const from = automatic ? undefined : (site ?? captureSite(replace));
      return this.override({
        fixture,
        key,
        name,
        mustExist: enforceOverride,
        automatic,
        source,
        wrap: undefined,
        site: from,
      });
    };
    const intercept = (
      key: Key,
      wrap: Override['wrap'],
      target: OverrideTarget = {},
    ): OverriddenBean<unknown> => {
      checkValue('The key of intercept()', key, A_KEY_OR_SYMBOL);
      checkValue('The second argument of intercept()', wrap, is.function);
      checkOptions('intercept()', target, { name: is.name });
      const from = site ?? captureSite(intercept);
      return this.override({
        fixture,
        key,
        name: target.name,
        mustExist: true,
        automatic: false,
        source: undefined,
        wrap,
        site: from,
      });
    };
    return {
      name: fixture,
      automatic,
      onPlanned: (callback) => void this.waiting.push(callback),
      observe: (inspection) => {
        this.inspection = inspection;
        this.cleanups.unshift({ fixture, callback: () => inspection.finish(), isFinalCheck: true });
      },
      onFinalCheck: (callback) =>
        void this.cleanups.unshift({ fixture, callback, isFinalCheck: true }),
      runUntracked: (code) => (this.inspection ? this.inspection.runUntracked(code) : code()),
      onEvent: (record) => void this.recorders.push(record),
      add,
      replace: replace as FixtureSetup['replace'],
      intercept: intercept as FixtureSetup['intercept'],
      beforeClose: (callback) => void this.beforeClose.push({ fixture, callback }),
      onCleanup: (callback) => void this.cleanups.push({ fixture, callback }),
      once: <T>(key: unknown, create: () => T): T => {
        const shared = (this.shared ??= new Map());
        if (!shared.has(key)) shared.set(key, create());
        return shared.get(key) as T;
      },
    };
  }

  private override(override: Override): InternalTarget {
    this.requireUnplanned(override.fixture);
    const index = this.overrides.push(override) - 1;
    const target = (): Target => {
      const found = this.targets?.[index];
      if (found) return found;
      throw new BeanError(
        'FIXTURE_FAILED',
        `The fixture "${override.fixture}" used an override before the context had started. Use it in the function that prepare() returns.`,
      );
    };
    return {
      get id(): unknown {
        return target().id;
      },
      get type(): Class | undefined {
        return target().type;
      },
      get scope(): string {
        return target().scope;
      },
      get: (context) => target().get(context),
    };
  }

  private requireUnplanned(fixture: string): void {
    if (!this.targets) return;
    throw new BeanError(
      'FIXTURE_FAILED',
      `The fixture "${fixture}" changed the beans after the context had started. Do that in prepare() itself.`,
    );
  }
}

function requireGetter(getter: unknown): Getter {
  if (typeof getter === 'function') return getter as Getter;
  throw new TypeError(
    `prepare() returned ${kindOf(getter)}. Return a function that gives the value.`,
  );
}

/** The error for a fixture whose own code threw. */
export function fixtureFailed(name: string, cause: unknown): BeanError {
  if (cause instanceof BeanError) return cause;
  return new BeanError('FIXTURE_FAILED', `The fixture "${name}" failed: ${messageOf(cause)}`, {
    cause,
  });
}
