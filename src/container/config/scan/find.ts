// Resolves a scan's folders, imports their files and collects the exported classes.
import { fileOf, loadedClasses } from '../../decorators/metadata.js';
import { isClass, type Class } from '../../definition/key.js';
import type { Scan } from '../../definition/scan.js';
import type { Environment } from '../../definition/environment.js';
import { messageOf, type BeanError } from '../../../support/errors/bean-error.js';
import { errorFrom, type Problem } from '../../../support/errors/problem.js';
import { displayPath } from '../../../support/errors/site.js';
import { didYouMean } from '../../../support/errors/suggest.js';
import { globMatcher, isFolder } from '../../../support/files.js';
import { builtin, pathOf, resolveFrom, withSlashes } from '../../../support/host.js';
import { restoreImports } from '../../../support/module-registry.js';
import { race } from '../../../support/timers.js';
import { append, isObject, listOf, type Indexable } from '../../../support/values.js';
import { declaresClass, isScript } from './code.js';
import {
  classesIn,
  exportedAmong,
  classesWithTheirModules,
  type Exporter,
  type Found,
} from './exports.js';
import { loadModule } from './load.js';
import {
  entryFiles,
  isApplicationCode,
  realPath,
  sourceFiles,
  withImports,
  type SourceFile,
} from './source-files.js';

const UNLOADED: readonly Class[] = [];
const LOAD_LIMIT = 30_000;
// The import timeout when a deadlock is likely. It is below the runners' default timeout, so a test shows the cause.
const DEADLOCK_LIMIT = 3_000;

/** An error about a scan. */
export function scanFailed(
  { site }: Scan,
  headline: string,
  more: Partial<Problem> = {},
): BeanError {
  return errorFrom({
    code: 'SCAN_FAILED',
    headline,
    rows: [{ label: 'declared', text: 'the scan', site }],
    ...more,
  });
}

/** The folders that a scan names, as absolute paths. */
export function foldersOf(scan: Scan, environment: Environment): string[] {
  const { basePackages, basePackageClasses, modules } = scan.options;
  const named = listOf(basePackages ?? (basePackageClasses || modules ? [] : '.')).map((folder) => {
    const path = typeof folder === 'string' ? environment.resolvePlaceholders(folder) : folder;
    if (scan.file || builtin('path').isAbsolute(pathOf(path))) return resolveFrom(scan.file, path);
    throw scanFailed(scan, 'Cannot tell which file declares the scan', {
      advice: 'Give it absolute folders, or "modules".',
    });
  });
  const ofClasses = listOf(basePackageClasses).map((type) => {
    const file = fileOf(type);
    if (file) return resolveFrom(file, '.');
    throw scanFailed(
      scan,
      `Cannot tell which folder ${type.name} is in: a class only shows its file through a decorator`,
      {
        advice:
          'Put any decorator of beanbed on it, such as @Description, or name the folder in basePackages.',
      },
    );
  });
  return [...new Set([...named, ...ofClasses])];
}

/** The classes found in a scan's folders and modules. */
export interface Findings {
  /** Each class once, by file and then by name. A function, as an entry file may declare its classes later. */
  classes(): Found[];
  /** The files that were not run because they export nothing. */
  readonly scripts: readonly string[];
}

/** Loads the folders and modules of a scan. */
export async function findClasses(scan: Scan, folders: readonly string[]): Promise<Findings> {
  const { resourcePattern } = scan.options;
  const matches = resourcePattern
    ? await globMatcher(listOf(resourcePattern))
    : (): boolean => true;
  const files = filesIn(scan, folders, matches);
  const skipped = new Set(
    scan.options.runScripts ? [] : files.filter(({ text }) => isScript(text)),
  );
  const ofFiles = files.length > 0 ? await fromFiles(scan, files, skipped) : [];
  // Type-only files are skipped too, but are not worth reporting.
  const scripts = [...skipped]
    .filter(({ text }) => !/\bexport\b/.test(text))
    .map(({ path }) => path);
  const exporters = [...ofFiles, ...(await fromModules(scan, matches))];
  const unloaded = ofFiles.filter(
    ({ classes, text }) => classes === UNLOADED && declaresClass(text!),
  );
  if (unloaded.length === 0) {
    const found = classesWithTheirModules(exporters);
    return { classes: () => found, scripts };
  }
  let last: { declared: Class[]; found: Found[] } | undefined;
  const classes = (): Found[] => {
    const declaredIn = classesByFile();
    const declared = unloaded.flatMap(({ file }) => declaredIn(file!));
    if (last?.declared.length === declared.length && last.declared.at(-1) === declared.at(-1))
      return last.found;
    const filled = exporters.map((exporter) =>
      unloaded.includes(exporter)
        ? { ...exporter, classes: exportedAmong(declaredIn(exporter.file!), exporter.text!) }
        : exporter,
    );
    last = { declared, found: classesWithTheirModules(filled) };
    return last.found;
  };
  return { classes, scripts };
}

async function fromFiles(
  scan: Scan,
  files: readonly SourceFile[],
  skipped: ReadonlySet<SourceFile>,
): Promise<Exporter[]> {
  const declaredIn = classesByFile();
  const { entries, waitsFor } = entryFiles(files, (path) => declaredIn(path).length > 0);
  const exporting = files.filter((file) => !skipped.has(file));
  restoreImports(() => withImports(exporting.filter((file) => !entries.has(file))));
  const exporters: Exporter[] = [];
  for (const file of exporting) {
    const { path, text } = file;
    const importer = async (): Promise<unknown> => (await loadModule(path)).exports;
    const classes = entries.has(file)
      ? UNLOADED
      : await load(scan, path, importer, waitsFor.get(file));
    exporters.push({ file: path, folders: foldersBetween(scan.file, path), text, classes });
  }
  return exporters;
}

async function fromModules(scan: Scan, matches: (path: string) => boolean): Promise<Exporter[]> {
  const exporters: Exporter[] = [];
  for (const module of listOf(scan.options.modules)) {
    const byPath = [module, (module as Indexable).default].find(isByPath);
    if (!byPath) exporters.push({ file: undefined, folders: [], classes: classesIn(module) });
    for (const file of Object.keys(byPath ?? {}).sort()) {
      const relative = withSlashes(file).replace(/^(\.{0,2}\/)+/, '');
      if (!isApplicationCode(relative) && /\.\w+$/.test(relative)) continue;
      if (!matches(relative)) continue;
      const given = byPath![file];
      const classes = await load(scan, file, () =>
        typeof given === 'function' && !isClass(given) ? (given as () => unknown)() : given,
      );
      exporters.push({ file, folders: relative.split('/').slice(0, -1), classes });
    }
  }
  return exporters;
}

async function load(
  scan: Scan,
  file: string,
  importer: () => unknown,
  waitsFor?: string,
): Promise<Class[]> {
  const limit = waitsFor ? DEADLOCK_LIMIT : LOAD_LIMIT;
  const hint = waitsFor
    ? `It imports ${displayPath(waitsFor)}, which awaits a context at its top level. Inject the values that it imports, or move them to a file that creates no context.`
    : 'Does it import a file that is awaiting createContext?';
  const stuck = (): Error => new Error(`it was not ready after ${limit} ms. ${hint}`);
  try {
    return classesIn(await race(Promise.resolve(importer()), limit, stuck));
  } catch (cause) {
    throw scanFailed(scan, `Loading ${displayPath(file)} failed: ${messageOf(cause)}`, {
      advice: 'Fix the module, or leave it out with resourcePattern.',
      cause,
    });
  }
}

function isByPath(modules: unknown): modules is Indexable {
  const keys = isObject(modules) ? Object.keys(modules) : [];
  return keys.length > 0 && keys.every((key) => /[/\\]/.test(key));
}

function classesByFile(): (path: string) => Class[] {
  const classes = new Map<string, Class[]>();
  for (const type of loadedClasses()) append(classes, pathOf(fileOf(type)!), type);
  return (path) => classes.get(realPath(path)) ?? classes.get(path) ?? [];
}

function filesIn(
  scan: Scan,
  folders: readonly string[],
  matches: (path: string) => boolean,
): SourceFile[] {
  const files = folders.flatMap((folder) => {
    const fs = builtin('fs');
    const { basename, dirname } = builtin('path');
    if (!isFolder(folder)) {
      const beside = isFolder(dirname(folder)) ? fs.readdirSync(dirname(folder)) : [];
      throw scanFailed(
        scan,
        `There is no folder ${displayPath(folder)} to scan.${didYouMean(basename(folder), beside)}`,
        {
          advice: 'basePackages are folders, relative to the file that declares the scan.',
        },
      );
    }
    try {
      return sourceFiles(folder, matches, scan.file ?? '');
    } catch (cause) {
      throw scanFailed(scan, `Reading ${displayPath(folder)} failed: ${messageOf(cause)}`, {
        cause,
      });
    }
  });
  return [...new Map(files.map((file) => [file.path, file])).values()];
}

/** The folder names that lead from the file that declares a scan down to `file`, without any `..`. */
export function foldersBetween(declaringFile: string | undefined, file: string): string[] {
  const { dirname, relative } = builtin('path');
  const way = withSlashes(relative(resolveFrom(declaringFile, '.'), dirname(file)));
  return way.split('/').filter((name) => name !== '' && name !== '..');
}
