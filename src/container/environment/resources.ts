import { BeanError } from '../../support/errors/bean-error.js';
import { checkValue, is } from '../../support/errors/options.js';
import { displayPath } from '../../support/errors/site.js';
import { filesMatching, isFolder } from '../../support/files.js';
import { builtin, resolveFrom, withSlashes } from '../../support/host.js';
import { decode } from '../../support/text-file.js';
import { listOf } from '../../support/values.js';
import type { Environment } from '../definition/environment.js';
import { A_PATH } from '../definition/property-files.js';

/** A file that `getResources` has found. */
export interface FileResource {
  /** Its absolute path, with forward slashes. */
  readonly path: string;
  readonly filename: string;
  bytes(): Promise<Uint8Array>;
  /** Its text, from UTF-8 or UTF-16, with `\n` line ends. */
  text(): Promise<string>;
}

/** The files that match globs, sorted by path. A glob that starts with `!` excludes. */
export async function findResources(
  pattern: string | readonly string[],
  base: string | URL = '.',
  environment: Environment,
): Promise<FileResource[]> {
  checkValue('The pattern of getResources()', pattern, is.names);
  checkValue('The folder of getResources()', base, A_PATH);
  const fs = builtin('fs');
  const { basename, relative, resolve } = builtin('path');
  const root = resolveFrom(undefined, base);
  if (!isFolder(root)) {
    throw new BeanError(
      'MISSING_FILE',
      `There is no folder ${displayPath(root)}. getResources() takes a folder, such as new URL('.', import.meta.url).`,
    );
  }
  const globs = listOf(pattern).map((glob) => withSlashes(environment.resolvePlaceholders(glob)));
  const excluded = globs.filter((glob) => /^![^(]/.test(glob));
  const { default: picomatch } = await import('picomatch');
  const matchesExcluded = picomatch(
    excluded.map((glob) => glob.replace(/^!(\.\/)?/, '')),
    { dot: true },
  );
  const isExcluded = (path: string): boolean => {
    const fromRoot = withSlashes(relative(root, path));
    // `**` does not match `../` segments, so also try the path without them.
    return matchesExcluded(fromRoot) || matchesExcluded(fromRoot.replace(/^(\.\.\/)+/, ''));
  };

  const paths = new Set<string>();
  for (const whole of globs.filter((glob) => !excluded.includes(glob))) {
    const { base: fixed, glob } = picomatch.scan(whole);
    const start = withSlashes(resolve(root, fixed));
    if (glob === '') {
      if (fs.existsSync(start) && !isFolder(start)) paths.add(start);
    } else if (isFolder(start)) {
      for (const path of await filesMatching(start, glob)) paths.add(path);
    }
  }
  return [...paths]
    .filter((path) => !isExcluded(path))
    .sort()
    .map((path) => {
      const bytes = (): Promise<Uint8Array> => fs.promises.readFile(path);
      return {
        path,
        filename: basename(path),
        bytes,
        text: async () => decode(await bytes(), path),
      };
    });
}
