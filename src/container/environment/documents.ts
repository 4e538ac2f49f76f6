// Reads a property file's directives: the keys that activate a document by profile or platform, or import files.
import type { Environment } from '../definition/environment.js';
import type { BeanError } from '../../support/errors/bean-error.js';
import { errorFrom } from '../../support/errors/problem.js';
import { displayPath } from '../../support/errors/site.js';
import type { FileEntry } from '../../support/properties-format.js';
import { fileError } from '../../support/text-file.js';
import { nameIn, type Source } from './source.js';

/** A setting that has no effect, though it has one in Spring Boot. */
export interface IgnoredSetting {
  readonly key: string;
  /** Where it is set: for a file, `file:line`. */
  readonly source: string;
  readonly reason: string;
}

/** The activation conditions, imports and ignored settings of one document of a property file. */
export interface Directives {
  readonly path: string;
  /** The profile expressions, grouped by the key that lists them. One of each group must match. */
  readonly profiles: readonly (readonly FileEntry[])[];
  readonly platforms: readonly FileEntry[];
  readonly imports: readonly FileEntry[];
  readonly ignored: readonly IgnoredSetting[];
}

const ON_PROFILE = ['beanbedonprofile', 'springconfigactivateonprofile', 'springprofiles'];
const ON_PLATFORM = 'springconfigactivateoncloudplatform';
const IMPORT = 'springconfigimport';
const INDEX = /(\[\d*\]|[._]\d+)$/;
const NOT_SEARCHED = 'files are not searched for; name them in "propertyFiles"';
const IGNORED: readonly (readonly [RegExp, string])[] = [
  [
    /^springprofiles(active$|include$|default$|group)/,
    'files do not choose profiles; use the "profiles" option',
  ],
  [/^springconfig(name|location|additionallocation|onnotfound)$/, NOT_SEARCHED],
];

/** Finds the directives among a document's entries, in any spelling that Spring Boot binds. */
export function directivesOf(entries: readonly FileEntry[], path: string): Directives {
  const groups = new Map<string, Map<string, FileEntry>>();
  for (const entry of entries) {
    if (!/^\[?(spring|beanbed)/i.test(entry.key)) continue;
    const name = entry.key
      .replace(INDEX, '')
      .replace(/[-_.[\]]/g, '')
      .toLowerCase();
    const group = groups.get(name) ?? new Map<string, FileEntry>();
    const index = INDEX.exec(entry.key)?.[0] ?? '';
    if (ON_PROFILE.includes(name) || name === ON_PLATFORM)
      checkCondition(entry, group.get(index), path);
    else if (/^spring[._]config[._]activate([._[]|$)/i.test(entry.key)) {
      const cause =
        'spring.config.activate has an unknown condition. Write on-profile or on-cloud-platform.';
      throw fileError(path, entry.line, cause);
    }
    groups.set(name, group.set(index, entry));
  }

  function itemsOf(name: string): FileEntry[] {
    const group = groups.get(name) ?? new Map<string, FileEntry>();
    // A YAML or JSON list has entries in two forms: one for each index, and one with the items joined by commas.
    const indexed = [...group].filter(([index]) => /\d/.test(index));
    const number = (index: string): number => Number(index.replace(/\D/g, ''));
    const whole = group.get('') ?? (group.get('[]')?.value ? group.get('[]') : undefined);
    if (indexed.length === 0) return whole ? [whole] : [];
    return indexed.sort(([a], [b]) => number(a) - number(b)).map(([, entry]) => entry);
  }

  return {
    path,
    // `profiles:` is often left behind with the keys below it commented out.
    profiles: ON_PROFILE.map((name) =>
      itemsOf(name).filter(({ value }) => value !== '' || name !== 'springprofiles'),
    ).filter((items) => items.length > 0),
    platforms: itemsOf(ON_PLATFORM),
    imports: itemsOf(IMPORT),
    ignored: [...groups.keys()].flatMap((name) => {
      const reason = IGNORED.find(([pattern]) => pattern.test(name))?.[1];
      const [first] = itemsOf(name);
      return reason && first ? [ignoredAt(path, first, reason)] : [];
    }),
  };
}

function checkCondition(entry: FileEntry, earlier: FileEntry | undefined, path: string): void {
  if (entry.ignoredSeparatorLine !== undefined) {
    const cause = `a comment touches this separator, so it starts no document, and the condition of line ${entry.line} would cover the keys above it. Move the comment.`;
    throw fileError(path, entry.ignoredSeparatorLine, cause);
  }
  if (earlier && earlier.value !== entry.value) {
    const cause = `its document has a condition already, in line ${earlier.line}. Keep one, or start a new document: in .properties, with #--- alone at the start of a line.`;
    throw fileError(path, entry.line, cause);
  }
}

const FOR_BOOT_ALONE: Readonly<Record<string, string>> = {
  'spring.config.import': 'only a file imports others; name them in "propertyFiles"',
  'spring.config.location': NOT_SEARCHED,
  'spring.config.additional-location': NOT_SEARCHED,
  'spring.config.name': NOT_SEARCHED,
  'spring.config.on-not-found': NOT_SEARCHED,
  'spring.profiles.active': 'it chooses no profiles; use the "profiles" option',
};

/** The Spring Boot keys in a source that choose files or profiles, such as `spring.config.name`. All are ignored. */
export function ignoredIn(source: Source): IgnoredSetting[] {
  return Object.entries(FOR_BOOT_ALONE).flatMap(([key, reason]) => {
    const name = nameIn(source, key) ?? nameIn(source, `${key}[0]`);
    return name === undefined
      ? []
      : { key: name.replace(INDEX, ''), source: source.originOf(name), reason };
  });
}

/** Makes the `IgnoredSetting` for an entry of a file. */
export function ignoredAt(path: string, { key, line }: FileEntry, reason: string): IgnoredSetting {
  return { key: key.replace(INDEX, ''), source: `${displayPath(path)}:${line}`, reason };
}

/** Whether a document is for the active profiles. */
export function suitsProfiles({ path, profiles }: Directives, environment: Environment): boolean {
  function matches({ value, line }: FileEntry): boolean {
    try {
      return environment.matchesProfiles(...environment.resolvePlaceholders(value).split(','));
    } catch (error) {
      // The original error is dropped, as it quotes the value.
      const { code } = error as BeanError;
      throw errorFrom({
        code,
        headline:
          code === 'INVALID_PROFILE'
            ? "A document's profile expression is malformed. Join names with , ! & | and put parentheses where & meets |."
            : "A document's profile expression has a placeholder that cannot be filled. Set its property outside the document.",
        rows: [{ label: 'set in', text: `${displayPath(path)}:${line}` }],
      });
    }
  }
  // No short circuit, so that a malformed expression throws whichever profiles are active.
  return !profiles.map((items) => items.map(matches).includes(true)).includes(false);
}

/**
 * Whether a document's `on-cloud-platform`, if any, matches `spring.main.cloud-platform`.
 * The platform is never auto-detected, as CI often runs on the same one as production.
 */
export function suitsPlatform({ platforms }: Directives, environment: Environment): boolean {
  if (platforms.length === 0) return true;
  const plain = (name: string): string => name.replace(/[-_\s]/g, '').toLowerCase();
  const stated = plain(environment.getProperty('spring.main.cloud-platform', 'none'));
  return platforms.some(({ value }) => plain(value) === stated);
}
