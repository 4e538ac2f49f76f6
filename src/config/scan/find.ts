import { fileOf, loadedClasses } from '../../decorators/metadata.js';
import { isClass, type Class } from '../../definition/key.js';
import type { Scan } from '../../definition/scan.js';
import type { Environment } from '../../environment/environment.js';
import { messageOf, type BeanError } from '../../errors/bean-error.js';
import { errorFrom, type Problem } from '../../errors/problem.js';
import { displayPath } from '../../errors/site.js';
import { didYouMean } from '../../errors/suggest.js';
import { globMatcher } from '../../support/files.js';
import { builtin, pathOf, resolveFrom, withSlashes } from '../../support/host.js';
import { race } from '../../support/timers.js';
import { isObject, listOf } from '../../support/values.js';
import { loadModule } from './load.js';
import {
  declaresClass,
  entryFiles,
  isApplicationCode,
  realPath,
  sourceFiles,
  type SourceFile,
} from './source-files.js';

/** A class that a scanned module exports. */
export interface Found {
  readonly class: Class;
  readonly file: string | undefined;
  /** The folders of its file, seen from the declaring file. */
  readonly folders: readonly string[];
}

interface Exporter extends Omit<Found, 'class'> {
  readonly text?: string;
  readonly classes: readonly Class[];
}

const LOAD_LIMIT = 30_000;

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

/** The classes that the folders and modules of a scan export, each once, by file and then by name. */
export async function findClasses(scan: Scan, folders: readonly string[]): Promise<Found[]> {
  const { resourcePattern, modules } = scan.options;
  const matches = resourcePattern
    ? await globMatcher(listOf(resourcePattern))
    : (): boolean => true;
  const load = async (file: string, importer: () => unknown): Promise<Class[]> => {
    const stuck = (): Error =>
      new Error(
        `it was not ready after ${LOAD_LIMIT} ms. Does it import a file that is awaiting createContext?`,
      );
    try {
      return classesIn(await race(Promise.resolve(importer()), LOAD_LIMIT, stuck));
    } catch (cause) {
      throw scanFailed(scan, `Loading ${displayPath(file)} failed: ${messageOf(cause)}`, {
        advice: 'Fix the module, or leave it out with resourcePattern.',
        cause,
      });
    }
  };

  const exporters: Exporter[] = [];
  const files = filesIn(scan, folders, matches);
  const declaredIn = (path: string): Class[] =>
    loadedClasses().filter((type) => pathOf(fileOf(type) ?? '') === realPath(path));
  const entries =
    files.length > 0 ? entryFiles(files, (path) => declaredIn(path).length > 0) : undefined;
  for (const file of files) {
    const { path, text } = file;
    const classes = entries!.has(file)
      ? exportedAmong(declaredIn(path), text)
      : await load(path, async () => (await loadModule(path)).exports);
    exporters.push({ file: path, folders: foldersBetween(scan.file, path), text, classes });
  }
  for (const entry of listOf(modules)) {
    const paths = Object.keys(entry).sort();
    if (!paths.every((key) => /[/\\]/.test(key))) {
      exporters.push({ file: undefined, folders: [], classes: classesIn(entry) });
      continue;
    }
    for (const file of paths) {
      const relative = withSlashes(file).replace(/^(\.{0,2}\/)+/, '');
      if (!isApplicationCode(relative) && /\.\w+$/.test(relative)) continue;
      if (!matches(relative)) continue;
      const given = (entry as Record<string, unknown>)[file];
      const classes = await load(file, () =>
        typeof given === 'function' && !isClass(given) ? given() : given,
      );
      exporters.push({ file, folders: relative.split('/').slice(0, -1), classes });
    }
  }
  return homesOf(exporters);
}

function filesIn(
  scan: Scan,
  folders: readonly string[],
  matches: (path: string) => boolean,
): SourceFile[] {
  const files = folders.flatMap((folder) => {
    const fs = builtin('fs');
    const { basename, dirname } = builtin('path');
    if (!fs.existsSync(folder) || !fs.statSync(folder).isDirectory()) {
      const beside =
        fs.existsSync(dirname(folder)) && fs.statSync(dirname(folder)).isDirectory()
          ? fs.readdirSync(dirname(folder))
          : [];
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

/** The folders on the way from a declaring file down to another file. */
export function foldersBetween(declaringFile: string | undefined, file: string): string[] {
  const { dirname, relative } = builtin('path');
  const way = withSlashes(relative(resolveFrom(declaringFile, '.'), dirname(file)));
  return way.split('/').filter((name) => name !== '' && name !== '..');
}

function classesIn(exports: unknown): Class[] {
  const valuesOf = (holder: unknown): unknown[] =>
    isObject(holder) && !isClass(holder)
      ? Object.keys(holder).map((name) => readExport(holder, name))
      : [holder];
  // Under import(), the exports of a CommonJS module may show only on its default export.
  const all = [
    ...valuesOf(exports),
    ...(isObject(exports) && 'default' in exports ? valuesOf(readExport(exports, 'default')) : []),
  ];
  const isDeclared = (type: Class): boolean =>
    fileOf(type) !== undefined || /^class\b/.test(Function.prototype.toString.call(type));
  return [...new Set(all.filter(isClass).filter(isDeclared))];
}

// A module that is still being evaluated has exports that cannot be read yet.
function readExport(holder: Record<string, unknown>, name: string): unknown {
  try {
    return holder[name];
  } catch {
    return undefined;
  }
}

// A module that was loaded again has declared each class again; the last one is the live one.
function exportedAmong(classes: readonly Class[], text: string): Class[] {
  const latest = new Map(classes.map((type) => [type.name, type]));
  const exporting =
    text
      .match(/\bexport\s*\{[^}]*|\bexports?\b[^\n{]*(\{[^}]*)?/g)
      ?.join(' ')
      .split(/[^\w$]+/) ?? [];
  return [...latest.values()].filter((type) => exporting.includes(type.name));
}

function homesOf(exporters: readonly Exporter[]): Found[] {
  const homes = new Map<Class, { exporter: Exporter; claim: number }>();
  for (const exporter of exporters) {
    const declared = new Set(
      exporter.text?.match(/(?<=\bclass\s+)[\w$]+|[\w$]+(?=\s*=\s*class\b)/g),
    );
    for (const type of exporter.classes) {
      // A file that declares no class only passes on those of other files, which speak for themselves.
      if (
        exporter.text !== undefined &&
        !declaresClass(exporter.text) &&
        comesFromElsewhere(type, exporter.file!)
      )
        continue;
      const claim = declared.has(type.name)
        ? 2
        : +!/(^|[/\\])index\.\w+$/.test(exporter.file ?? 'index.js');
      if (claim > (homes.get(type)?.claim ?? -1)) homes.set(type, { exporter, claim });
    }
  }
  return exporters.flatMap((exporter) =>
    exporter.classes
      .filter((type) => homes.get(type)?.exporter === exporter)
      .sort((a, b) => (a.name < b.name ? -1 : +(a.name > b.name)))
      .map((type) => ({ class: type, file: exporter.file, folders: exporter.folders })),
  );
}

function comesFromElsewhere(type: Class, file: string): boolean {
  const own = fileOf(type);
  return own !== undefined && pathOf(own) !== realPath(file);
}
