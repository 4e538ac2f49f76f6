import type { Environment } from '../definition/environment.js';
import type { PropertyFiles } from '../definition/property-files.js';
import type { BeanError } from '../errors/bean-error.js';
import { errorFrom, type Row } from '../errors/problem.js';
import { displayPath } from '../errors/site.js';
import { didYouMean } from '../errors/suggest.js';
import { builtin } from '../support/host.js';
import type { FileEntry } from '../support/properties-format.js';
import { ignoredAt, suitsPlatform, suitsProfiles, type IgnoredSetting } from './documents.js';
import { load, parserFor, type Document, type Parser } from './formats/load.js';
import { foreignPrefix, isOnClasspath, isPattern, locateFiles } from './locations.js';

/** The environment that files are read into. */
export interface Destination {
  readonly environment: Environment;
  readonly roots: readonly string[];
  /** The rank of each file that was read, by its real path. Without it, each mention of a file counts. */
  readonly ranks: Map<string, number> | undefined;
  /** Takes one document. `rank` is 0 for a plain file, and counts the active profiles from 1. */
  add(document: Document, rank: number): void;
  ignore(setting: IgnoredSetting): void;
}

/** One mention of a file, or of several. */
interface Mention {
  readonly location: string;
  readonly optional: boolean;
  readonly declaredIn: string | undefined;
  readonly by: Row;
  /** For an import: the rank of its document, and the file that the chain of imports started from. */
  readonly within?: { readonly rank: number; readonly first: string };
}

const IN_A_FOLDER = ['application.yaml', 'application.yml', 'application.properties'];

/** Reads files, their imports and their profile companions in order, so that a path can use what came before it. */
export async function readFiles(files: PropertyFiles, destination: Destination): Promise<void> {
  const { declaredIn, site } = files;
  const by = { label: 'named by', text: site ? '@PropertySource' : 'propertyFiles', site };
  for (const given of files.paths) {
    const written = String(given).replace(/^optional:/, '');
    const optional = files.optional || written !== String(given);
    const location = filled(written, optional, by, destination.environment);
    if (location !== undefined)
      await new Reader(destination).read({ location, optional, declaredIn, by });
  }
}

class Reader {
  private readonly ranks: Map<string, number>;
  private readonly profiles: readonly string[];

  constructor(private readonly destination: Destination) {
    this.ranks = destination.ranks ?? new Map<string, number>();
    const { activeProfiles } = destination.environment;
    this.profiles = activeProfiles.length > 0 ? activeProfiles : ['default'];
  }

  async read(mention: Mention): Promise<void> {
    const { optional, within, by } = mention;
    const [, location = '', extension] = /^(.*?)(?:\[(\.\w+)\])?$/s.exec(mention.location)!;
    const roots = this.rootsFor(mention);
    const isFolder = within !== undefined && location.endsWith('/');
    const paths: string[] = [];
    for (const name of isFolder ? IN_A_FOLDER : ['']) {
      const found = await locateFiles(location + name, mention.declaredIn, roots).catch((error) => {
        throw withRow(error, by);
      });
      paths.push(...found);
    }
    let isFound = false;
    for (const path of paths) {
      if (isPattern(location) && this.isCompanionAmong(path, paths, location)) continue;
      const parser = parserFor(path, extension);
      const documents = await load(path, parser);
      if (!documents && !optional && !isFolder) throw notFound(path, mention, roots);
      isFound ||= documents !== undefined;
      // A file is imported once, which also ends a circle of imports.
      if (documents && within && this.ranks.has(builtin('fs').realpathSync(path))) continue;
      if (documents) await this.take(path, documents, within?.rank ?? 0, within?.first ?? path);
      await this.readCompanions(path, parser, mention);
    }
    if (!isFound && !optional) throw notFound(paths.at(-1), mention, roots);
  }

  private async readCompanions(path: string, parser: Parser, mention: Mention): Promise<void> {
    const { location, within } = mention;
    const roots = location.startsWith('classpath:') ? this.rootsFor(mention) : [];
    const home = roots.find((root) => path.startsWith(`${root}/`));
    for (const [index, profile] of this.profiles.entries()) {
      const beside = companion(path, profile);
      if (beside === undefined) continue;
      const places = home ? roots.map((root) => root + beside.slice(home.length)) : [beside];
      const file = places.find((place) => builtin('fs').existsSync(place)) ?? beside;
      const documents = await load(file, parser);
      const rank = Math.max(index + 1, within?.rank ?? 0);
      if (documents) await this.take(file, documents, rank, within?.first ?? path);
    }
  }

  private async take(path: string, all: Document[], rank: number, first: string): Promise<void> {
    const { destination } = this;
    const real = builtin('fs').realpathSync(path);
    if ((this.ranks.get(real) ?? -1) >= rank) return;
    this.ranks.set(real, rank);
    for (const document of all) {
      if (!suitsProfiles(document, destination.environment)) continue;
      if (!suitsPlatform(document, destination.environment)) {
        const reason = 'its document is left out, as spring.main.cloud-platform does not match';
        destination.ignore(ignoredAt(path, document.platforms[0]!, reason));
        continue;
      }
      destination.add(document, rank);
      for (const setting of document.ignored) destination.ignore(setting);
      for (const entry of document.imports) await this.readImports(entry, path, { rank, first });
    }
  }

  private async readImports(
    entry: FileEntry,
    path: string,
    within: Mention['within'],
  ): Promise<void> {
    const { destination } = this;
    const by = { label: 'imported in', text: `${displayPath(path)}:${entry.line}` };
    const skip = (reason: string): void => destination.ignore(ignoredAt(path, entry, reason));
    for (const written of itemsIn(entry.value)) {
      const text = filled(written, written.startsWith('optional:'), by, destination.environment);
      if (text === undefined) skip('an optional import has a placeholder that is not set');
      for (const item of itemsIn(text ?? '')) {
        const location = item.replace(/^optional:/, '');
        const optional = location !== item;
        const prefix = foreignPrefix(location);
        if (optional && prefix) skip(`only local files are imported, and not "${prefix}:"`);
        else if (location) await this.read({ location, optional, declaredIn: path, by, within });
      }
    }
  }

  // Spring Boot's application.yml lies in a root, so its folder stands in where none is stated.
  private rootsFor({ within }: Mention): readonly string[] {
    const { roots } = this.destination;
    return roots.length > 0 || !within ? roots : [builtin('path').dirname(within.first)];
  }

  // `*.yaml` also matches app-prod.yaml, which must count only under its profile.
  private isCompanionAmong(path: string, paths: readonly string[], location: string): boolean {
    const { basename, dirname } = builtin('path');
    const name = basename(path);
    const neighbours = paths.filter(
      (other) => isOnClasspath(location) || dirname(other) === dirname(path),
    );
    for (const other of neighbours) {
      const [start, end] = basename(companion(other, '|')!).split('|') as [string, string];
      if (!name.startsWith(start) || !name.endsWith(end) || other === path) continue;
      const profile = name.slice(start.length, name.length - end.length);
      if (!this.profiles.includes(profile)) {
        const reason = `a glob matches it, but it is a companion for the profile "${profile}"`;
        this.destination.ignore({ key: name, source: displayPath(path), reason });
      }
      return true;
    }
    return false;
  }
}

/** The parts of a list of locations. A comma or semicolon inside braces does not count. */
function itemsIn(list: string): string[] {
  const items = [''];
  let depth = 0;
  for (const mark of list) {
    if (mark === '{') depth++;
    else if (mark === '}') depth--;
    if (depth <= 0 && (mark === ',' || mark === ';')) items.push('');
    else items[items.length - 1] += mark;
  }
  return items.map((item) => item.trim()).filter(Boolean);
}

function filled(text: string, optional: boolean, by: Row, from: Environment): string | undefined {
  try {
    return from.resolvePlaceholders(text);
  } catch (error) {
    if (optional && (error as BeanError).code === 'MISSING_PROPERTY') return undefined;
    throw withRow(error, by);
  }
}

function withRow(error: unknown, row: Row): BeanError {
  const { code, message } = error as BeanError;
  const known = (error as Error).name === 'BeanError';
  return errorFrom({ code: known ? code : 'INVALID_FILE', headline: message, rows: [row] });
}

function companion(path: string, profile: string): string | undefined {
  // Such a name could lead out of the file's folder, or is not a file name everywhere.
  if (/[/\\:*?"<>\p{Cc}]/u.test(profile)) return undefined;
  if (path.endsWith('/.env.local')) return `${path.slice(0, -'local'.length)}${profile}.local`;
  if (/\/\.env(\.(?!(properties|ya?ml|jsonc?)$)[^/]+)?$/.test(path)) return `${path}.${profile}`;
  return path.replace(/(\.[^./]*)?$/, (extension) => `-${profile}${extension}`);
}

function notFound(path: string | undefined, mention: Mention, roots: readonly string[]): BeanError {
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
