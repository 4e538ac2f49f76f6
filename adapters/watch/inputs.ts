import { readdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isApplicationCode, realPath } from '../../src/container/config/scan/source-files.js';
import { isOnClasspath, isPattern } from '../../src/container/environment/locations.js';
import { filesUnder, isFolder, PROPERTY_EXTENSION } from '../../src/support/files.js';
import { resolveFrom } from '../../src/support/host.js';
import { decode, LATIN_1, readBytes } from '../../src/support/text-file.js';
import { isUnknown, UNKNOWN } from './paths.js';

/** A pattern for files that a context may read. It also matches files that do not exist yet. */
export interface Input {
  /** The folder that holds the files. If absent, they may be anywhere. */
  readonly folder?: string;
  /** Whether subfolders count. */
  readonly deep: boolean;
  /** Tests a path that is relative to the folder. */
  readonly accepts: (path: string) => boolean;
}

/** Whether a path names a property file or an XML file. */
export function isDataFile(path: string): boolean {
  return PROPERTY_EXTENSION.test(path) || /\.xml$|(^|\/)\.env\.[^/]+$/i.test(path);
}

/** Matches every property and XML file. Used when a property file's path is known only at run time. */
export const ANY_DATA: Input = { deep: true, accepts: isDataFile };

/** Matches all code and data files. Used for a scan or XML file of unknown path, which may load any other. */
export const ANYTHING: Input = {
  deep: true,
  accepts: (path) => isApplicationCode(path) || isDataFile(path),
};

/** The input for a component scan of a folder. */
export function scanned(base: string, path: string): Input {
  if (isUnknown(base + path)) return ANYTHING;
  return { folder: resolveFrom(base, path), deep: true, accepts: isApplicationCode };
}

/** The files that a partly computed `import()` may load. A path alias may point to any folder. */
export function importedBy(importer: string, specifier: string): Input[] {
  const start = /^(?:(?!\$\{)[^])*\//.exec(specifier)?.[0];
  if (start === undefined) return [];
  const isRelative = start.startsWith('.');
  // The extension may be left out, or be that of the compiled file.
  const rest = specifier
    .slice(isRelative ? start.length : start.indexOf('/') + 1)
    .replace(/\.\w+$/, '');
  const parts = rest.split(UNKNOWN).map((part) => part.replace(/[^\w/]/g, '\\$&'));
  const pattern = new RegExp(`(^${isRelative ? '' : '|/'})${parts.join('.*')}(/index)?(\\.\\w+)?$`);
  const accepts = (path: string): boolean => pattern.test(path);
  return [{ ...(isRelative && { folder: resolveFrom(importer, start) }), deep: true, accepts }];
}

/** An input that matches exactly one file. */
export function oneFile(path: string): Input {
  return { folder: dirname(path), deep: false, accepts: (name) => name === basename(path) };
}

/** A property file or message bundle, with its variants for any profile or locale. */
export function withVariants(base: string | undefined, written: string): Input {
  if (isUnknown(written)) return ANY_DATA;
  const path = resolveFrom(base, written.replace(/^optional:/, ''));
  const name = basename(path);
  const isDotenv = name.startsWith('.env');
  const stem = isDotenv ? '.env' : name.replace(PROPERTY_EXTENSION, '');
  const ending = isDotenv ? '' : name.slice(stem.length);
  const accepts = (other: string): boolean =>
    isDataFile(other) &&
    other.startsWith(stem) &&
    other.endsWith(ending) &&
    /^([-_.]|$)/.test(other.slice(stem.length));
  return { folder: dirname(path), deep: false, accepts };
}

/** The inputs for one location given to `@PropertySource` or `propertyFiles`. */
export function propertyInputs(base: string | undefined, written: string): Input[] {
  const location = written.replace(/^optional:/, '');
  if (isUnknown(location) || isOnClasspath(location)) return [ANY_DATA];
  const from = /^file:(?!\/)/.test(location) ? undefined : base;
  const path = location.replace(/^file:(?!\/)|\[\.\w+\]$/g, '');
  if (isPattern(path))
    return withImports(dataBelow(resolveFrom(from, path.replace(/[^/]*[*?{].*/s, ''))));
  const file = isDataFile(path) ? [] : [oneFile(resolveFrom(from, path))];
  return [...withImports(withVariants(from, path)), ...file];
}

/** The property files and XML files below a folder. */
export function dataBelow(folder: string): Input {
  return { folder, deep: true, accepts: isDataFile };
}

/** Returns the input, plus `ANY_DATA` if one of its files may use `spring.config.import`. */
export function withImports(input: Input): Input[] {
  return filesOf(input).some(mayImport) ? [input, ANY_DATA] : [input];
}

/** Whether a property file may have the key `spring.config.import`, in any spelling. */
export function mayImport(path: string): boolean {
  try {
    const bytes = isDataFile(path) && !/\.xml$/i.test(path) && readBytes(path);
    const text = bytes ? decode(bytes, path, LATIN_1) : '';
    return /spring/i.test(text) && /import(?![a-z])/i.test(text);
  } catch {
    // A file that cannot be read imports nothing.
    return false;
  }
}

/** Whether an input covers a path, whether or not the file exists. */
export function covers({ folder, deep, accepts }: Input, path: string): boolean {
  if (folder === undefined) return accepts(path);
  return [folder, realPath(folder)].some((start) => {
    const relative = path.slice(start.length + 1);
    return path.startsWith(`${start}/`) && (deep || !relative.includes('/')) && accepts(relative);
  });
}

/** The real paths of the existing files that match an input. Empty if the input has no folder. */
export function filesOf({ folder, deep, accepts }: Input): string[] {
  if (folder === undefined || !isFolder(folder)) return [];
  const names = readdirSync(folder).filter((name) => !deep || name.startsWith('.env'));
  const paths = [...(deep ? filesUnder(folder) : []), ...names.map((name) => `${folder}/${name}`)];
  return paths.filter((path) => accepts(path.slice(folder.length + 1))).map(realPath);
}
