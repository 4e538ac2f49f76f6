import { append } from '../../support/values.js';

interface Source {
  names(): Iterable<string>;
}

/** The names of a source, arranged so that no question has to go through them all. */
class SourceIndex {
  #names: Map<string, string> | undefined;
  #lists: Map<string, number[]> | undefined;
  #listNames: Map<string, string> | undefined;

  constructor(private readonly source: Source) {}

  /** The first name for each uniform spelling. */
  get names(): ReadonlyMap<string, string> {
    return (this.#names ??= bySpelling(this.source.names()));
  }

  /** The positions that each list has keys for. */
  get lists(): ReadonlyMap<string, readonly number[]> {
    return (this.#lists ??= listsIn(this.source.names()));
  }

  /** The first list for each uniform spelling. */
  get listNames(): ReadonlyMap<string, string> {
    return (this.#listNames ??= bySpelling(this.lists.keys()));
  }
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
  if (!index) indexes.set(source, (index = new SourceIndex(source)));
  return index;
}

function listsIn(names: Iterable<string>): Map<string, number[]> {
  const lists = new Map<string, number[]>();
  const position = /\[(\d+)\]/g;
  for (const name of names) {
    for (let item; (item = position.exec(name));)
      append(lists, name.slice(0, item.index), +item[1]!);
  }
  return lists;
}

function bySpelling(names: Iterable<string>): Map<string, string> {
  const spellings = new Map<string, string>();
  for (const name of names) {
    const spelling = uniform(name);
    if (!spellings.has(spelling)) spellings.set(spelling, name);
  }
  return spellings;
}
