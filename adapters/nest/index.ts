import type { DynamicModule, ForwardReference, ModuleMetadata } from '@nestjs/common';
import type { ConfigSource } from '../../src/container/definition/bean.js';
import {
  A_CLASS,
  A_KEY_OR_SYMBOL,
  isClass,
  type Class,
  type Key,
} from '../../src/container/definition/key.js';
import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
  type Rules,
} from '../../src/support/errors/options.js';
import { captureSite } from '../../src/support/errors/site.js';
import { hasFixedPrototype } from '../../src/support/classes.js';
import { globalSingleton } from '../../src/support/symbols.js';
import { isObject, isThenable, listOf, type Awaitable } from '../../src/support/values.js';
import { boxThenable, type Fixture } from '../../src/testing/fixture.js';
import { resultIn } from './context.js';
import { entryFor } from './driver.js';
import { labelOfToken } from './graph/model.js';
import type { FetchSpec } from './specs.js';

export { nestApp, nestLogger, nestMicroservice, type NestAppOptions } from './fixtures.js';

/** What Nest's `imports` takes: a module's class or a dynamic module. */
type NestImport = Class | DynamicModule | Promise<DynamicModule> | ForwardReference<unknown>;

/** The options of `nestModule`. */
interface NestModuleOptions {
  /** Profile expressions, of which one must hold for the module to be used. */
  profile?: string | readonly string[];
  /** What every slice builds. A module stands for its class, and for its providers that nothing injects. */
  keep?: readonly (Key | symbol)[];
  /** What no test builds, with or without `lazy`, unless a fixture names it. Its entries are as in `keep`. */
  omit?: readonly (Key | symbol)[];
  /** `false` stops the warning about what a slice leaves out and neither list names. */
  warn?: boolean;
}

const isImport = (value: unknown): boolean =>
  isClass(value) ||
  isThenable(value) ||
  (isRecord(value) && (isClass(value.module) || 'forwardRef' in value));
const AN_IMPORT = rule('a module or a dynamic module (is an import undefined?)', isImport);
const A_MODULE = rule(
  'a module, a dynamic module or { imports, providers, controllers } (is an import undefined?)',
  (value) => isImport(value) || isRecord(value),
);
const METADATA_RULES: Rules = {
  imports: is.array,
  providers: is.array,
  controllers: is.array,
  exports: is.array,
};
const TOKENS = rule(
  'an array of modules and tokens (is an import undefined?)',
  (value) =>
    Array.isArray(value) &&
    value.every((it) => typeof it === 'function' || A_KEY_OR_SYMBOL.accepts(it)),
);
const MODULE_RULES: Rules = { profile: is.names, keep: TOKENS, omit: TOKENS, warn: is.boolean };

function checked(what: string, module: unknown): object {
  checkValue(what, module, A_MODULE);
  if (isImport(module)) return module as object;
  checkOptions('the metadata of nestModule()', module, METADATA_RULES);
  // A copy, since Nest reads it once and the caller may go on to change it.
  return Object.fromEntries(
    Object.entries(module as object).map(([name, list]) => [name, [...listOf(list as unknown[])]]),
  );
}

/**
 * An entry for a test's `config`, whose providers Nest builds. Several make one root module.
 * An arrow function is called for each test, once its `env` is in place.
 */
export function nestModule(
  module: NestImport | ModuleMetadata | (() => Awaitable<NestImport | ModuleMetadata>),
  options: NestModuleOptions = {},
): ConfigSource {
  // A class that was compiled to a function has a prototype and a capital.
  const isMaker =
    typeof module === 'function' &&
    !hasFixedPrototype(module) &&
    !(module.prototype && /^[A-Z]/.test(module.name));
  const make = async (): Promise<object> =>
    checked('What the function of nestModule() returns', await (module as () => unknown)());
  const source = isMaker
    ? { module, make }
    : { module: checked('The first argument of nestModule()', module) };
  checkOptions('nestModule()', options, MODULE_RULES);
  const { keep = [], omit = [], warn = true } = options;
  const both = keep.find((it) => omit.includes(it));
  if (both !== undefined)
    throw invalidOption(
      `nestModule() has ${labelOfToken(both)} in both "keep" and "omit". Take it out of one.`,
    );
  return entryFor({
    kind: 'module',
    ...source,
    given: module,
    profiles: [...listOf(options.profile)],
    keep: [...keep],
    omit: [...omit],
    warn,
    site: captureSite(nestModule),
  });
}

/** What each fixture of `inModule` asks for. */
const inModules = globalSingleton(
  'in-module',
  () => new WeakMap<object, Pick<FetchSpec, 'module' | 'token'>>(),
);

function fetching<T>(given: Omit<FetchSpec, 'kind' | 'fixture'>): Fixture<T> {
  return {
    prepare({ name, add }) {
      const spec: FetchSpec = { ...given, kind: 'fetch', fixture: name };
      add(entryFor(spec));
      return async (context) => boxThenable((await resultIn(context, spec))[0]) as T;
    },
  };
}

/** Gives a test what the providers of one module are given for a token. */
export function inModule<T = unknown>(module: Class, token: Key<T> | symbol): Fixture<T> {
  checkValue('The module of inModule()', module, A_CLASS);
  checkValue('The token of inModule()', token, A_KEY_OR_SYMBOL);
  const fixture = fetching<T>({ module, token, site: captureSite(inModule) });
  inModules.set(fixture, { module, token });
  return fixture;
}

/**
 * Gives a test a provider as Nest resolves it for a request. `token` may be an `inModule()`.
 * Fixtures with the same request share instances.
 */
export function inRequest<T = unknown>(
  token: Key<T> | symbol | Fixture<T>,
  request: object = {},
): Fixture<T> {
  const asked = inModules.get(token as object);
  if (!asked)
    checkValue(
      'The token of inRequest()',
      token,
      rule(`${A_KEY_OR_SYMBOL.expected}, or inModule()`, A_KEY_OR_SYMBOL.accepts),
    );
  checkValue('The request of inRequest()', request, rule('an object', isObject));
  return fetching({ token, ...asked, request: [request], site: captureSite(inRequest) });
}

/** Puts a module wherever another is imported. A class matches its dynamic modules too. */
export function replaceModule(original: NestImport, replacement: NestImport): Fixture<void> {
  checkValue('The first argument of replaceModule()', original, AN_IMPORT);
  checkValue('The second argument of replaceModule()', replacement, AN_IMPORT);
  const site = captureSite(replaceModule);
  return {
    prepare({ name, add }) {
      add(entryFor({ kind: 'swap', original, replacement, fixture: name, site }));
      return () => undefined;
    },
  };
}
