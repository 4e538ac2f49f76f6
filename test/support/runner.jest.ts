import { jest } from '@jest/globals';

export { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from '@jest/globals';

/** The runner's mocking API. */
export const mocker = jest;
