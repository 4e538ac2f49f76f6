import { builtin } from '../../../support/host.js';
import { isImported } from '../../../support/module-registry.js';
import type { Indexable } from '../../../support/values.js';
import { realPath } from './source-files.js';

// A variable, so that bundlers do not look for the runner.
const VITEST = 'vitest';

/** Loads a module the way that the running program does, so that it has the same classes. */
export async function loadModule(path: string): Promise<{ readonly exports: unknown }> {
  // Vitest leaves installed packages to Node, whose import() knows neither TypeScript nor Vitest's modules.
  if ((globalThis as unknown as Indexable).__vitest_worker__) {
    const { vi } = (await importNatively(VITEST)) as {
      vi: { importActual(path: string): Promise<unknown> };
    };
    // Vitest 3 follows the links in an import, but not those in an absolute path.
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
