// A property file's location as the user wrote it, and the errors for a location that cannot be read.
import type { Environment } from '../definition/environment.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom, type Row } from '../../support/errors/problem.js';
import { displayPath } from '../../support/errors/site.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { builtin } from '../../support/host.js';
import { hasParser } from './formats/load.js';
import {
  foreignPrefix,
  isOnClasspath,
  isPattern,
  locateFiles,
  locateFolders,
  withoutHints,
} from './locations.js';

/** One reference to a property file, or to several through a glob or folder. `by` says where it is written. */
export interface FileReference {
  readonly location: string;
  readonly optional: boolean;
  readonly declaredIn: string | undefined;
  readonly by: Row;
  /** For an import: the rank of its document, and the file that the chain of imports started from. */
  readonly within?: { readonly rank: number; readonly first: string };
}

/**
 * The root folders of `classpath:`. Without `resourceRoots`, an import uses the folder of the first importing
 * file, as Spring Boot's application.yml lies in a classpath root.
 */
export function rootsFor({ within }: FileReference, stated: readonly string[]): readonly string[] {
  return stated.length > 0 || !within ? stated : [builtin('path').dirname(within.first)];
}

/** The reason to skip an import that Spring Boot might read but beanbed cannot, or else `undefined`. */
export async function reasonToSkipImport(
  reference: FileReference,
  roots: readonly string[],
): Promise<string | undefined> {
  const { location, extension } = withoutHints(reference.location);
  const prefix = foreignPrefix(location);
  if (prefix) return `only local files are imported, and not "${prefix}:"`;
  const isFolder = location.endsWith('/');
  const isUnknown = !isFolder && !isPattern(location) && !hasParser(`/${location}`, extension);
  if (isUnknown && (reference.optional || /\.xml$/i.test(location + (extension ?? ''))))
    return 'its format is not read';
  // Absolute, `file:` and rootless `classpath:` paths depend on where the service is deployed, or on its jars.
  const isElsewhere = isOnClasspath(location) ? roots.length === 0 : /^(file:|\/)/.test(location);
  if (!isElsewhere || reference.optional) return undefined;
  const locate = isFolder ? locateFolders : locateFiles;
  const found = await locate(location, reference.declaredIn, rootsFor(reference, roots));
  return found.some((it) => builtin('fs').existsSync(it)) ? undefined : 'its file is not here';
}

/** Resolves a path's placeholders. Returns `undefined` if the path is optional and a property is not set. */
export function filled(
  text: string,
  optional: boolean,
  by: Row,
  from: Environment,
): string | undefined {
  try {
    return from.resolvePlaceholders(text);
  } catch (error) {
    if (optional && (error as BeanError).code === 'MISSING_PROPERTY') return undefined;
    throw withRow(error, by);
  }
}

/** Turns an error about a path into a `BeanError` with a row that says where the path is written. */
export function withRow(error: unknown, row: Row): BeanError {
  const { code, message } = error as BeanError;
  const known = (error as Error).name === 'BeanError';
  return errorFrom({ code: known ? code : 'INVALID_FILE', headline: message, rows: [row] });
}

/** The error for a missing file or, without `path`, for a glob or folder that matches no file. */
export function notFound(
  path: string | undefined,
  reference: FileReference,
  roots: readonly string[],
): BeanError {
  const { location, declaredIn, by } = reference;
  let base =
    declaredIn && !/^file:/.test(location) ? 'the declaring file' : 'the working directory';
  if (isOnClasspath(location))
    base = `"resourceRoots" (${roots.map((root) => displayPath(root)).join(', ')})`;
  return errorFrom({
    code: 'MISSING_FILE',
    headline: path
      ? `There is no property file ${displayPath(path)}.${nearMatch(path)}`
      : `No property file matches ${location}.`,
    rows: [by],
    advice: `Correct the path, which is relative to ${base}, or start it with "optional:".`,
  });
}

function nearMatch(path: string): string {
  const { basename, dirname } = builtin('path');
  try {
    return didYouMean(basename(path), builtin('fs').readdirSync(dirname(path)));
  } catch {
    return '';
  }
}
