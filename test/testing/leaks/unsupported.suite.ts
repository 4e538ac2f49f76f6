import { bean } from 'beanbed';
import { noLeaks, withContext } from '#adapter';
import { expect, mocker, test } from '#runner';
import { failure } from '../../support/kit.js';

const usual = process.getBuiltinModule.bind(process);
const silentHooks = { createHook: () => ({ enable: () => ({ disable: () => undefined }) }) };

test.each([
  ["has none of Node's modules", () => undefined],
  [
    'never calls async hooks',
    (name: string) => (name === 'async_hooks' ? silentHooks : usual(name)),
  ],
])('noLeaks() refuses a platform that %s, and nothing is built', async (_, modules) => {
  const factory = mocker.fn(() => ({}));
  const options = { config: [bean('a', { factory })], fixtures: { leaks: noLeaks() } };
  const spy = mocker.spyOn(process, 'getBuiltinModule').mockImplementation(modules as never);
  const error = await failure(() => withContext(options, () => undefined)).finally(() =>
    spy.mockRestore(),
  );
  expect(error.code).toBe('UNSUPPORTED_PLATFORM');
  expect(error.message).toContain('"leaks" cannot look for leaks here');
  expect(factory).not.toHaveBeenCalled();
});
