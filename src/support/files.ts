import type { Stats } from 'node:fs';
import { builtin, withSlashes } from './host.js';

/** The extension of a property file, in any of the formats that have a parser. */
export const PROPERTY_EXTENSION = /\.(properties|ya?ml|jsonc?|env)$/i;

/** Whether a path exists and is a folder. */
export function isFolder(path: string): boolean {
  const fs = builtin('fs');
  return fs.existsSync(path) && fs.statSync(path).isDirectory();
}

/** What a path leads to. `undefined` for a symbolic link that leads nowhere, or only to other links. */
function statsOf(path: string): Stats | undefined {
  try {
    return builtin('fs').statSync(path);
  } catch (error) {
    if (['ENOENT', 'ENOTDIR', 'ELOOP'].includes((error as { code: string }).code)) return undefined;
    throw error;
  }
}

/** The files under a folder in a stable order, without hidden ones and those in `node_modules`. */
export function filesUnder(folder: string): string[] {
  const fs = builtin('fs');
  const files: string[] = [];
  const visited = new Set<string>();
  function walk(path: string): void {
    // Symbolic links may form a cycle.
    const real = fs.realpathSync(path);
    if (visited.has(real)) return;
    visited.add(real);
    for (const name of fs.readdirSync(path).sort()) {
      if (name.startsWith('.') || name === 'node_modules') continue;
      const stats = statsOf(`${path}/${name}`);
      if (stats?.isDirectory()) walk(`${path}/${name}`);
      else if (stats?.isFile()) files.push(`${path}/${name}`);
    }
  }
  walk(folder);
  return files;
}

/** Builds a predicate that matches relative paths against globs. A glob that starts with `!` excludes. */
export async function globMatcher(patterns: readonly string[]): Promise<(path: string) => boolean> {
  const { default: picomatch } = await import('picomatch');
  const globs = patterns.map((pattern) => withSlashes(pattern).replace(/^(!?)\.\//, '$1'));
  const excludes = (glob: string): boolean => /^![^(]/.test(glob);
  const include = globs.filter((glob) => !excludes(glob));
  const ignore = globs.filter(excludes).map((glob) => glob.slice(1));
  const matches = picomatch(include.length > 0 ? include : '**', { ignore });
  return (path) => matches(path);
}

/** Those of the files under a folder whose relative path matches a glob. */
export async function filesMatching(folder: string, glob: string): Promise<string[]> {
  const matches = await globMatcher([glob]);
  return filesUnder(folder).filter((path) => matches(path.slice(folder.length + 1)));
}
