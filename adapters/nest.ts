import type {
  DynamicModule,
  ForwardReference,
  INestApplication,
  ModuleMetadata,
  NestApplicationOptions,
} from '@nestjs/common';
import type { ConfigSource } from '../src/definition/bean.js';
import { A_CLASS, A_KEY_OR_SYMBOL, isClass, type Class, type Key } from '../src/definition/key.js';
import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
  type Rules,
} from '../src/errors/options.js';
import { captureSite } from '../src/errors/site.js';
import { hasFixedPrototype } from '../src/support/classes.js';
import { inBothFormats } from '../src/support/symbols.js';
import { isObject, isThenable, listOf } from '../src/support/values.js';
import { drivenBy } from '../src/testing/driver.js';
import { handOver, type Fixture } from '../src/testing/fixture.js';
import { nestDriver } from './nest/driver.js';
import { labelOfToken } from './nest/model.js';
import type { AppWish, FetchWish, Wish } from './nest/wishes.js';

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

/** An HTTP adapter, such as Express's or Fastify's. */
interface Adapter {
  initHttpServer(options: never): unknown;
}

/** The options of `nestApp`. */
export interface NestAppOptions<App = INestApplication> {
  /** Does what `main.ts` does between creating the application and listening. It may be async. */
  configure?: (app: App) => unknown;
  /** Makes the HTTP adapter, if that is not Express's. An instance serves one test only. */
  adapter?: (() => Adapter | Promise<Adapter>) | (new () => Adapter) | Adapter;
  /** What `main.ts` passes to `NestFactory.create`, such as `rawBody`. */
  options?: NestApplicationOptions;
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
const APP_RULES: Rules = {
  configure: is.function,
  adapter: rule('a function such as () => new FastifyAdapter()', isObject),
  options: is.record,
};

function entryFor(wish: Wish): ConfigSource {
  return drivenBy(nestDriver, wish, 'nestModule()');
}

/** An entry for a test's `config`, whose providers Nest builds. Several make one root module. */
export function nestModule(
  module: NestImport | ModuleMetadata,
  options: NestModuleOptions = {},
): ConfigSource {
  checkValue('The first argument of nestModule()', module, A_MODULE);
  if (!isImport(module)) checkOptions('the metadata of nestModule()', module, METADATA_RULES);
  checkOptions('nestModule()', options, MODULE_RULES);
  const { keep = [], omit = [], warn = true } = options;
  const both = keep.find((it) => omit.includes(it));
  if (both !== undefined)
    throw invalidOption(
      `nestModule() has ${labelOfToken(both)} in both "keep" and "omit". Take it out of one.`,
    );
  // A copy, since Nest reads it once and the caller may go on to change it.
  const lists = (): object =>
    Object.fromEntries(
      Object.entries(module).map(([name, list]) => [name, [...listOf(list as unknown[])]]),
    );
  return entryFor({
    kind: 'module',
    module: isImport(module) ? module : lists(),
    profiles: [...listOf(options.profile)],
    keep: [...keep],
    omit: [...omit],
    warn,
    site: captureSite(nestModule),
  });
}

/** What each fixture of `inModule` asks for. */
const inModules = inBothFormats(
  'in-module',
  () => new WeakMap<object, Pick<FetchWish, 'module' | 'token'>>(),
);

function fetching<T>(given: Omit<FetchWish, 'kind' | 'fixture'>): Fixture<T> {
  return {
    prepare({ name, add }) {
      const wish: FetchWish = { ...given, kind: 'fetch', fixture: name };
      add(entryFor(wish));
      return async () => handOver((await wish.get!())[0]) as T;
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

/** Gives a test the started HTTP application, which listens on a free loopback port. */
export function nestApp(options?: NestAppOptions): Fixture<INestApplication>;
/** The same, as one platform's kind of application, such as `NestExpressApplication`. */
export function nestApp<App extends object>(options?: NestAppOptions<App>): Fixture<App>;
export function nestApp<App extends object>(given: NestAppOptions<App> = {}): Fixture<App> {
  checkOptions('nestApp()', given, APP_RULES);
  const { configure, options, adapter: source } = given;
  if (options?.preview) {
    throw invalidOption(
      'nestApp() cannot take the option "preview", with which Nest builds nothing and does not listen. To check the wiring, use verifyWiring().',
    );
  }
  const adapter =
    source &&
    ((): unknown => {
      if (typeof source !== 'function') return source;
      return hasFixedPrototype(source)
        ? new (source as new () => unknown)()
        : (source as () => unknown)();
    });
  const site = captureSite(nestApp);
  return {
    prepare({ name, add }) {
      const wish: AppWish = { kind: 'app', adapter, options, configure, fixture: name, site };
      add(entryFor(wish));
      return () => wish.app as App;
    },
  };
}
