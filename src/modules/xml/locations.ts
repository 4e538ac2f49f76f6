import { isOnClasspath, locateFiles } from '../../container/environment/locations.js';
import type { StandardEnvironment } from '../../container/environment/standard-environment.js';
import { BeanError } from '../../support/errors/bean-error.js';
import { displayPath } from '../../support/errors/site.js';
import { filesMatching, isFolder } from '../../support/files.js';
import { builtin, resolveFrom, withSlashes } from '../../support/host.js';
import { at, invalid, placeOf, type Element } from './element.js';

/** Finds the files that the elements of bean files name. */
export class Locations {
  constructor(
    readonly environment: StandardEnvironment,
    /** For each bean file, the one given in code that led to it. */
    private readonly origins: ReadonlyMap<string, string>,
  ) {}

  /** A text of an element with its placeholders filled in. */
  fill(element: Element, text: string): string {
    return at(element, () => this.environment.resolvePlaceholders(text));
  }

  /** The files of locations that commas separate. Only `optional` ones may be absent. */
  async listed(element: Element, text: string, optional: boolean): Promise<string[]> {
    const paths: string[] = [];
    for (const location of this.fill(element, text).split(',')) {
      if (location.trim()) paths.push(...(await this.locate(element, location.trim(), optional)));
    }
    const absent = optional ? undefined : paths.find((path) => !builtin('fs').existsSync(path));
    if (absent !== undefined) throw missing(absent, placeOf(element));
    return paths;
  }

  /** The files of one location, which need not exist unless it is a pattern. */
  async locate(element: Element, location: string, optional = false): Promise<string[]> {
    const { existsSync } = builtin('fs');
    const [, rest] = /^(?:classpath\*?:|file:(?!\/))?(.*)$/s.exec(withSlashes(location))!;
    if (/^(?!file:\/(?!\/[^/]))[a-z][\w+.-]+:|^\/\//i.test(rest!)) {
      throw invalid(
        element,
        'only local files are read, never a URL. Copy the file, and name its path.',
      );
    }
    const { resourceRoots } = this.environment;
    if (isOnClasspath(location) && resourceRoots.length > 0)
      return locateFiles(location, element.file, resourceRoots);
    const base = isOnClasspath(location) ? this.origins.get(element.file) : element.file;
    const [, fixed, pattern] = /^(.*?)((?:(?<=^|\/)[^/]*\*.*)?)$/s.exec(rest!)!;
    // Spring ignores a leading slash, while a placeholder may well hold an absolute path.
    const beside = resolveFrom(base, fixed!.replace(/^\/+/, ''));
    const path = existsSync(beside) ? beside : resolveFrom(base, fixed!);
    if (!pattern) return [path];
    if (isFolder(path)) return filesMatching(path, pattern);
    if (optional) return [];
    throw missing(path, placeOf(element));
  }
}

/** The files that a path in code stands for. `origin` says where it is written. */
export async function givenFiles(
  path: string | URL,
  declaredIn: string | undefined,
  origin: string,
  environment: StandardEnvironment,
): Promise<string[]> {
  if (typeof path !== 'string') return [resolveFrom(declaredIn, path)];
  const location = environment.resolvePlaceholders(path);
  const files = await locateFiles(location, declaredIn, environment.resourceRoots);
  if (files.length > 0) return files;
  throw new BeanError('MISSING_FILE', `No file matches ${path}, which ${origin} names.`);
}

/** The error for a file that `origin` names, and that is not there. */
export function missing(path: string, origin: string): BeanError {
  return new BeanError(
    'MISSING_FILE',
    `There is no ${displayPath(path)}, which ${origin} names. Paths are relative to the file that they are written in, and classpath: ones to "resourceRoots" if that is given.`,
  );
}
