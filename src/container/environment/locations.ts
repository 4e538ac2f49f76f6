// Resolves the location of a property file (a path, glob, `file:` or `classpath:`) to paths on disk.
import { BeanError } from '../../support/errors/bean-error.js';
import { displayPath } from '../../support/errors/site.js';
import { filesMatching, isFolder } from '../../support/files.js';
import { builtin, resolveFrom, withSlashes } from '../../support/host.js';

const WILDCARD = /[*?{]/;

const isFile = (path: string): boolean => builtin('fs').existsSync(path) && !isFolder(path);

/** The prefix of a location that names no local file, such as `https` or `configserver`. */
export function foreignPrefix(location: string): string | undefined {
  return /^(?!file:|classpath:)([a-z][a-z\d+.-]+):/i.exec(location)?.[1];
}

/** Whether a location starts with `classpath:` or `classpath*:`, and so is looked up in `resourceRoots`. */
export function isOnClasspath(location: string): boolean {
  return /^classpath\*?:/.test(location);
}

/** Whether a location is a glob. */
export function isPattern(location: string): boolean {
  return WILDCARD.test(location.replace(/^classpath\*:/, ''));
}

/**
 * Splits a list of locations at commas and semicolons outside braces.
 * A leading `optional:` also covers the locations that semicolons join to the first.
 */
export function itemsIn(list: string): { location: string; optional: boolean }[] {
  const groups = [['']];
  let depth = 0;
  for (const mark of list) {
    const group = groups.at(-1)!;
    if (mark === '{') depth++;
    else if (mark === '}') depth--;
    if (depth <= 0 && mark === ',') groups.push(['']);
    else if (depth <= 0 && mark === ';') group.push('');
    else group[group.length - 1] += mark;
  }
  return groups.flatMap((group) => {
    const items = group.map((item) => item.trim()).filter(Boolean);
    return items.map((item) => ({
      location: item.replace(/^optional:/, ''),
      optional: [items[0]!, item].some((it) => it.startsWith('optional:')),
    }));
  });
}

/**
 * Strips Spring Boot's hints, such as `[.yaml]` or `[extension=.yaml][encoding=utf-8]`, from a location.
 * The encoding hint is dropped, as the encoding is detected from the file.
 */
export function withoutHints(written: string): { location: string; extension: string | undefined } {
  const [, location, hints] = /^(.*?)((?:\[\s*(?:\.\w+|\w+\s*=[^\]]*)\s*\])*)$/s.exec(written)!;
  return { location: location!, extension: /\[\s*(?:extension\s*=\s*)?(\.\w+)/.exec(hints!)?.[1] };
}

/** The existing folders that a location ending in `/` resolves to. */
export async function locateFolders(
  location: string,
  declaredIn: string | undefined,
  roots: readonly string[],
): Promise<string[]> {
  const found = await locateFiles(location.slice(0, -1) || '/', declaredIn, roots, isFolder);
  return found.filter(isFolder);
}

/** The files that a location resolves to. A glob may give none; any other gives a path, even to a missing file. */
export async function locateFiles(
  location: string,
  declaredIn: string | undefined,
  roots: readonly string[],
  accepts = isFile,
): Promise<string[]> {
  const prefix = foreignPrefix(location);
  if (prefix !== undefined) {
    throw new BeanError(
      'INVALID_FILE',
      `A file's path starts with "${prefix}:". Only local files are read: give a path, a file: URL or a classpath: location.`,
    );
  }
  if (isOnClasspath(location)) return inRoots(location, roots, accepts);
  // In Spring, `file:name` starts from the working directory.
  if (/^file:(?!\/)/.test(location))
    return expand(resolveFrom(undefined, location.slice(5)), accepts);
  return expand(resolveFrom(declaredIn, location), accepts);
}

async function inRoots(
  location: string,
  roots: readonly string[],
  accepts: typeof isFile,
): Promise<string[]> {
  const prefix = location.slice(0, location.indexOf(':') + 1);
  if (roots.length === 0) {
    throw new BeanError(
      'INVALID_FILE',
      `A file's path starts with "${prefix}", but no root folder is stated. List the folders in the option "resourceRoots", or give a plain path.`,
    );
  }
  const absent = roots.find((root) => !isFolder(root));
  if (absent !== undefined) {
    throw new BeanError(
      'MISSING_FILE',
      `There is no folder ${displayPath(absent)}. Correct "resourceRoots", which is relative to the working directory.`,
    );
  }
  const { join, relative } = builtin('path');
  const name = location.slice(prefix.length);
  const found = new Map<string, string>();
  for (const root of roots) {
    for (const path of await expand(withSlashes(join(root, name)), accepts)) {
      const identity = prefix === 'classpath:' ? relative(root, path) : path;
      if (!found.has(identity) && builtin('fs').existsSync(path)) found.set(identity, path);
    }
  }
  if (found.size === 0 && !isPattern(name)) return [withSlashes(join(roots[0]!, name))];
  const names = [...found.keys()];
  return (prefix === 'classpath:' ? names.sort() : names).map((key) => found.get(key)!);
}

// Matches a path segment at a time, so `*.yaml` does not walk the whole project, and `.env.*` sees hidden files.
async function expand(path: string, accepts: typeof isFile): Promise<string[]> {
  const fs = builtin('fs');
  if (!WILDCARD.test(path) || fs.existsSync(path)) return [path];
  const { default: picomatch } = await import('picomatch');

  async function below(start: string, [step, ...rest]: string[]): Promise<string[]> {
    if (step === undefined) return accepts(start) ? [start] : [];
    if (!WILDCARD.test(step) || fs.existsSync(`${start}/${step}`))
      return below(`${start}/${step}`, rest);
    if (!isFolder(`${start}/`)) return [];
    if (step === '**') return filesMatching(start, [step, ...rest].join('/'));
    const matches = picomatch(step);
    const names = fs.readdirSync(`${start}/`).filter((name) => matches(name));
    return (await Promise.all(names.map((name) => below(`${start}/${name}`, rest)))).flat();
  }

  const [top, ...steps] = path.split('/');
  return (await below(top!, steps)).sort();
}
