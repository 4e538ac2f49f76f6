import { dom } from 'beanbed/dom';
import { openContext } from '#adapter';
import { expect, test } from '#runner';
import { failure } from '../../support/kit.js';

test('with no DOM, the error names the setting of each runner', async () => {
  const error = await failure(() => openContext({ fixtures: { page: dom() } }));
  expect(error.code).toBe('NO_DOM');
  expect(error.message).toMatch(/"page"[^]*test\.environment[^]*testEnvironment/);
});

test('dom() refuses html that is not a string', async () => {
  expect((await failure(() => dom({ html: 1 as never }))).code).toBe('INVALID_OPTION');
});
