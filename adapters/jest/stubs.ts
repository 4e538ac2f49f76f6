import { jest } from '@jest/globals';
import type { FixtureSetup } from '../../src/testing/fixture.js';
import { mockFunctions } from '../../src/testing/doubles/stubs/mock-functions.js';
import type { Stubs } from '../../src/testing/doubles/stubs/stubs.js';

/** Makes a test's stubs from `jest.fn()`s. */
export const stubsFor: (test: FixtureSetup) => Stubs = mockFunctions({
  fn: () => jest.fn(),
  spyOn: (object, key) => jest.spyOn(object, key),
});
