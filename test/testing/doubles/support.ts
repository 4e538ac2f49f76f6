import * as withSinon from 'beanbed/sinon';
import type { SinonStub } from 'sinon';
import * as withRunner from '#adapter';

/* eslint-disable @typescript-eslint/no-explicit-any -- one suite drives stubs of two unlike types. */

/** A mocking library, in the few words that the suites need. */
export interface Library {
  mockBean(key: unknown, options?: object): any;
  spyBean(key: unknown, options?: object): any;
  returns(stub: any, value: unknown): void;
  resolves(stub: any, value: unknown): void;
  callsOf(stub: any): unknown[][];
  reset(stub: any): void;
  restore(stub: any): void;
}

const runner: Library = {
  mockBean: withRunner.mockBean as never,
  spyBean: withRunner.spyBean as never,
  returns: (stub, value) => stub.mockReturnValue(value),
  resolves: (stub, value) => stub.mockResolvedValue(value),
  callsOf: (stub) => stub.mock.calls,
  reset: (stub) => stub.mockReset(),
  restore: (stub) => stub.mockRestore(),
};

const sinon: Library = {
  mockBean: withSinon.mockBean as never,
  spyBean: withSinon.spyBean as never,
  returns: (stub: SinonStub, value) => stub.returns(value),
  resolves: (stub: SinonStub, value) => stub.resolves(value),
  callsOf: (stub: SinonStub) => stub.args,
  reset: (stub: SinonStub) => stub.reset(),
  restore: (stub: SinonStub) => stub.restore(),
};

export const libraries: [string, Library][] = [
  ["the runner's stubs", runner],
  ["Sinon's stubs", sinon],
];

/** `withContext`, with values of any type. */
export const run = withRunner.withContext as (
  options: object,
  body: (values: any) => unknown,
) => Promise<any>;

/** `openContext`, with values of any type. */
export const open = withRunner.openContext as (options: object) => Promise<any>;
