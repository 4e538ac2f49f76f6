import { builtin } from '../../../support/host.js';
import { isImported } from '../../../support/module-registry.js';
import type { Indexable } from '../../../support/values.js';
import { realPath } from './source-files.js';

// A variable, so that bundlers do not try to resolve Vitest.
const VITEST = 'vitest';

/** Imports a module through the running program's loader, so that both get the same class objects. */
export async function loadModule(path: string): Promise<{ readonly exports: unknown }> {
  // Vitest runs installed packages natively, where import() handles neither TypeScript nor Vitest's module cache.
  if ((globalThis as unknown as Indexable).__vitest_worker__) {
    const { vi } = (await importNatively(VITEST)) as {
      vi: { importActual(path: string): Promise<unknown> };
    };
    // Vitest 3 resolves symlinks in an import, but not in an absolute path.
    return { exports: await vi.importActual(isImported(path) ? path : realPath(path)) };
  }
  if (typeof __filename === 'string') {
    try {
      // eslint-disable-next-line @typescript-eslint/no-require-imports -- under Jest, this is Jest's.
      return { exports: require(path) };
    } catch (error) {
      if (!/^ERR_REQUIRE_(ESM|ASYNC_MODULE)$/.test(String((error as Indexable | undefined)?.code)))
        throw error;
    }
  }
  return { exports: await importNatively(builtin('url').pathToFileURL(path).href) };
}

function importNatively(specifier: string): Promise<unknown> {
  return import(/* @vite-ignore */ /* webpackIgnore: true */ specifier);
}
