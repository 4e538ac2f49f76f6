// A path to property files as someone wrote it, and what is said when it leads nowhere.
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

/** One mention of a file, or of several. */
export interface Mention {
  readonly location: string;
  readonly optional: boolean;
  readonly declaredIn: string | undefined;
  readonly by: Row;
  /** For an import: the rank of its document, and the file that the chain of imports started from. */
  readonly within?: { readonly rank: number; readonly first: string };
}

/** The folders of `classpath:`. Spring Boot's application.yml lies in one, so for an import its folder stands in where none is stated. */
export function rootsFor({ within }: Mention, stated: readonly string[]): readonly string[] {
  return stated.length > 0 || !within ? stated : [builtin('path').dirname(within.first)];
}

/** Why an import that Spring Boot may be able to read cannot be read here. */
export async function whyOutOfReach(
  mention: Mention,
  roots: readonly string[],
): Promise<string | undefined> {
  const { location, extension } = withoutHints(mention.location);
  const prefix = foreignPrefix(location);
  if (prefix) return `only local files are imported, and not "${prefix}:"`;
  const isFolder = location.endsWith('/');
  const isUnknown = !isFolder && !isPattern(location) && !hasParser(`/${location}`, extension);
  if (isUnknown && (mention.optional || /\.xml$/i.test(location + (extension ?? ''))))
    return 'its format is not read';
  // Such a path depends on where the service runs, or on its jars.
  const isElsewhere = isOnClasspath(location) ? roots.length === 0 : /^(file:|\/)/.test(location);
  if (!isElsewhere || mention.optional) return undefined;
  const locate = isFolder ? locateFolders : locateFiles;
  const found = await locate(location, mention.declaredIn, rootsFor(mention, roots));
  return found.some((it) => builtin('fs').existsSync(it)) ? undefined : 'its file is not here';
}

/** A path with its placeholders filled. An optional one whose property is not set gives none. */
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

/** An error about a path, with the place that wrote it. */
export function withRow(error: unknown, row: Row): BeanError {
  const { code, message } = error as BeanError;
  const known = (error as Error).name === 'BeanError';
  return errorFrom({ code: known ? code : 'INVALID_FILE', headline: message, rows: [row] });
}

/** The error for a file that is not there, or without a `path` for a pattern or folder that has none. */
export function notFound(
  path: string | undefined,
  mention: Mention,
  roots: readonly string[],
): BeanError {
  const { location, declaredIn, by } = mention;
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
