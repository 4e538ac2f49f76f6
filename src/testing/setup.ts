import type { ApplicationContext } from '../context/application-context.js';
import { lazyProxy, memoized } from '../context/lazy-proxy.js';
import { checkSource, SOURCE_RULES, type ConfigEntry } from '../definition/bean.js';
import { A_KEY, labelOf, type Key } from '../definition/key.js';
import { BeanError } from '../errors/bean-error.js';
import { checkOptions, checkValue, is, type Rules } from '../errors/options.js';
import { captureSite, type Site } from '../errors/site.js';
import type { Node } from '../wiring/graph.js';
import type { Override } from '../wiring/overrides.js';
import type { FixtureSetup, OverriddenBean, OverrideTarget, ReplaceOptions } from './fixture.js';

/** A callback, with the name of the fixture that registered it. */
export interface Hook {
  readonly fixture: string;
  readonly callback: () => unknown;
}

const REPLACE_RULES: Rules = { ...SOURCE_RULES, name: is.name, enforceOverride: is.boolean };

/** Refuses a bad key or bad options for a replacement. */
export function checkReplacement(caller: string, key: Key, options: ReplaceOptions): void {
  checkValue(`The key of ${caller}()`, key, A_KEY);
  const owner = `${caller}(${labelOf(key)})`;
  checkOptions(owner, options, REPLACE_RULES);
  checkSource(owner, options, false);
}

/** What the fixtures of one test have asked for. */
export class Arrangements {
  readonly entries: ConfigEntry[] = [];
  readonly overrides: Override[] = [];
  readonly beforeClose: Hook[] = [];
  readonly cleanups: Hook[] = [];
  /** The bean that each override is on, once the context is planned. */
  targets: readonly (Node | undefined)[] | undefined;
  private shared: Map<unknown, unknown> | undefined;

  /** The `FixtureSetup` for one fixture. Its methods work when destructured. */
  setupFor(fixture: string, site: Site | undefined): FixtureSetup {
    const add = (...entries: ConfigEntry[]): void => {
      this.requireUnplanned(fixture);
      this.entries.push(...entries);
    };
    const replace = (key: Key, options: ReplaceOptions): OverriddenBean<unknown> => {
      checkReplacement('replace', key, options);
      const { name, enforceOverride = false, ...source } = options;
      const from = site ?? captureSite(replace);
      return this.override({
        fixture,
        key,
        name,
        mustExist: enforceOverride,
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
      checkValue('The key of intercept()', key, A_KEY);
      checkValue('The second argument of intercept()', wrap, is.function);
      checkOptions('intercept()', target, { name: is.name });
      const from = site ?? captureSite(intercept);
      return this.override({
        fixture,
        key,
        name: target.name,
        mustExist: true,
        source: undefined,
        wrap,
        site: from,
      });
    };
    return {
      name: fixture,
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

  private override(override: Override): OverriddenBean<unknown> {
    this.requireUnplanned(override.fixture);
    const index = this.overrides.push(override) - 1;
    const target = (): Node => {
      const node = this.targets?.[index];
      if (node) return node;
      throw new BeanError(
        'FIXTURE_FAILED',
        `The fixture "${override.fixture}" used an override before the context had started. Use it in the function that prepare() returns.`,
      );
    };
    return {
      get scope(): string {
        return target().definition.scope;
      },
      get(context: ApplicationContext): unknown {
        const { singleton, definition } = target();
        const get = (): unknown => context.getBean(definition.name);
        return singleton ? get() : lazyProxy(definition.type, memoized(get));
      },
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
