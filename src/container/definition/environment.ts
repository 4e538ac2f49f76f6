/** The profiles and properties of a context. Inject it by this class. */
export abstract class Environment {
  static readonly '~builtin': string = 'environment';

  /** The profiles that were activated. While there are none, `default` matches. */
  abstract readonly activeProfiles: readonly string[];
  /** Whether one of the profile expressions holds. */
  abstract matchesProfiles(...expressions: string[]): boolean;
  /** Whether a property is set. */
  abstract containsProperty(key: string): boolean;
  /** A property with its placeholders filled in, or else `fallback`. */
  abstract getProperty(key: string): string | undefined;
  abstract getProperty(key: string, fallback: string): string;
  /** A property with its placeholders filled in. It is an error if it is not set. */
  abstract getRequiredProperty(key: string): string;
  /** Fills in the `${key:default}` placeholders of a text. */
  abstract resolvePlaceholders(text: string): string;
}
