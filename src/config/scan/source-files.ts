import { filesUnder } from '../../support/files.js';
import { builtin, withSlashes } from '../../support/host.js';

/** A file that may hold components. */
export interface SourceFile {
  readonly path: string;
  readonly text: string;
}

const CODE = /\.([cm]?[jt]s|[jt]sx)$/;
const NOT_APPLICATION = /\.(d|test|spec|e2e-spec|bench|stories)\.\w+$|(^|\/)__(tests|mocks)__\//;

/** Whether a relative path names code that is neither a test nor a declaration file. */
export function isApplicationCode(path: string): boolean {
  return CODE.test(path) && !NOT_APPLICATION.test(path) && !/(^|\/)node_modules\//.test(path);
}

/** A path without its extension, which a source file and its compiled twin share. */
export function stemOf(path: string): string {
  return path.replace(CODE, '');
}

/** The code under a folder. Of twins such as `a.ts` and `a.js`, the one that ends like `like`. */
export function sourceFiles(
  folder: string,
  matches: (relative: string) => boolean,
  like: string,
): SourceFile[] {
  const fs = builtin('fs');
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
  return [...byStem.values()].map((path) => ({ path, text: fs.readFileSync(path, 'utf8') }));
}

/** Whether a file looks as if it declares a class. */
export function declaresClass(text: string): boolean {
  return /\bclass(\s+[\w$]+)?\s*(\{|<|extends\b|implements\b)/.test(text);
}

const DECORATES = /^\s*(export\s+(default\s+)?)?@[\w$.]+\(|decorate|_applyDecs?|\)\([A-Z]\w*\)/im;
const STARTS_CONTEXT =
  /\bcreateContext\b[^;'"]{0,2000}['"]beanbed['"]|\bbeanbed\w*\.createContext\b/;
const RELATIVE_IMPORT = /\b(?:from|import)\s*['"](\.[^'"\n]*)['"]/g;

/**
 * The files that start the program, and those without components that import one. Importing such a
 * file would start the application, or wait for ever for a file that is waiting for the scan.
 */
export function entryFiles(
  files: readonly SourceFile[],
  hasRun: (path: string) => boolean,
): Set<SourceFile> {
  const { dirname, resolve } = builtin('path');
  const main = mainFile();
  const plain = new Set(files.filter(({ text }) => !declaresClass(text) || !DECORATES.test(text)));
  const entries = new Set(
    files.filter(
      (file) =>
        stemOf(realPath(file.path)) === main ||
        (STARTS_CONTEXT.test(file.text) && (plain.has(file) || hasRun(file.path))),
    ),
  );
  const importsOf = ({ path, text }: SourceFile): string[] =>
    [...text.matchAll(RELATIVE_IMPORT)].map((match) =>
      stemOf(withSlashes(resolve(dirname(path), match[1]!))),
    );
  const imports =
    entries.size > 0
      ? [...files]
          .filter(({ text }) => !declaresClass(text))
          .map((file) => ({ file, stems: importsOf(file) }))
      : [];
  for (const entry of entries) {
    const stem = stemOf(entry.path);
    for (const { file, stems } of imports)
      if (stems.some((other) => other === stem || `${other}/index` === stem)) entries.add(file);
  }
  return entries;
}

function mainFile(): string | undefined {
  const path = process.argv[1];
  return path === undefined ? undefined : stemOf(realPath(path));
}

/** A path with its links followed, as module loaders report it. */
export function realPath(path: string): string {
  const fs = builtin('fs');
  return withSlashes(fs.existsSync(path) ? fs.realpathSync(path) : path);
}
