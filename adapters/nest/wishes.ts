import type { NestApplicationOptions } from '@nestjs/common';
import type { Class } from '../../src/container/definition/key.js';
import type { Site } from '../../src/support/errors/site.js';

/** What `nestModule` puts in `config`. */
export interface ModuleWish {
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

interface FixtureWish {
  readonly fixture: string;
  readonly site: Site | undefined;
}

/** What `replaceModule` asks for. */
export interface SwapWish extends FixtureWish {
  readonly kind: 'swap';
  readonly original: object;
  readonly replacement: object;
}

/** A provider that a fixture asks for. */
export interface FetchWish extends FixtureWish {
  readonly kind: 'fetch';
  readonly token: unknown;
  /** The module through whose eyes to look. */
  readonly module?: Class;
  /** The request to resolve it for, in a box. */
  readonly request?: readonly [unknown];
}

/** What `nestApp` asks for. */
export interface AppWish extends FixtureWish {
  readonly kind: 'app';
  readonly adapter: (() => unknown) | undefined;
  readonly options: NestApplicationOptions | undefined;
  readonly configure: ((app: never) => unknown) | undefined;
}

/** What `nestMicroservice` asks for. */
export interface MicroserviceWish extends FixtureWish {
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
export type Wish = ModuleWish | SwapWish | FetchWish | AppWish | MicroserviceWish;
