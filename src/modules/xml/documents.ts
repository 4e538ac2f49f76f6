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

const MOST_FILES = 256;

/** The files that have been parsed. A file keeps its elements for as long as its bytes stay the same. */
export type Parsed = Map<string, { readonly bytes: Buffer; readonly root: Element }>;

/** The top-level elements of some files and of their imports, in order, under a context's profiles. */
export class Documents {
  readonly active: Element[] = [];
  /** The `<beans>` whose profiles do not hold. */
  readonly inactive: Element[] = [];
  /** The `<context:property-placeholder>` elements, and the beans of placeholder configurers. */
  readonly configurers: Element[] = [];
  /** For each file, the one given in code that led to it. */
  readonly origins = new Map<string, string>();
  private readonly seen = new Set<string>();
  private readonly trail: string[] = [];

  constructor(
    private readonly parsed: Parsed,
    private readonly environment: StandardEnvironment,
    private readonly classes: Classes,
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

  // A class of the user's own that has such a name is an ordinary bean.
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

/** The profile expressions of a `<beans>`, of which one must hold. */
export function profilesOf(beans: Element): string[] {
  const parts = attribute(beans, 'profile')?.split(/[,;]/) ?? [];
  return parts.flatMap((part) => (/[&|(]/.test(part) ? [part.trim()] : namesIn(part)));
}
