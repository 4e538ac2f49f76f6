import type { Environment } from '../definition/environment.js';
import type { PropertyFiles } from '../definition/property-files.js';
import { displayPath } from '../../support/errors/site.js';
import { builtin } from '../../support/host.js';
import type { FileEntry } from '../../support/properties-format.js';
import { warnOnce } from '../../support/warn.js';
import { ignoredAt, suitsPlatform, suitsProfiles, type IgnoredSetting } from './documents.js';
import { load, parserFor, type Document, type Parser } from './formats/load.js';
import { inImportOrder, type FileGroup, type ReadFile } from './import-order.js';
import {
  isOnClasspath,
  isPattern,
  itemsIn,
  locateFiles,
  locateFolders,
  withoutHints,
} from './locations.js';
import {
  filled,
  notFound,
  rootsFor,
  reasonToSkipImport,
  withRow,
  type FileReference,
} from './file-reference.js';

/** The environment that files are read into. */
export interface Destination {
  readonly environment: Environment;
  readonly roots: readonly string[];
  /** The `rank` (see `add`) of each file read so far, by real path. If absent, a file listed twice is read twice. */
  readonly ranks: Map<string, number> | undefined;
  /**
   * Adds a document, and returns a function that removes it.
   * `rank` is 0 for a plain file, or else the 1-based position of the file's profile among the active ones.
   */
  add(document: Document, rank: number): () => void;
  ignore(setting: IgnoredSetting): void;
}

const IN_A_FOLDER = ['application.yaml', 'application.yml', 'application.properties'];

/** Reads files, their imports and their profile-specific variants in order, so a path can use earlier properties. */
export async function readFiles(files: PropertyFiles, destination: Destination): Promise<void> {
  const { declaredIn, site } = files;
  const by = { label: 'named by', text: site ? '@PropertySource' : 'propertyFiles', site };
  for (const given of files.paths) {
    const written = String(given).replace(/^optional:/, '');
    const optional = files.optional || written !== String(given);
    const location = filled(written, optional, by, destination.environment);
    if (location !== undefined)
      await new Reader(destination).readAll({ location, optional, declaredIn, by });
  }
}

class Reader {
  private readonly ranks: Map<string, number>;
  private readonly profiles: readonly string[];
  /** The files read so far, by real path. */
  private readonly files = new Map<string, ReadFile>();
  private readonly removals: (() => void)[] = [];

  constructor(private readonly destination: Destination) {
    this.ranks = destination.ranks ?? new Map<string, number>();
    const { activeProfiles } = destination.environment;
    this.profiles = activeProfiles.length > 0 ? activeProfiles : ['default'];
  }

  // Documents are added as they are read, so later paths can use their keys, then re-added in order of precedence.
  async readAll(reference: FileReference): Promise<void> {
    const group: FileGroup = [];
    await this.read(reference, group);
    for (const remove of this.removals) remove();
    for (const [document, rank] of inImportOrder(group)) this.destination.add(document, rank);
  }

  private async read(reference: FileReference, group: FileGroup): Promise<void> {
    const { optional, within, by, declaredIn } = reference;
    const { location, extension } = withoutHints(reference.location);
    const roots = rootsFor(reference, this.destination.roots);
    const isFolder = within !== undefined && location.endsWith('/');
    const paths: string[] = [];
    try {
      if (!isFolder) paths.push(...(await locateFiles(location, declaredIn, roots)));
      for (const folder of isFolder ? await locateFolders(location, declaredIn, roots) : [])
        paths.push(...IN_A_FOLDER.map((name) => `${folder}/${name}`));
    } catch (error) {
      throw withRow(error, by);
    }
    if (paths.length === 0 && !optional) throw notFound(undefined, reference, roots);
    for (const path of paths) {
      if (!isFolder && isPattern(location) && this.isCompanionAmong(path, paths, location))
        continue;
      const parser = parserFor(path, extension);
      const documents = await load(path, parser);
      if (!documents && !optional && !isFolder) throw notFound(path, reference, roots);
      if (documents) await this.take(path, documents, 0, reference, group);
      await this.readCompanions(path, parser, reference, group);
    }
  }

  private async readCompanions(
    path: string,
    parser: Parser,
    reference: FileReference,
    group: FileGroup,
  ): Promise<void> {
    const roots = reference.location.startsWith('classpath:')
      ? rootsFor(reference, this.destination.roots)
      : [];
    const home = roots.find((root) => path.startsWith(`${root}/`));
    for (const [index, profile] of this.profiles.entries()) {
      const beside = companion(path, profile);
      if (beside === undefined) continue;
      const places = home ? roots.map((root) => root + beside.slice(home.length)) : [beside];
      const file = places.find((place) => builtin('fs').existsSync(place)) ?? beside;
      const documents = await load(file, parser);
      const within = reference.within ?? { rank: 0, first: path };
      if (documents) await this.take(file, documents, index + 1, { within }, group);
    }
  }

  private async take(
    path: string,
    all: Document[],
    ownRank: number,
    { within }: Pick<FileReference, 'within'>,
    group: FileGroup,
  ): Promise<void> {
    const { destination } = this;
    const real = builtin('fs').realpathSync(path);
    const rank = Math.max(ownRank, within?.rank ?? 0);
    // A file is read once, which also ends a circle of imports.
    const known = this.files.get(real);
    if (known) return void group.push({ file: known, rank: ownRank });
    if ((this.ranks.get(real) ?? -1) >= ownRank) return;
    const file: ReadFile = { documents: [] };
    this.ranks.set(real, rank);
    this.files.set(real, file);
    group.push({ file, rank: ownRank });
    for (const document of all) {
      if (!suitsProfiles(document, destination.environment)) continue;
      if (!suitsPlatform(document, destination.environment)) {
        const reason = 'its document is left out, as spring.main.cloud-platform does not match';
        destination.ignore(ignoredAt(path, document.platforms[0]!, reason));
        continue;
      }
      const imports: FileGroup = [];
      file.documents.push({ document, imports });
      this.removals.push(destination.add(document, rank));
      for (const setting of document.ignored) destination.ignore(setting);
      for (const entry of document.imports)
        await this.readImports(entry, path, { rank, first: within?.first ?? path }, imports);
    }
  }

  private async readImports(
    entry: FileEntry,
    path: string,
    within: FileReference['within'],
    group: FileGroup,
  ): Promise<void> {
    const { destination } = this;
    const by = { label: 'imported in', text: `${displayPath(path)}:${entry.line}` };
    function skip(reason: string, optional: boolean): void {
      destination.ignore(ignoredAt(path, entry, reason));
      if (optional) return;
      warnOnce(
        `An import in ${by.text} is left out: ${reason}. Give its keys in "properties", and start it with "optional:".`,
      );
    }
    for (const written of itemsIn(entry.value)) {
      const text = filled(written.location, true, by, destination.environment);
      if (text === undefined) skip('it has a placeholder that is not set', written.optional);
      for (const item of itemsIn(text ?? '')) {
        const optional = written.optional || item.optional;
        const location = item.location.replace(/^resource:/, '');
        const reference = { location, optional, declaredIn: path, by, within };
        const reason = await reasonToSkipImport(reference, destination.roots);
        if (reason) skip(reason, optional);
        else if (location) await this.read(reference, group);
      }
    }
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
        const reason = `a glob matches it, but it is specific to the profile "${profile}"`;
        this.destination.ignore({ key: name, source: displayPath(path), reason });
      }
      return true;
    }
    return false;
  }
}

function companion(path: string, profile: string): string | undefined {
  // Such a name could lead out of the file's folder, or is not a file name everywhere.
  if (/[/\\:*?"<>\p{Cc}]/u.test(profile)) return undefined;
  if (path.endsWith('/.env.local')) return `${path.slice(0, -'local'.length)}${profile}.local`;
  if (/\/\.env(\.(?!(properties|ya?ml|jsonc?)$)[^/]+)?$/.test(path)) return `${path}.${profile}`;
  return path.replace(/(\.[^./]*)?$/, (extension) => `-${profile}${extension}`);
}
