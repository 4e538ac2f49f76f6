import type { NestApplicationOptions } from '@nestjs/common';
import type { Class } from '../../src/container/definition/key.js';
import type { Site } from '../../src/support/errors/site.js';

/** What `nestModule` puts in `config`. */
export interface ModuleSpec {
  readonly kind: 'module';
  readonly module: object;
  /** The argument as it was given, by which two shared contexts are told to have the same wiring. */
  readonly given: object;
  /** Set if that is a function. It gives the `module` for one test. */
  readonly make?: () => Promise<object>;
  readonly profiles: readonly string[];
  readonly keep: readonly unknown[];
  readonly omit: readonly unknown[];
  readonly warn: boolean;
  readonly site: Site;
}

interface FixtureSpec {
  readonly fixture: string;
  readonly site: Site | undefined;
}

/** What `replaceModule` asks for. */
export interface SwapSpec extends FixtureSpec {
  readonly kind: 'swap';
  readonly original: object;
  readonly replacement: object;
}

/** A provider that a fixture asks for. */
export interface FetchSpec extends FixtureSpec {
  readonly kind: 'fetch';
  readonly token: unknown;
  /** The module from which to resolve the token. */
  readonly module?: Class;
  /** The request to resolve it for, in a one-element array, so that a `then` of its own is not awaited. */
  readonly request?: readonly [unknown];
}

/** What `nestApp` asks for. */
export interface AppSpec extends FixtureSpec {
  readonly kind: 'app';
  readonly adapter: (() => unknown) | undefined;
  readonly options: NestApplicationOptions | undefined;
  readonly configure: ((app: never) => unknown) | undefined;
}

/** What `nestMicroservice` asks for. */
export interface MicroserviceSpec extends FixtureSpec {
  readonly kind: 'microservice';
  /** What `main.ts` passes to `NestFactory.createMicroservice`. */
  readonly given: {
    readonly transport?: unknown;
    readonly options?: object;
    readonly strategy?: object;
  };
  readonly configure: ((app: never) => unknown) | undefined;
}

/** What an entry of `config` may tell the Nest driver. */
export type EntrySpec = ModuleSpec | SwapSpec | FetchSpec | AppSpec | MicroserviceSpec;
