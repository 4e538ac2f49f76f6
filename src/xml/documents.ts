import { BeanError } from '../errors/bean-error.js';
import { displayPath } from '../errors/site.js';
import type { Environment } from '../index.js';
import { filesMatching, isFolder } from '../support/files.js';
import { builtin, resolveFrom, withSlashes } from '../support/host.js';
import { readBytes } from '../support/text-file.js';
import { at, attribute, invalid, namesIn, placeOf, type Element } from './element.js';
import { checkGrammar } from './grammar.js';
import { parseXml } from './parse.js';

const MOST_FILES = 256;

/** The files that have been parsed. A file keeps its elements for as long as its bytes stay the same. */
export type Parsed = Map<string, { readonly bytes: Buffer; readonly root: Element }>;

/** The top-level elements of some files and of their imports, in order, under a context's profiles. */
export class Documents {
  readonly active: Element[] = [];
  /** The `<beans>` whose profiles do not hold. */
  readonly inactive: Element[] = [];
  /** The property files that `<context:property-placeholder>` names. */
  readonly propertyFiles: { path: string; optional: boolean }[] = [];
  private readonly seen = new Set<string>();
  private readonly trail: string[] = [];

  constructor(
    private readonly parsed: Parsed,
    private readonly environment: Environment,
  ) {}

  /** Reads a file, unless it has been read. `origin` says what names it. */
  async read(path: string, origin: string, importer?: Element): Promise<void> {
    const bytes = readBytes(path);
    if (!bytes) throw missing(path, origin);
    const real = withSlashes(builtin('fs').realpathSync(path));
    if (importer && this.trail.includes(real)) {
      const cycle = [...this.trail.slice(this.trail.indexOf(real)), real].map(displayPath);
      throw invalid(importer, `the imports form a cycle: ${cycle.join(' → ')}. Remove one.`);
    }
    if (this.seen.has(real)) return;
    if (this.seen.add(real).size > MOST_FILES && importer) {
      throw invalid(
        importer,
        `more than ${MOST_FILES} files are read, which is the limit. Join some.`,
      );
    }
    let known = this.parsed.get(path);
    if (!known?.bytes.equals(bytes)) {
      const root = await parseXml(bytes, path);
      checkGrammar(root);
      // A context that starts at the same time may have got there first.
      known = this.parsed.get(path);
      if (!known?.bytes.equals(bytes)) this.parsed.set(path, (known = { bytes, root }));
    }
    this.trail.push(real);
    await this.take(known.root);
    this.trail.pop();
  }

  private async take(beans: Element): Promise<void> {
    const profiles = profilesOf(beans);
    if (profiles.length > 0 && !at(beans, () => this.environment.matchesProfiles(...profiles))) {
      this.inactive.push(beans);
      return;
    }
    for (const child of beans.children) {
      if (child.name === 'beans') await this.take(child);
      else if (child.name === 'import') await this.import(child);
      else if (child.name === 'context:property-placeholder') await this.addPropertyFiles(child);
      else this.active.push(child);
    }
  }

  private async import(element: Element): Promise<void> {
    const resource = this.fill(element, 'resource');
    for (const path of await this.locate(element, resource)) {
      // A pattern such as *.xml also matches the file that it is in.
      if (resource.includes('*') && path === element.file) continue;
      await this.read(path, `the <import> at ${placeOf(element)}`, element);
    }
  }

  private async addPropertyFiles(element: Element): Promise<void> {
    const optional = attribute(element, 'ignore-resource-not-found') === 'true';
    for (const location of this.fill(element, 'location').split(',')) {
      for (const path of location.trim() ? await this.locate(element, location.trim()) : []) {
        if (!optional && !builtin('fs').existsSync(path)) throw missing(path, placeOf(element));
        this.propertyFiles.push({ path, optional });
      }
    }
  }

  private fill(element: Element, name: string): string {
    return at(element, () => this.environment.resolvePlaceholders(attribute(element, name) ?? ''));
  }

  private async locate(element: Element, location: string): Promise<string[]> {
    const { existsSync } = builtin('fs');
    const [, prefix, rest] = /^(classpath\*?:|file:(?!\/))?(.*)$/s.exec(withSlashes(location))!;
    if (/^(?!file:\/(?!\/[^/]))[a-z][\w+.-]+:|^\/\//i.test(rest!)) {
      throw invalid(
        element,
        'only local files are read, never a URL. Copy the file, and name its path.',
      );
    }
    const base = prefix?.startsWith('classpath') ? this.trail[0] : element.file;
    const [, fixed, pattern] = /^(.*?)((?:(?<=^|\/)[^/]*\*.*)?)$/s.exec(rest!)!;
    // Spring ignores a leading slash, while a placeholder may well hold an absolute path.
    const beside = resolveFrom(base, fixed!.replace(/^\/+/, ''));
    const path = existsSync(beside) ? beside : resolveFrom(base, fixed!);
    if (!pattern) return [path];
    if (!isFolder(path)) throw missing(path, placeOf(element));
    return filesMatching(path, pattern);
  }
}

/** The profile expressions of a `<beans>`, of which one must hold. */
export function profilesOf(beans: Element): string[] {
  const parts = attribute(beans, 'profile')?.split(/[,;]/) ?? [];
  return parts.flatMap((part) => (/[&|(]/.test(part) ? [part.trim()] : namesIn(part)));
}

function missing(path: string, origin: string): BeanError {
  return new BeanError(
    'MISSING_FILE',
    `There is no ${displayPath(path)}, which ${origin} names. Paths are relative to the file that they are written in.`,
  );
}
