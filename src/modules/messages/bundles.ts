import { displayPath } from '../../support/errors/site.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { BeanError } from '../../index.js';
import { builtin } from '../../support/host.js';
import { parseProperties, type FileEntry } from '../../support/properties-format.js';
import { fileError, readBytes } from '../../support/text-file.js';
import { isOldNynorsk, OLD_NYNORSK, parseLocale } from './locales.js';

/** The messages of one file. */
export interface Bundle {
  readonly path: string;
  readonly bytes: Buffer;
  readonly entries: ReadonlyMap<string, FileEntry>;
}

/** The bundles of one basename, by language tag. The base bundle's tag is `''`. */
export type BundlesByLocale = ReadonlyMap<string, Bundle>;

const EXTENSION = /\.properties$/i;

/**
 * Reads every bundle of a basename, so that a requested locale never becomes part of a path.
 * Bundles that are unchanged since `earlier` are reused. If nothing has changed, `earlier` itself is returned.
 */
export async function readFamily(
  base: string,
  earlier: BundlesByLocale | undefined,
): Promise<BundlesByLocale> {
  const { basename, dirname } = builtin('path');
  const folder = dirname(base);
  const stem = basename(base).replace(EXTENSION, '');
  const names = namesIn(folder).filter((name) => EXTENSION.test(name));
  const family = new Map<string, Bundle>();
  for (const name of names) {
    const tag = tagOf(name.replace(EXTENSION, ''), stem);
    const path = `${folder}/${name}`;
    const bytes = tag === undefined ? undefined : readBytes(path);
    if (tag === undefined || !bytes) continue;
    const rival = family.get(tag);
    if (rival) {
      const cause = `it is for the same locale as ${displayPath(rival.path)}. Merge the two.`;
      throw fileError(path, undefined, cause);
    }
    const known = earlier?.get(tag);
    const unchanged = known?.path === path && known.bytes.equals(bytes);
    family.set(tag, unchanged ? known : await parse(path, bytes));
  }
  const kept = [...family].every(([tag, bundle]) => earlier?.get(tag) === bundle);
  if (kept && earlier?.size === family.size) return earlier;
  if (family.size > 0) return family;
  throw new BeanError(
    'MISSING_FILE',
    `There is no ${stem}.properties or ${stem}_<locale>.properties in ${displayPath(folder)}.${didYouMean(`${stem}.properties`, names)}\n` +
      '   Correct the basename, which is relative to the file that calls messageSource().',
  );
}

async function parse(path: string, bytes: Buffer): Promise<Bundle> {
  const entries = await parseProperties(bytes, path);
  return { path, bytes, entries: new Map(entries.map((entry) => [entry.key, entry])) };
}

function tagOf(name: string, stem: string): string | undefined {
  if (name === stem) return '';
  if (!name.startsWith(`${stem}_`) || name.includes('.', stem.length)) return undefined;
  const suffix = name.slice(stem.length + 1);
  return isOldNynorsk(suffix) ? OLD_NYNORSK : parseLocale(suffix)?.baseName;
}

function namesIn(folder: string): string[] {
  try {
    return builtin('fs').readdirSync(folder).sort();
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === 'ENOENT' || code === 'ENOTDIR') return [];
    throw fileError(folder, undefined, `the system says ${code}. Check its path and permissions.`);
  }
}
