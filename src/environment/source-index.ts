import { append } from '../support/values.js';
import type { Source } from './source.js';

/** The names of a source, arranged so that no question has to go through them all. */
export interface SourceIndex {
  /** The first name for each uniform spelling. */
  readonly names: Map<string, string>;
  /** The positions that each list has keys for. */
  readonly lists: Map<string, number[]>;
  /** The first list for each uniform spelling. */
  readonly listNames: Map<string, string>;
}

const indexes = new WeakMap<Source, SourceIndex>();

/** What the spellings of a key have in common. Text in brackets counts as it is written. */
export function uniform(key: string): string {
  return key.replace(/\[[^[\]]*\]|[^[]+/g, (part) =>
    part.startsWith('[') ? part : part.replace(/[-_]/g, '').toLowerCase(),
  );
}

/** The index of a source whose names never change, which rules out environment variables. */
export function indexFor(source: Source): SourceIndex {
  let index = indexes.get(source);
  if (index) return index;
  index = { names: new Map(), lists: new Map(), listNames: new Map() };
  for (const name of source.names()) {
    addSpelling(index.names, name);
    for (const item of name.matchAll(/\[(\d+)\]/g))
      append(index.lists, name.slice(0, item.index), +item[1]!);
  }
  for (const list of index.lists.keys()) addSpelling(index.listNames, list);
  indexes.set(source, index);
  return index;
}

function addSpelling(names: Map<string, string>, name: string): void {
  const spelling = uniform(name);
  if (!names.has(spelling)) names.set(spelling, name);
}
