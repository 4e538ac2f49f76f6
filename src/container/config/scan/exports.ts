import { fileOf } from '../../decorators/metadata.js';
import { isClass, type Class } from '../../definition/key.js';
import { hasFixedPrototype, nameOf } from '../../../support/classes.js';
import { pathOf } from '../../../support/host.js';
import { isObject } from '../../../support/values.js';
import { classNames, declaresClass, exportsClass } from './code.js';
import { realPath } from './source-files.js';

/** A class that a scanned module exports. */
export interface Found {
  readonly class: Class;
  readonly file: string | undefined;
  /** The folder names that lead to its file from the file that declares the scan. */
  readonly folders: readonly string[];
}

/** A module and the classes that it exports. */
export interface Exporter extends Omit<Found, 'class'> {
  readonly text?: string;
  readonly classes: readonly Class[];
}

/** The classes among a module's exports. */
export function classesIn(exports: unknown): Class[] {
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
    fileOf(type) !== undefined || hasFixedPrototype(type);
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

/** Filters a file's declared classes to those that its source text exports. */
export function exportedAmong(classes: readonly Class[], code: string): Class[] {
  // A module that was loaded again has declared each class again; the last one is the live one.
  const latest = new Map(classes.map((type) => [nameOf(type), type]));
  return [...latest.values()].filter((type) => exportsClass(code, nameOf(type)));
}

/** Lists each class once, attributed to the module that declares it rather than one that re-exports it. */
export function classesWithTheirModules(exporters: readonly Exporter[]): Found[] {
  const homes = new Map<Class, { exporter: Exporter; claim: number }>();
  for (const exporter of exporters) {
    const declared = classNames(exporter.text ?? '');
    for (const type of exporter.classes) {
      if (!declared.has(nameOf(type)) && passesOn(exporter, type)) continue;
      const claim = declared.has(nameOf(type))
        ? 2
        : +!/(^|[/\\])index\.\w+$/.test(exporter.file ?? 'index.js');
      if (claim > (homes.get(type)?.claim ?? -1)) homes.set(type, { exporter, claim });
    }
  }
  return exporters.flatMap((exporter) =>
    exporter.classes
      .filter((type) => homes.get(type)?.exporter === exporter)
      .sort((a, b) => (nameOf(a) < nameOf(b) ? -1 : +(nameOf(a) > nameOf(b))))
      .map((type) => ({ class: type, file: exporter.file, folders: exporter.folders })),
  );
}

// Detects a re-export, which is ignored: the class's own file may have been left out of the scan on purpose.
function passesOn({ file, text }: Exporter, type: Class): boolean {
  if (text === undefined || (/^_?(default|class)|^$/.test(nameOf(type)) && declaresClass(text)))
    return false;
  // A function that wraps a decorator makes the class seem to be in the wrapper's file.
  if (classNames(text).has(nameOf(type))) return false;
  const own = fileOf(type);
  return own !== undefined && pathOf(own) !== realPath(file!);
}
