import type { StandardEnvironment } from '../../container/environment/standard-environment.js';
import { displayPath } from '../../support/errors/site.js';
import { builtin, withSlashes } from '../../support/host.js';
import { readBytes } from '../../support/text-file.js';
import type { Classes } from './classes.js';
import { isConfigurerBean } from './configurers.js';
import { at, attribute, invalid, namesIn, placeOf, type Element } from './element.js';
import { checkGrammar } from './grammar.js';
import { Locations, missing } from './locations.js';
import { parseXml } from './parse.js';

const MAX_FILES = 256;

/** A cache of parsed files by path. The same element objects are reused while a file's bytes are unchanged. */
export type Parsed = Map<string, { readonly bytes: Buffer; readonly root: Element }>;

/** Loads XML files and their imports, and collects their top-level elements in order, by active profile. */
export class Documents {
  readonly active: Element[] = [];
  /** The `<beans>` elements whose `profile` does not match the active profiles. */
  readonly inactive: Element[] = [];
  /** The `<context:property-placeholder>` elements, and the beans of placeholder configurers. */
  readonly configurers: Element[] = [];
  /** For each file, the root file (the one named in code) whose imports led to it. */
  readonly origins = new Map<string, string>();
  private readonly seen = new Set<string>();
  private readonly trail: string[] = [];

  constructor(
    private readonly parsed: Parsed,
    private readonly environment: StandardEnvironment,
    private readonly classes: Classes,
  ) {}

  /** Reads a file, unless it has been read. `origin` describes where it is referenced, for error messages. */
  async read(path: string, origin: string, importer?: Element): Promise<void> {
    const bytes = readBytes(path);
    if (!bytes) throw missing(path, origin);
    const real = withSlashes(builtin('fs').realpathSync(path));
    if (importer && this.trail.includes(real)) {
      const cycle = [...this.trail.slice(this.trail.indexOf(real)), real].map(displayPath);
      throw invalid(importer, `the imports form a cycle: ${cycle.join(' → ')}. Remove one.`);
    }
    if (this.seen.has(real)) return;
    if (this.seen.add(real).size > MAX_FILES && importer) {
      throw invalid(
        importer,
        `more than ${MAX_FILES} files are read, which is the limit. Join some.`,
      );
    }
    let known = this.parsed.get(path);
    if (!known?.bytes.equals(bytes)) {
      const root = await parseXml(bytes, path);
      checkGrammar(root);
      // A context that is starting concurrently may have cached the file during the `await`.
      known = this.parsed.get(path);
      if (!known?.bytes.equals(bytes)) this.parsed.set(path, (known = { bytes, root }));
    }
    this.trail.push(real);
    this.origins.set(path, this.trail[0]!);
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
      else if (this.isConfigurer(child)) this.configurers.push(child);
      else this.active.push(child);
    }
  }

  // A class in the `classes` option that is named like one of Spring's configurers is an ordinary bean.
  private isConfigurer(element: Element): boolean {
    if (element.name === 'context:property-placeholder') return true;
    return (
      isConfigurerBean(element) && this.classes.matching(attribute(element, 'class')!).length === 0
    );
  }

  private async import(element: Element): Promise<void> {
    const locations = new Locations(this.environment, this.origins);
    const resource = locations.fill(element, attribute(element, 'resource')!);
    for (const path of await locations.locate(element, resource)) {
      // A pattern such as *.xml also matches the file that it is in.
      if (resource.includes('*') && path === element.file) continue;
      await this.read(path, `the <import> at ${placeOf(element)}`, element);
    }
  }
}

/** The profile expressions of a `<beans>`, of which at least one must match. */
export function profilesOf(beans: Element): string[] {
  const parts = attribute(beans, 'profile')?.split(/[,;]/) ?? [];
  return parts.flatMap((part) => (/[&|(]/.test(part) ? [part.trim()] : namesIn(part)));
}
