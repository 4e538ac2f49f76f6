// The fixtures with which a Nest application serves, and is watched.
import type { INestApplication, INestMicroservice, NestApplicationOptions } from '@nestjs/common';
import type { Observable } from 'rxjs';
import {
  checkOptions,
  invalidOption,
  is,
  rule,
  type Rules,
} from '../../src/support/errors/options.js';
import { captureSite } from '../../src/support/errors/site.js';
import { hasFixedPrototype } from '../../src/support/classes.js';
import { isObject } from '../../src/support/values.js';
import type { Fixture } from '../../src/testing/fixture.js';
import { resultIn } from './context.js';
import { entryFor } from './driver.js';
import { tapLogger, type LogEntry } from './logs.js';
import type { AppSpec, MicroserviceSpec } from './specs.js';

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

const APP_RULES: Rules = {
  configure: is.function,
  adapter: rule('a function such as () => new FastifyAdapter()', isObject),
  options: is.record,
};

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
      const spec: AppSpec = { kind: 'app', adapter, options, configure, fixture: name, site };
      add(entryFor(spec));
      return (context) => (resultIn(context, spec) as readonly [App])[0];
    },
  };
}

/** The options of `nestMicroservice`: those of `NestFactory.createMicroservice`, and `configure`. */
interface NestMicroserviceOptions {
  /** Does what `main.ts` does between creating the microservice and listening. It may be async. */
  configure?: (app: INestMicroservice) => unknown;
  /** A member of `Transport`. The default is TCP. */
  transport?: number | symbol;
  /** The options of the transport. TCP's default to a free loopback port. */
  options?: object;
  /** A custom transport, in place of `transport`. */
  strategy?: object;
}

/** A microservice that listens, and a client for it. */
interface RunningMicroservice {
  readonly app: INestMicroservice;
  /** A `ClientProxy`, which is closed with the test. */
  readonly client: {
    send<Result = unknown>(pattern: unknown, data: unknown): Observable<Result>;
    emit<Result = unknown>(pattern: unknown, data: unknown): Observable<Result>;
  };
}

const MICROSERVICE_RULES: Rules = {
  configure: is.function,
  transport: is.anything,
  options: is.record,
  strategy: is.record,
};

/** Gives a test the application as a microservice. Beside `nestApp()`, the two are one hybrid application. */
export function nestMicroservice(
  options: NestMicroserviceOptions = {},
): Fixture<RunningMicroservice> {
  checkOptions('nestMicroservice()', options, MICROSERVICE_RULES);
  const { configure, ...own } = options;
  // As in nestApp(), "options" may be all that main.ts passes.
  const inner = own.options;
  const given =
    inner && ('transport' in inner || 'strategy' in inner) ? (inner as typeof own) : own;
  const site = captureSite(nestMicroservice);
  return {
    prepare({ name, add }) {
      const spec: MicroserviceSpec = {
        kind: 'microservice',
        given,
        configure,
        fixture: name,
        site,
      };
      add(entryFor(spec));
      return (context) => (resultIn(context, spec) as readonly [RunningMicroservice])[0];
    },
  };
}

/** Gives a test what is logged through Nest's `Logger`, from before the build until after the close. */
export function nestLogger(): Fixture<{ readonly entries: LogEntry[] }> {
  return {
    prepare({ name, onCleanup }) {
      const entries: LogEntry[] = [];
      onCleanup(tapLogger(name, entries));
      return () => ({ entries });
    },
  };
}
