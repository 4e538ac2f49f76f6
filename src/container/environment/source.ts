import { append } from '../../support/values.js';

/** A property source, such as a file, the `properties` option or the environment variables. */
export interface Source {
  /** Whether its names are those of environment variables, such as `SHOP_CURRENCY`. */
  readonly variables: boolean;
  /** The text under exactly this name. */
  get(name: string): string | undefined;
  names(): Iterable<string>;
  /** Where a name is set, for messages. */
  originOf(name: string): string;
}

/** The `properties` option as a source. */
export function givenSource(values: ReadonlyMap<string, string>): Source {
  return {
    variables: false,
    get: (name) => values.get(name),
    names: () => values.keys(),
    originOf: () => 'properties',
  };
}

/** Environment variables as a source. */
export function variableSource(variables: Readonly<Record<string, string | undefined>>): Source {
  return {
    variables: true,
    get(name) {
      const value = variables[name];
      return typeof value === 'string' ? value : undefined;
    },
    names: () => Object.keys(variables).filter((name) => typeof variables[name] === 'string'),
    originOf: (name) => `the environment variable ${name}`,
  };
}

/** The name under which a source has a key, if it does. */
export function nameIn(source: Source, key: string): string | undefined {
  if (source.get(key) !== undefined) return key;
  if (!source.variables) return undefined;
  return variableNames(key).find((name) => source.get(name) !== undefined);
}

/** The names of the environment variables that can set a key, highest precedence first. */
export function variableNames(key: string): string[] {
  const spellings = new Set([
    key,
    key.replace(/([a-z\d])([A-Z])/g, '$1_$2'),
    key.replaceAll('-', ''),
  ]);
  return Array.from(spellings, (spelling) =>
    spelling.replace(/[.[-]/g, '_').replaceAll(']', '').toUpperCase(),
  );
}

/** Whether a source sets a list, and so hides the items that later sources have for it. */
export function hasList(source: Source, key: string): boolean {
  if ((nameIn(source, key) ?? nameIn(source, `${key}[0]`)) !== undefined) return true;
  return !source.variables && !!indexFor(source).lists.get(key)?.includes(0);
}

/** Lazy indexes of a source's property names, so that a look-up need not scan them all. */
class SourceIndex {
  #names: Map<string, string> | undefined;
  #lists: Map<string, number[]> | undefined;
  #listNames: Map<string, string> | undefined;

  constructor(private readonly source: Source) {}

  /** The first property name for each normalised spelling (see `normalizeKey`). */
  get names(): ReadonlyMap<string, string> {
    return (this.#names ??= bySpelling(this.source.names()));
  }

  /** The item indexes that are set, by the name of the list. */
  get lists(): ReadonlyMap<string, readonly number[]> {
    return (this.#lists ??= listsIn(this.source.names()));
  }

  /** The first list name for each normalised spelling. */
  get listNames(): ReadonlyMap<string, string> {
    return (this.#listNames ??= bySpelling(this.lists.keys()));
  }
}

const indexes = new WeakMap<Source, SourceIndex>();

/** Normalises a key: lower case, without dashes or underscores. Text in brackets stays as it is written. */
export function normalizeKey(key: string): string {
  return key.replace(/\[[^[\]]*\]|[^[]+/g, (part) =>
    part.startsWith('[') ? part : part.replace(/[-_]/g, '').toLowerCase(),
  );
}

/** The cached index of a source. Its names must never change, so do not pass environment variables. */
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
    const spelling = normalizeKey(name);
    if (!spellings.has(spelling)) spellings.set(spelling, name);
  }
  return spellings;
}
