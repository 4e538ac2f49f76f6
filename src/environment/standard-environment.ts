import { convert } from './convert.js';
import { Environment } from './environment.js';
import { Expansion, type RawProperties } from './placeholders.js';
import { checkProfileName, matchesProfile } from './profiles.js';
import { flatten, type Properties } from './properties.js';
import type { PropertyFiles } from './property-files.js';

/** The options of a context that make up its environment. */
export interface EnvironmentOptions {
  /** The active profiles. With none, `BEANBED_PROFILES` lists them, separated by commas. */
  profiles?: readonly string[];
  /** Values for placeholders. They win over environment variables. */
  properties?: Properties;
  /** Environment variables to use instead of `process.env`. */
  env?: Readonly<Record<string, string | undefined>>;
}

const DEFAULT_PROFILES = ['default'];

/** The environment of one context. */
export class StandardEnvironment extends Environment implements RawProperties {
  readonly activeProfiles: readonly string[];
  readonly #parent: StandardEnvironment | undefined;
  readonly #properties: Map<string, string>;
  readonly #variables: Readonly<Record<string, string | undefined>>;

  constructor(
    { profiles = [], properties = {}, env }: EnvironmentOptions,
    parent?: StandardEnvironment,
  ) {
    super();
    this.#parent = parent;
    this.#variables = env ?? (parent || typeof process === 'undefined' ? {} : process.env);
    this.#properties = flatten(properties);
    const listed = this.#variables.BEANBED_PROFILES?.split(',').map((name) => name.trim());
    const names = profiles.length > 0 ? profiles : (listed?.filter(Boolean) ?? []);
    names.forEach(checkProfileName);
    this.activeProfiles = Object.freeze([
      ...new Set([...(parent?.activeProfiles ?? []), ...names]),
    ]);
  }

  matchesProfiles(...expressions: string[]): boolean {
    const active = this.activeProfiles.length > 0 ? this.activeProfiles : DEFAULT_PROFILES;
    // Each one is evaluated, so that a malformed one is refused under every profile.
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

  /** What `@Value(text)` injects into a place of the given type. */
  resolveValue(text: string, type: unknown): unknown {
    const keys = [...text.matchAll(/\$\{([^:${}]+)/g)].map((match) => `"${match[1]}"`);
    const subject = keys.length > 0 ? `The value of ${keys.join(' and ')}` : 'The text of @Value';
    return convert(this.resolvePlaceholders(text), type, subject);
  }

  async read(files: PropertyFiles): Promise<void> {
    void files;
  }

  raw(key: string): string | undefined {
    return (
      this.#properties.get(key) ??
      this.#variable(key) ??
      this.#variable(key.replace(/[.-]/g, '_').toUpperCase()) ??
      this.#parent?.raw(key)
    );
  }

  keys(): Iterable<string> {
    return [...this.#properties.keys(), ...(this.#parent?.keys() ?? [])];
  }

  #variable(name: string): string | undefined {
    const value = this.#variables[name];
    return typeof value === 'string' ? value : undefined;
  }
}
