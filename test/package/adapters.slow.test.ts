import { expect, test } from 'vitest';
import { runNode } from '../support/run-node.js';

test('the ESM and CommonJS adapters share DomRoot, the sandbox and the clock', async () => {
  const { output } = await runNode(['test/package/fixtures/adapters-across-formats.mjs']);
  expect(JSON.parse(output)).toEqual({
    oneToken: true,
    oneSandbox: true,
    secondClock: expect.stringContaining('Two concurrent tests'),
    now: 5,
  });
}, 60_000);
