import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';

const script = fileURLToPath(new URL('fixtures/across-formats.mjs', import.meta.url));

describe.each([
  ['esm', 'esm'],
  ['cjs', 'cjs'],
  ['esm', 'cjs'],
  ['cjs', 'esm'],
])('the built package, declaring through %s and running through %s', (declaring, running) => {
  let results: Record<string, unknown>;

  beforeAll(() => {
    const output = execFileSync(process.execPath, [script, declaring, running], {
      encoding: 'utf8',
    });
    results = JSON.parse(output);
  });

  test('loads one copy for each format', () => {
    expect(results.copies).toBe(declaring === running ? 1 : 2);
  });

  test('honours decorators', () => {
    expect(results.decorators).toEqual({
      city: 'Oslo',
      freshTickets: true,
      calls: ['open', 'shut'],
    });
  });

  test('injects the context, the environment and the injection point', () => {
    expect(results.builtIns).toEqual({ context: true, environment: true, member: 'probe' });
  });

  test('resolves tokens, definitions and dependencies', () => {
    expect(results.tokens).toEqual({ port: 8080, all: [8080], missing: 'none', name: 'local' });
  });

  test('throws errors that are instances of BeanError', () => {
    expect(results.errors).toEqual({
      code: 'NO_SUCH_BEAN',
      isBeanError: true,
      plainErrorIsBeanError: false,
    });
  });

  test('has one set of keys for the optional modules', () => {
    expect(results.modules).toEqual([true, true]);
  });

  test('applies fixtures', () => {
    expect(results.fixtures).toEqual([1, 1]);
  });
});
