// Relaxed binding: matches the keys of properties and environment variables to field names, a segment at a time.
import type { Source } from '../source.js';

/** One property during binding. `rest` holds the segments of its key that are not matched to fields yet. */
export interface Setting {
  readonly source: Source;
  readonly name: string;
  readonly rest: readonly string[];
  /** Whether `rest` holds the words of an environment variable's name. One field may span several words. */
  readonly words: boolean;
}

/** The parts of a key: `a.b[0]` gives `a`, `b` and `[0]`. */
function partsOf(key: string): string[] {
  return key.match(/\[[^[\]]*\]|[^.[\]]+/g) ?? [];
}

/** The properties under a prefix, highest precedence first. */
export function settingsUnder(sources: readonly Source[], prefix: string): Setting[] {
  const parts = partsOf(prefix);
  const initial = relaxed(prefix)[0];
  const all: Setting[] = sources.flatMap((source) =>
    [...source.names()].flatMap((name) => {
      if (name[0]?.toLowerCase() !== initial) return [];
      const words = source.variables && !name.includes('.') && name === name.toUpperCase();
      const rest = words ? name.toLowerCase().split('_').filter(Boolean) : partsOf(name);
      return { source, name, rest, words };
    }),
  );
  return parts.reduce(
    (settings, part) => settings.flatMap((next) => follow(next, part) ?? []),
    all,
  );
}

/** Normalises a name, so that `max-size`, `maxSize` and `MAX_SIZE` are equal. */
export function relaxed(name: string): string {
  return name.replace(/[-_[\]]/g, '').toLowerCase();
}

/** Consumes `field` from the start of a setting's remaining key. Returns `undefined` if it does not match. */
export function follow(setting: Setting, field: string): Setting | undefined {
  const { rest, words } = setting;
  // An environment variable spells the dot in a map's key as an underscore.
  const wanted = relaxed(words ? field.replaceAll('.', '') : field);
  let taken = '';
  for (let count = 1; count <= (words ? rest.length : Math.min(1, rest.length)); count++) {
    taken += relaxed(rest[count - 1]!);
    if (taken === wanted) return { ...setting, rest: rest.slice(count) };
    if (!wanted.startsWith(taken)) break;
  }
  return undefined;
}

/** The list index that a setting's remaining key starts with, if any. An empty list gives -1. */
export function indexOf({ rest: [part = ''], words }: Setting): number | undefined {
  if (part === '[]') return -1;
  const digits = (words ? /^(\d+)$/ : /^\[(\d+)\]$/).exec(part)?.[1];
  return digits === undefined ? undefined : +digits;
}

/** Derives a camel-case field name from a setting's key. With `verbatim`, as for a map, the spelling is kept. */
export function fieldFor({ rest, words }: Setting, verbatim: boolean): string {
  const end = rest.findIndex((word, index) => index > 0 && /^\d+$/.test(word));
  const name = words ? rest.slice(0, end < 0 ? undefined : end).join('-') : rest[0]!;
  if (name.startsWith('[')) return name.slice(1, -1);
  return verbatim
    ? name
    : name.replace(/(?<=[^-_])[-_]([^-_])/g, (_, next: string) => next.toUpperCase());
}
