import { filesUnder } from '../../../support/files.js';
import { builtin, resolveFrom, withSlashes } from '../../../support/host.js';
import { append } from '../../../support/values.js';
import {
  awaits,
  bareCode,
  declaresComponent,
  relativeImports,
  startsWork,
  usesCreateContext,
} from './code.js';

/** A file that may hold components. */
export interface SourceFile {
  readonly path: string;
  /** Its code, without comments and the text of literals. */
  readonly text: string;
}

const ENDINGS = ['ts', 'js', 'tsx', 'jsx', 'mts', 'mjs', 'cts', 'cjs'];
const CODE = new RegExp(`\\.(${ENDINGS.join('|')})$`);
const NOT_APPLICATION = /\.(d|test|spec|e2e-spec|bench|stories)\.\w+$|(^|\/)__(tests|mocks)__\//;

/** Whether a path names JavaScript or TypeScript. */
export function isCode(path: string): boolean {
  return CODE.test(path);
}

/** Whether a relative path names code that is neither a test nor a declaration file. */
export function isApplicationCode(path: string): boolean {
  return CODE.test(path) && !NOT_APPLICATION.test(path) && !/(^|\/)node_modules\//.test(path);
}

/** A path without its extension, so that `a.ts` and its compiled `a.js` compare equal. */
export function stemOf(path: string): string {
  return path.replace(CODE, '');
}

/** Reads the application files under a folder. Of `a.ts` and `a.js`, prefers the extension of the path `like`. */
export function sourceFiles(
  folder: string,
  matches: (relative: string) => boolean,
  like: string,
): SourceFile[] {
  const ending = CODE.exec(like)?.[0] ?? '.ts';
  const rank = (path: string): number =>
    path.endsWith(ending) ? 2 : +(/tsx?$/.test(path) === /tsx?$/.test(ending));
  const byStem = new Map<string, string>();
  for (const path of filesUnder(folder)) {
    const relative = path.slice(folder.length + 1);
    if (!isApplicationCode(relative) || !matches(relative)) continue;
    const twin = byStem.get(stemOf(path));
    if (twin === undefined || rank(path) > rank(twin)) byStem.set(stemOf(path), path);
  }
  return [...byStem.values()].map(read);
}

/** The scanned files that take part in starting the application, and so may be unsafe to import. */
export interface EntryFiles {
  /**
   * Files not to import, as that would start the application or deadlock on the scan: the main script, files that
   * use `createContext`, and their importers. Components that are safe to load are exempt.
   */
  readonly entries: ReadonlySet<SourceFile>;
  /** Maps a file to the entry file with a top-level `await` that it is or imports, directly or not. */
  readonly waitsFor: ReadonlyMap<SourceFile, string>;
}

/** Finds the entry files among `files`. */
export function entryFiles(
  files: readonly SourceFile[],
  hasRun: (path: string) => boolean,
): EntryFiles {
  const { all, importers } = importGraph(files);
  const withImporters = (start: readonly SourceFile[]): Set<SourceFile> => {
    const found = new Set(start);
    for (const file of found) importers.get(file)?.forEach((other) => found.add(other));
    return found;
  };
  const main = mainFile();
  const leading = withImporters(
    all.filter(({ path, text }) => usesCreateContext(text) || stemOf(realPath(path)) === main),
  );
  const isUnsafe = ({ path, text }: SourceFile): boolean =>
    stemOf(realPath(path)) === main || !declaresComponent(text) || startsWork(text) || hasRun(path);
  const waitsFor = [...leading]
    .filter(({ text }) => awaits(text))
    .flatMap((entry) => [...withImporters([entry])].map((file) => [file, entry.path] as const));
  return { entries: new Set([...leading].filter(isUnsafe)), waitsFor: new Map(waitsFor) };
}

/** The real paths of `files` and of everything that they import, transitively, by relative paths. */
export function withImports(files: readonly SourceFile[]): Set<string> {
  return new Set(importGraph(files).all.map(({ path }) => realPath(path)));
}

// Follows imports beyond `files`, as a wrapper around createContext may lie outside the scanned folders.
function importGraph(files: readonly SourceFile[]): {
  all: SourceFile[];
  importers: Map<SourceFile, SourceFile[]>;
} {
  const byStem = new Map<string, SourceFile | undefined>(
    files.map((file) => [stemOf(file.path), file]),
  );
  const importers = new Map<SourceFile, SourceFile[]>();
  const all = new Set(files);
  for (const file of all) {
    for (const specifier of relativeImports(file.text)) {
      const stem = stemOf(resolveFrom(file.path, specifier));
      if (!byStem.has(stem)) byStem.set(stem, byStem.get(`${stem}/index`) ?? fileAt(stem));
      const imported = byStem.get(stem);
      if (!imported) continue;
      all.add(imported);
      append(importers, imported, file);
    }
  }
  return { all: [...all], importers };
}

/** Resolves an import path without an extension to a file or a folder's index file, and reads it. */
export function fileAt(stem: string): SourceFile | undefined {
  const path = [stem, `${stem}/index`]
    .flatMap((start) => ENDINGS.map((ending) => `${start}.${ending}`))
    .find(
      (candidate) =>
        builtin('fs').existsSync(candidate) && builtin('fs').statSync(candidate).isFile(),
    );
  return path === undefined ? undefined : read(path);
}

function read(path: string): SourceFile {
  return { path, text: bareCode(builtin('fs').readFileSync(path, 'utf8')) };
}

function mainFile(): string | undefined {
  const path = process.argv[1];
  return path === undefined ? undefined : stemOf(realPath(path));
}

/** A path with symlinks resolved, as module loaders report it. */
export function realPath(path: string): string {
  const fs = builtin('fs');
  return withSlashes(fs.existsSync(path) ? fs.realpathSync(path) : path);
}
