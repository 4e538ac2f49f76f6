import { jest } from '@jest/globals';
import type { FixtureSetup } from '../src/testing/fixture.js';
import type { MockFunction } from '../src/testing/stubs/mock-function.js';
import { mockFunctions } from '../src/testing/stubs/mock-functions.js';
import type { Stubs } from '../src/testing/stubs/stubs.js';

/** Makes a test's stubs from `jest.fn()`s. */
export const stubsFor: (test: FixtureSetup) => Stubs = mockFunctions({
  fn: () => jest.fn() as MockFunction,
  spyOn: (object, key) => jest.spyOn(object, key),
});
