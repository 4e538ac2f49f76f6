import { existsSync, readdirSync, type Dirent } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { isCode } from '../../src/container/config/scan/source-files.js';
import { isFolder } from '../../src/support/files.js';
import { resolveFrom } from '../../src/support/host.js';
import { isDataFile } from './inputs.js';

// The file list is cached long enough for one pass of Jest, but expires before a later change in watch mode.
const KEPT_FOR = 1_000;
let last: { files: string[]; at: number } | undefined;

/** The code and data files of the project that Jest runs in. Jest does not give an extractor its `roots`. */
export function projectFiles(afresh = false): string[] {
  if (afresh || !last || Date.now() - last.at > KEPT_FOR)
    last = { files: [...new Set(startFolders().map(rootOf))].flatMap(filesIn), at: Date.now() };
  return last.files;
}

function startFolders(): string[] {
  const { values } = parseArgs({
    strict: false,
    options: { rootDir: { type: 'string' }, config: { type: 'string', short: 'c' } },
  });
  const named = [values.rootDir, values.config]
    .flatMap((path) => (typeof path === 'string' && existsSync(path) ? path : []))
    .map((path) => resolveFrom(undefined, isFolder(path) ? path : dirname(path)));
  return [resolveFrom(undefined, '.'), ...named];
}

/** The outermost package of the repository, or outside a repository the nearest one. */
function rootOf(start: string): string {
  const packages: string[] = [];
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(`${folder}/package.json`)) packages.push(folder);
    if (existsSync(`${folder}/.git`)) return packages.at(-1) ?? start;
  }
  return packages[0] ?? start;
}

function filesIn(folder: string): string[] {
  return entriesOf(folder).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return /^(\.|node_modules$)/.test(entry.name) ? [] : filesIn(path);
    return entry.isFile() && (isCode(path) || isDataFile(path)) ? [path] : [];
  });
}

// Skips unreadable folders, as Jest does.
function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}
