import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { runInNewContext } from 'node:vm';
import { rolldown } from 'rolldown';
import { beforeAll, describe, expect, test } from 'vitest';

describe('the built package in a browser bundle', () => {
  const nodeImports: string[] = [];
  let code: string;

  beforeAll(async () => {
    const bundle = await rolldown({
      input: fileURLToPath(new URL('fixtures/browser-app.mjs', import.meta.url)),
      platform: 'browser',
      external(id) {
        if (isBuiltin(id)) nodeImports.push(id);
        return isBuiltin(id);
      },
    });
    code = (await bundle.generate({ format: 'iife' })).output[0].code;
    await bundle.close();
  });

  test('imports no Node module', () => {
    expect(nodeImports).toEqual([]);
  });

  test("starts and closes a context without Node's globals", async () => {
    const page: Record<string, unknown> = { setTimeout, clearTimeout, queueMicrotask };
    runInNewContext(code, page);
    expect(await page.result).toBe('Hello, browser');
  });
});
