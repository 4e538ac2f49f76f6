import type { ApplicationContext } from '../../container/context/application-context.js';
import { CONTEXT_RULES, type ContextOptions } from '../../container/context/options.js';
import { combineProperties } from '../../container/context/properties.js';
import {
  A_KEY_OR_SYMBOL,
  brandOf,
  type Class,
  type Key,
  type Token,
} from '../../container/definition/key.js';
import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
  type Rules,
} from '../../support/errors/options.js';
import { hasFixedPrototype, lineageOf, sourceOf } from '../../support/classes.js';
import type { MockFixture, MockOf, MockTypes } from '../doubles/double-types.js';
import { driverIn, type Sharing } from '../driver.js';
import type { Fixture } from '../fixture.js';

/** What a test asks for, by name: the key of a real bean, or a `Fixture`. */
export type Fixtures = Readonly<Record<string, Key | symbol | Fixture>>;

/** The fixtures of a test that has none. */
export type NoFixtures = Record<never, never>;

/** Makes the fixture that stands in for a key, as `mockBean` does. */
export interface AutoMock<M extends MockTypes> {
  (key: Class | Token): Fixture | MockFixture<unknown, M>;
  readonly '~types'?: M;
}

/** The mock types used without a mocking library's adapter: a mock has the type of the bean that it replaces. */
export interface PlainMocks extends MockTypes {
  mock: this['subject'];
}

/** The options of a context that tests share. */
export interface SharedOptions<S extends Fixtures = NoFixtures> extends ContextOptions, Sharing {
  /** Fixtures made once, with the shared context. Each test receives them in addition to its own. */
  fixtures?: S & Fixtures;
  /** How long it lasts: `'file'` by default. `'worker'` needs Vitest with `isolate: false`. */
  scope?: 'file' | 'worker';
}

/** A test's own fixtures `F` merged with the shared ones `S`. Where names clash, `F` wins. */
export type WithShared<F extends Fixtures, S extends Fixtures> = [keyof S] extends [never]
  ? F
  : Omit<S, keyof F> & F;

/** The options of a test's context. */
export interface TestOptions<
  F extends Fixtures = Fixtures,
  M extends MockTypes = MockTypes,
  S extends Fixtures = NoFixtures,
> extends ContextOptions {
  /** Mocks each class or token that a bean depends on and `config` does not provide: pass `mockBean`. */
  autoMock?: AutoMock<M>;
  /** A context that starts once for the test file, and is the parent of each test's context. */
  shared?: SharedOptions<S>;
  /** What the test receives, beside `context`. */
  fixtures?: F & Fixtures;
}

type ValueOf<F> = F extends string | symbol
  ? unknown
  : F extends Class<infer T>
    ? T
    : F extends Fixture<infer T>
      ? T
      : F extends Key<infer T>
        ? T
        : never;

/** What a test receives: the value of each fixture, and the context. */
export type TestValues<F extends Fixtures = NoFixtures, M extends MockTypes = PlainMocks> = {
  -readonly [K in keyof F]: ValueOf<F[K]>;
} & {
  context: ApplicationContext;
  /** The mock that `autoMock` made for a key. */
  mockOf<T>(key: Key<T> | symbol): MockOf<M, T>;
};

const TEST_RULES: Rules = {
  ...CONTEXT_RULES,
  fixtures: is.record,
  autoMock: is.function,
  shared: is.record,
};

const SHARED_RULES: Rules = {
  ...CONTEXT_RULES,
  fixtures: is.record,
  providers: rule(
    'an array of tokens (is an import undefined?)',
    (value) => Array.isArray(value) && value.every(A_KEY_OR_SYMBOL.accepts),
  ),
  scope: rule('"file" or "worker"', (value) => value === 'file' || value === 'worker'),
};

const A_FIXTURE = rule(
  'a class, a token, a bean name or a fixture such as mockBean(Key)',
  (value) => A_KEY_OR_SYMBOL.accepts(value) || isFixture(value),
);

/** Whether a value is a `Fixture` rather than a key. */
export function isFixture(value: unknown): value is Fixture {
  return isRecord(value) && typeof value.prepare === 'function';
}

// Detects a fixture factory that was passed uncalled, such as `fakeClock`. Any function can be a class, so this goes by
// a lower-case name. Minifiers break that rule, so a function with methods or a base class counts as a class.
function isFixtureMaker(given: { name: string; prototype?: unknown }): boolean {
  if (!/^[a-z]/.test(given.name) || hasFixedPrototype(given)) return false;
  const hasMethods = Object.getOwnPropertyNames(given.prototype ?? {}).length > 1;
  return !hasMethods && lineageOf(given as never).length < 2;
}

// Detects a fixture written for Vitest's `test.extend()`: `({ … }, use) => …`, alone or in an array with its options.
function isVitestFixture(given: unknown): boolean {
  const first: unknown = Array.isArray(given) ? given[0] : given;
  if (typeof first !== 'function' || hasFixedPrototype(first)) return false;
  return /^[^(=]*\(\s*(\{[^)]*\}\s*,\s*[\w$]+|[\w$]+\s*,\s*use)\s*,?\s*\)/.test(sourceOf(first));
}

/** Validates a test's options and fixtures. `owner` names the calling function in the error. */
export function checkTestOptions(owner: string, options: TestOptions): void {
  checkOptions(owner, options, TEST_RULES);
  if (options.shared) checkOptions(`"shared" of ${owner}`, options.shared, SHARED_RULES);
  if (driverIn(options.shared?.config)) {
    throw invalidOption(
      `"shared" of ${owner} has a nestModule(), but each test gets its own Nest application. Move it to "config", and name what is slow, such as a database, in "providers" of "shared".`,
    );
  }
  checkFixtures(options.shared?.fixtures);
  checkFixtures(options.fixtures);
}

function checkFixtures(fixtures: Fixtures | undefined): void {
  for (const name in fixtures) {
    if (name === 'context' || name === 'mockOf' || name === 'then' || name === '__proto__') {
      throw invalidOption(`A fixture cannot be called "${name}": the name is reserved. Rename it.`);
    }
    const fixture = fixtures[name];
    if (brandOf(fixture) === 'bean') {
      throw invalidOption(
        `The fixture "${name}" is a bean(). Put that in config, or use replaceBean().`,
      );
    }
    if (isVitestFixture(fixture)) {
      throw invalidOption(
        `The fixture "${name}" is a function for Vitest's test.extend(). Under Vitest, pass that extended test as "base". Or make the value a bean: put bean(Key, { factory }) in config, and write ${name}: Key.`,
      );
    }
    if (typeof fixture === 'function' && isFixtureMaker(fixture)) {
      throw invalidOption(
        `The fixture "${name}" is the function ${fixture.name}. Call it: ${fixture.name}(…).${fixture.name === name ? ` If it makes the value itself, put bean(Key, { factory }) in config, and write ${name}: Key.` : ''}`,
      );
    }
    if (!A_FIXTURE.accepts(fixture)) checkValue(`The fixture "${name}"`, fixture, A_FIXTURE);
  }
}

/** `base` with `extra` on top: lists are appended, maps are merged, anything else is replaced. */
export function mergeOptions(base: TestOptions, extra: TestOptions): TestOptions {
  const merged: Record<string, unknown> = { ...base };
  for (const [name, value] of Object.entries(extra)) {
    const earlier = merged[name];
    if (value === undefined) continue;
    if (earlier === undefined) merged[name] = value;
    else if (Array.isArray(value))
      merged[name] = [...(earlier as unknown[]), ...(value as unknown[])];
    else if (name === 'properties')
      merged[name] = combineProperties(base.properties!, extra.properties!);
    else if (name === 'fixtures' || name === 'env') merged[name] = { ...earlier, ...value };
    else merged[name] = value;
  }
  return merged;
}
