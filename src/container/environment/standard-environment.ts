import { Environment } from '../definition/environment.js';
import { resolveFrom } from '../../support/host.js';
import { ignoredIn, type IgnoredSetting } from './documents.js';
import type { Document } from './formats/load.js';
import { findKey, injectedValue } from './lookup.js';
import { Expansion, type RawProperties } from './placeholders.js';
import { checkProfileName, matchesProfile } from './profiles.js';
import { flatten, type Properties } from './properties.js';
import type { PropertyFiles } from '../definition/property-files.js';
import { givenSource, variableSource, type Source } from './source.js';

/** The options of a context that make up its environment. */
export interface EnvironmentOptions {
  /** The active profiles. With none, `BEANBED_PROFILES` lists them, separated by commas. */
  profiles?: readonly string[];
  /** Files of properties, relative to the working directory. They win over those of `@PropertySource`. */
  propertyFiles?: readonly (string | URL)[];
  /** The folders of `classpath:` paths, relative to the working directory. The first to have a file wins. */
  resourceRoots?: readonly (string | URL)[];
  /** Environment variables to use instead of `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
}

interface Loaded {
  readonly document: Pick<Document, 'sourceFor'>;
  /** The profile, if the file is profile-specific or is imported by such a file. */
  readonly profile: string | undefined;
  /** Whether `propertyFiles` names it. */
  readonly listed: boolean;
}

const DEFAULT_PROFILES = ['default'];

let reader: Promise<typeof import('./read-files.js')> | undefined;

/** The environment of one context. */
export class StandardEnvironment extends Environment implements RawProperties {
  readonly activeProfiles: readonly string[];
  /** The absolute folders of `classpath:`, followed by those of the parents. */
  readonly resourceRoots: readonly string[];
  readonly #parent: StandardEnvironment | undefined;
  /** The `properties` option and the environment variables, followed by those of the parent contexts. */
  readonly #given: Source[];
  /** The files that were read, the latest first. */
  readonly #files: Loaded[] = [];
  /** The profile rank of each `@PropertySource` file by real path, so a file named twice keeps its precedence. */
  #ranks: Map<string, number> | undefined;
  readonly #ignored: IgnoredSetting[] = [];
  #sources: readonly Source[] | undefined;

  constructor(
    { profiles = [], env, resourceRoots = [] }: EnvironmentOptions,
    properties: Properties | undefined,
    parent?: StandardEnvironment,
  ) {
    super();
    this.#parent = parent;
    this.resourceRoots = resourceRoots
      .map((root) => resolveFrom(undefined, root))
      .concat(parent?.resourceRoots ?? []);
    const variables = env ?? (parent || typeof process === 'undefined' ? undefined : process.env);
    this.#given = parent ? [...parent.#given] : [];
    if (variables) this.#given.unshift(variableSource(variables));
    if (properties) this.#given.unshift(givenSource(flatten(properties)));
    const listed = variables?.BEANBED_PROFILES?.split(',').map((name) => name.trim());
    const names = profiles.length > 0 ? profiles : (listed?.filter(Boolean) ?? []);
    names.forEach(checkProfileName);
    this.activeProfiles = Object.freeze([
      ...new Set([...(parent?.activeProfiles ?? []), ...names]),
    ]);
  }

  matchesProfiles(...expressions: string[]): boolean {
    const active = this.#profiles();
    // No short circuit, so that a malformed expression throws whichever profiles are active.
    return expressions.map((expression) => matchesProfile(expression, active)).includes(true);
  }

  containsProperty(key: string): boolean {
    return this.raw(key) !== undefined;
  }

  getProperty(key: string): string | undefined;
  getProperty(key: string, fallback: string): string;
  getProperty(key: string, fallback?: string): string | undefined {
    return new Expansion(this).valueOf(key) ?? fallback;
  }

  getRequiredProperty(key: string): string {
    const value = this.getProperty(key);
    if (value === undefined) throw new Expansion(this).missing(key);
    return value;
  }

  resolvePlaceholders(text: string): string {
    return new Expansion(this).expand(text);
  }

  /** The value that `@Value(text)` injects into a field or parameter of the given type. */
  resolveValue(text: string, type: unknown): unknown {
    return injectedValue(this, text, type);
  }

  /** Reads property files into this environment. `listed` is true for those of the `propertyFiles` option. */
  async read(files: PropertyFiles, listed = false): Promise<void> {
    const { readFiles } = await (reader ??= import('./read-files.js'));
    await readFiles(files, {
      environment: this,
      roots: this.resourceRoots,
      ranks: listed ? undefined : (this.#ranks ??= new Map()),
      add: (document, rank) => {
        const loaded = { document, profile: this.#profiles()[rank - 1], listed };
        this.#files.unshift(loaded);
        this.#sources = undefined;
        return () => {
          this.#files.splice(this.#files.indexOf(loaded), 1);
          this.#sources = undefined;
        };
      },
      ignore: (setting) => this.#ignored.push(setting),
    });
  }

  /** Adds a property source with the precedence of a `@PropertySource` file. */
  add(source: Source): void {
    this.#files.unshift({
      document: { sourceFor: () => source },
      profile: undefined,
      listed: false,
    });
    this.#sources = undefined;
  }

  /** The settings that have no effect, each once. */
  ignoredSettings(): IgnoredSetting[] {
    const all = [
      ...(this.#parent?.ignoredSettings() ?? []),
      ...this.#given.flatMap(ignoredIn),
      ...this.#ignored,
    ];
    return [...new Map(all.map((setting) => [JSON.stringify(setting), { ...setting }])).values()];
  }

  /** All property sources, highest precedence first. */
  sources(): readonly Source[] {
    if (this.#sources) return this.#sources;
    const profiles = this.#profiles();
    const rank = ({ profile }: Loaded): number =>
      profile === undefined ? -2 : profiles.indexOf(profile);
    const files = this.#allFiles().sort((a, b) => rank(b) - rank(a) || +b.listed - +a.listed);
    return (this.#sources = [
      ...this.#given,
      ...files.map(({ document }) => document.sourceFor(this)),
    ]);
  }

  raw(key: string): string | undefined {
    const found = findKey(this.sources(), key);
    return found?.source.get(found.name);
  }

  keys(): Iterable<string> {
    return this.sources().flatMap((source) => (source.variables ? [] : [...source.names()]));
  }

  #profiles(): readonly string[] {
    return this.activeProfiles.length > 0 ? this.activeProfiles : DEFAULT_PROFILES;
  }

  #allFiles(): Loaded[] {
    return this.#files.concat(this.#parent ? this.#parent.#allFiles() : []);
  }
}
