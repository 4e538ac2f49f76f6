import type { Environment } from './environment.js';
import { A_PATH } from './property-files.js';
import {
  checkOptions,
  checkValue,
  invalidOption,
  is,
  isRecord,
  rule,
  type Rules,
} from '../../support/errors/options.js';
import { callerFile, captureSite, type Site } from '../../support/errors/site.js';
import { noteImports } from '../../support/module-registry.js';
import { listOf } from '../../support/values.js';
import type { ConfigSource } from './bean.js';
import type { DecoratorFactory, DecoratorUse } from './decorator-use.js';
import { A_CLASS, isClass, type Class, type GuardedClass } from './key.js';

/** A class that a scan has found, as filters see it. */
export interface ScannedClass {
  readonly class: Class;
  /** The dotted name: folders relative to the declaring file, then the class name, such as `billing.tax.VatRule`. */
  readonly name: string;
  /** Its file, or its key in `modules`. */
  readonly file: string | undefined;
  /** The decorators on the class itself, and the inherited markers of its base classes. */
  readonly decorators: readonly DecoratorUse[];
  /** Its base classes, nearest first. */
  readonly baseClasses: readonly Class[];
  readonly environment: Environment;
}

/** Picks out classes during a scan. */
export type ScanFilter =
  | { annotation: DecoratorFactory }
  | { assignable: Class | GuardedClass<unknown> }
  | { regex: RegExp | string }
  | { aspectj: string }
  | { custom: (found: ScannedClass) => boolean };

/** The options of `scan()` and `@ComponentScan`: where to look, and which classes to register. */
export interface ScanOptions {
  /** Folders, relative to the declaring file. They may hold placeholders. */
  basePackages?: string | URL | readonly (string | URL)[];
  /** Decorated classes whose folders are scanned. */
  basePackageClasses?: Class | readonly Class[];
  /** The file that folders and dotted names are relative to, if not the one that declares the scan. */
  relativeTo?: string | URL;
  /** Module objects, a component index, or the result of `import.meta.glob`. */
  modules?: object | readonly object[];
  /** Globs that narrow the files, relative to each folder. */
  resourcePattern?: string | readonly string[];
  /** Also runs the files that export no value, for their side effects. */
  runScripts?: boolean;
  /** With `false`, only the classes that match `includeFilters` are registered. */
  useDefaultFilters?: boolean;
  /** Also registers the classes that match, decorated or not. */
  includeFilters?: readonly ScanFilter[];
  /** Skips the classes that match, even if another filter includes them. */
  excludeFilters?: readonly ScanFilter[];
  /** Generates the names of the beans that have no explicit name. */
  nameGenerator?: (found: ScannedClass) => string | undefined;
  /** Gives the scope of the beans that have no `@Scope`. */
  scopeResolver?: (found: ScannedClass) => string | undefined;
  /** Makes the beans lazy, except those with `@Lazy(false)`. */
  lazyInit?: boolean;
  /** Gives a scoped proxy to the beans whose `@Scope` does not set `proxy`. */
  scopedProxy?: boolean;
}

/** The internal shape of the result of `scan()`. */
export interface Scan extends ConfigSource {
  readonly options: ScanOptions;
  readonly file: string | undefined;
  readonly site: Site;
}

const FILTER_RULES: Rules = {
  annotation: rule(
    'a decorator such as Service, without parentheses',
    (value) => typeof value === 'function',
  ),
  assignable: A_CLASS,
  regex: rule(
    'a regular expression',
    (value) => is.name.accepts(value) || (isRecord(value) && 'source' in value),
  ),
  aspectj: is.name,
  custom: is.function,
};

const SCAN_RULES: Rules = {
  basePackages: rule('a folder or an array of folders', (value) =>
    listOf(value).every((entry) => is.name.accepts(entry) || (isRecord(entry) && 'href' in entry)),
  ),
  basePackageClasses: rule('a class or an array of classes (is an import undefined?)', (value) =>
    listOf(value).every(isClass),
  ),
  modules: rule(
    'modules, or the result of import.meta.glob (did you await each import?)',
    (value) => listOf(value).every((entry) => isRecord(entry) && !('then' in entry)),
  ),
  relativeTo: A_PATH,
  resourcePattern: is.names,
  runScripts: is.boolean,
  useDefaultFilters: is.boolean,
  includeFilters: is.array,
  excludeFilters: is.array,
  nameGenerator: is.function,
  scopeResolver: is.function,
  lazyInit: is.boolean,
  scopedProxy: is.boolean,
};

/** Throws unless a scan filter has exactly one valid key, such as `annotation` or `regex`. */
export function checkFilter(subject: string, filter: unknown): void {
  checkOptions(subject, filter, FILTER_RULES);
  const [entry, ...more] = Object.entries(filter as object);
  if (!entry || more.length > 0) {
    throw invalidOption(
      `${subject} must have exactly one of ${Object.keys(FILTER_RULES).join(', ')}.`,
    );
  }
  checkValue(`"${entry[0]}" in ${subject}`, entry[1], FILTER_RULES[entry[0]]!);
}

/** Implements `scan()` and `@ComponentScan`. Folders are by default relative to the file that called `callee`. */
export function declareScan(
  callee: (...args: never[]) => unknown,
  owner: string,
  given: string | readonly string[] | ScanOptions,
): Scan {
  const options = (
    typeof given === 'string' || Array.isArray(given) ? { basePackages: given } : given
  ) as ScanOptions;
  checkOptions(owner, options, SCAN_RULES);
  // An undefined import must not widen the scan to the default folder.
  for (const name of ['basePackageClasses', 'modules'] as const) {
    if (name in options)
      checkValue(
        `The option "${name}" of ${owner}`,
        options[name],
        rule(SCAN_RULES[name]!.expected, Boolean),
      );
  }
  for (const name of ['includeFilters', 'excludeFilters'] as const) {
    options[name]?.forEach((filter, index) => checkFilter(`${name}[${index}] of ${owner}`, filter));
  }
  noteImports();
  return {
    '~beanbed': 'scan',
    options: { ...options },
    file: options.relativeTo === undefined ? callerFile(callee) : String(options.relativeTo),
    site: captureSite(callee),
  };
}

/** Finds components, by default in the folder of the calling file and below. Put it in `config`. */
export function scan(options: string | readonly string[] | ScanOptions = {}): ConfigSource {
  return declareScan(scan, 'scan()', options);
}
