import { jest } from '@jest/globals';
import type { StubFactory } from '../src/testing/mock-object.js';

/** Makes a test's `jest.fn()`s. */
export function stubsFor(): StubFactory {
  return (name, implementation) => jest.fn(implementation).mockName(name);
}
