// Runs a component scan: applies its filters and options to the classes found.
import { classMarks } from '../../decorators/class-marks.js';
import { decoratorsOf } from '../../decorators/markers.js';
import { fileOf, findMark } from '../../decorators/metadata.js';
import type { BeanOptions } from '../../definition/bean.js';
import { lineageOf, type Class } from '../../definition/key.js';
import type { Scan, ScanFilter, ScannedClass } from '../../definition/scan.js';
import type { Environment } from '../../definition/environment.js';
import { messageOf } from '../../../support/errors/bean-error.js';
import { is, kindOf } from '../../../support/errors/options.js';
import { displayPath } from '../../../support/errors/site.js';
import { replacementChainOf, nameOf } from '../../../support/classes.js';
import { pathOf } from '../../../support/host.js';
import { componentOptions } from '../constructor.js';
import type { Found } from './exports.js';
import { compileFilter, type Filter } from './filters.js';
import { findClasses, foldersBetween, foldersOf, scanFailed, type Findings } from './find.js';
import { realPath } from './source-files.js';

/** A scan's decision on a class: the options to register it with, or the reason it was dropped. */
export interface Selection {
  readonly class: Class;
  readonly options: Pick<BeanOptions, 'name' | 'scope' | 'proxy' | 'lazy'>;
  readonly dropped: string | undefined;
}

/** The outcome of a scan. */
export interface ScanResult {
  readonly selections: readonly Selection[];
  /** The possible reasons why the scan missed a component. `undefined` if it is not in a scanned folder. */
  whyUnseen(type: Class): string | undefined;
  /** The files that the scan did not import, as they export nothing. */
  readonly scripts: readonly string[];
  /** The scanned folders and modules, for messages. */
  readonly places: readonly string[];
}

/** The context options that apply to every scan. */
export interface ScanSettings {
  /** Classes that no scan picks up, or filters for them. */
  excludeFromScan?: readonly (Class | ScanFilter)[];
}

const foundBy = new WeakMap<Scan, Map<string, Findings>>();

/** Runs a scan. Its files are read once; its filters run each time, as they may see the environment. */
export async function runScan(
  scan: Scan,
  environment: Environment,
  settings: ScanSettings,
): Promise<ScanResult> {
  const folders = foldersOf(scan, environment);
  const known = foundBy.get(scan) ?? new Map<string, Findings>();
  foundBy.set(scan, known);
  const key = folders.join('\0');
  const found = known.get(key) ?? (await findClasses(scan, folders));
  known.set(key, found);
  return {
    selections: select(scan, found.classes(), environment, settings),
    scripts: found.scripts,
    places: [...folders.map(displayPath), ...(scan.options.modules ? ['the given modules'] : [])],
    whyUnseen(type) {
      const file = fileOf(type);
      if (!file || !folders.some((folder) => pathOf(file).startsWith(`${realPath(folder)}/`)))
        return undefined;
      const pattern = scan.options.resourcePattern ? ', resourcePattern leaves out its file' : '';
      return `it is in a scanned folder, but it is not exported${pattern} or its file is a test or an entry file`;
    },
  };
}

function select(
  scan: Scan,
  found: readonly Found[],
  environment: Environment,
  settings: ScanSettings,
): Selection[] {
  const {
    useDefaultFilters = true,
    includeFilters,
    excludeFilters,
    nameGenerator,
    scopeResolver,
    lazyInit,
    scopedProxy,
  } = scan.options;
  const dottedName = (type: Class): string => {
    const file = scan.options.modules ? undefined : fileOf(type);
    const folders =
      found.find((entry) => entry.class === type)?.folders ??
      (file ? foldersBetween(scan.file, pathOf(file)) : []);
    return [...folders, nameOf(type)].join('.');
  };
  const compile = (name: string, filters: readonly (Class | ScanFilter)[] = []): Filter[] =>
    filters.map((filter, index) => compileFilter(`${name}[${index}]`, filter, dottedName));
  const includes = compile('includeFilters', includeFilters);
  const excludes = [
    ...compile('excludeFromScan', settings.excludeFromScan),
    ...compile('excludeFilters', excludeFilters),
  ];

  return found.flatMap((entry): Selection[] => {
    const marks = classMarks(entry.class);
    let view: ScannedClass | undefined;
    function ask<T>(label: string, question: (found: ScannedClass) => T): T {
      try {
        return question((view ??= viewOf(entry, environment)));
      } catch (cause) {
        throw scanFailed(scan, `${label} failed on ${nameOf(entry.class)}: ${messageOf(cause)}`, {
          cause,
        });
      }
    }
    const isComponent = findMark(marks, 'Component') !== undefined;
    const admitted =
      (useDefaultFilters && isComponent) ||
      includes.some(({ label, matches }) => ask(label, matches));
    if (!admitted && !isComponent) return [];

    const drop = (dropped: string): Selection[] => [{ class: entry.class, options: {}, dropped }];
    if (findMark(marks, 'TestConfiguration'))
      return drop('it is a @TestConfiguration, which has to be listed in config');
    const exclusion = excludes.find(({ label, matches }) => ask(label, matches));
    if (exclusion) return drop(`it is dropped by ${exclusion.label}`);
    if (!admitted) return drop('it matches no include filter, and useDefaultFilters is false');

    const options: Selection['options'] = {};
    if (nameGenerator && !componentOptions(entry.class).name)
      options.name = ask('nameGenerator', (of) => nameFrom(nameGenerator(of)));
    if (scopeResolver && !findMark(marks, 'Scope'))
      options.scope = ask('scopeResolver', (of) => nameFrom(scopeResolver(of)));
    if (lazyInit && !findMark(marks, 'Lazy')) options.lazy = true;
    const scoping = findMark(marks, 'Scope')?.args[1] as { proxy?: boolean } | undefined;
    if (scopedProxy && scoping?.proxy === undefined) options.proxy = true;
    return [{ class: entry.class, options, dropped: undefined }];
  });
}

function viewOf({ class: type, file, folders }: Found, environment: Environment): ScannedClass {
  return {
    class: type,
    name: [...folders, nameOf(type)].join('.'),
    file,
    decorators: decoratorsOf(type).filter(({ member }) => member === undefined),
    baseClasses: lineageOf(type).filter((base) => !replacementChainOf(type).includes(base)),
    environment,
  };
}

function nameFrom(result: unknown): string | undefined {
  if (result === undefined || is.name.accepts(result)) return result as string | undefined;
  throw new TypeError(
    `It returned ${kindOf(result)}. Return a name, or undefined for the default.`,
  );
}
