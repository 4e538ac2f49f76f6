import { isOnClasspath, locateFiles } from '../../container/environment/locations.js';
import type { StandardEnvironment } from '../../container/environment/standard-environment.js';
import { BeanError } from '../../support/errors/bean-error.js';
import { displayPath } from '../../support/errors/site.js';
import { filesMatching, isFolder } from '../../support/files.js';
import { builtin, resolveFrom, withSlashes } from '../../support/host.js';
import { at, invalid, placeOf, type Element } from './element.js';

/** Resolves the `resource` and `location` attributes of XML files to paths. */
export class Locations {
  constructor(
    readonly environment: StandardEnvironment,
    /** For each XML file, the root file (the one named in code) whose imports led to it. */
    private readonly origins: ReadonlyMap<string, string>,
  ) {}

  /** Fills in the placeholders of a text. Errors point at `element`. */
  fill(element: Element, text: string): string {
    return at(element, () => this.environment.resolvePlaceholders(text));
  }

  /** Resolves a comma-separated list of locations. Throws for a missing file unless `optional` is set. */
  async listed(element: Element, text: string, optional: boolean): Promise<string[]> {
    const paths: string[] = [];
    for (const location of this.fill(element, text).split(',')) {
      if (location.trim()) paths.push(...(await this.locate(element, location.trim(), optional)));
    }
    const absent = optional ? undefined : paths.find((path) => !builtin('fs').existsSync(path));
    if (absent !== undefined) throw missing(absent, placeOf(element));
    return paths;
  }

  /** Resolves one location. A plain path is returned even if it does not exist; a glob yields existing files. */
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
    // Spring treats a leading slash as relative, but a placeholder may hold an absolute path, so try both.
    const beside = resolveFrom(base, fixed!.replace(/^\/+/, ''));
    const path = existsSync(beside) ? beside : resolveFrom(base, fixed!);
    if (!pattern) return [path];
    if (isFolder(path)) return filesMatching(path, pattern);
    if (optional) return [];
    throw missing(path, placeOf(element));
  }
}

/** Resolves a path given to `xmlConfig` or `@ImportResource`. `origin` describes that call, for error messages. */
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

/** The error for a missing file. `origin` describes where the file is referenced. */
export function missing(path: string, origin: string): BeanError {
  return new BeanError(
    'MISSING_FILE',
    `There is no ${displayPath(path)}, which ${origin} names. Paths are relative to the file that they are written in, and classpath: ones to "resourceRoots" if that is given.`,
  );
}
