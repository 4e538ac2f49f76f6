import type { FileEntry } from '../../../support/properties-format.js';
import { fileError } from '../../../support/text-file.js';
import { MAX_NESTING } from '../properties.js';

/** A value of a YAML or JSON file. Scalars are kept as they were written. */
export interface Tree {
  readonly line: number;
  readonly value: string | null | Tree[] | Map<string, Tree>;
}

/** The error text for a file that nests too deeply. */
export const TOO_DEEP = `it nests deeper than ${MAX_NESTING} levels, which is the limit. Flatten it.`;

const MAX_VALUES = 100_000;
const MAX_CHARACTERS = 16_000_000;

/** The error text for a file that exceeds the size limits once its aliases are expanded. */
export const TOO_BIG = `it expands past ${MAX_VALUES} values or ${MAX_CHARACTERS} characters, which is the limit. Split it, or use fewer aliases.`;

/** Adds a key to a mapping, and throws if it is a duplicate. */
export function addKey(map: Map<string, Tree>, key: string, tree: Tree, path: string): void {
  const earlier = map.get(key);
  if (earlier)
    throw fileError(path, tree.line, `it repeats the key of line ${earlier.line}. Keep one.`);
  map.set(key, tree);
}

/** Flattens each document of a file into entries with keys such as `a.b[0]`. */
export function flattenTrees(documents: readonly Tree[], path: string): FileEntry[][] {
  let values = 0;
  let characters = 0;

  function add(entries: FileEntry[], key: string, { value, line }: Tree, depth: number): void {
    characters += key.length + (typeof value === 'string' ? value.length : 0);
    if (++values > MAX_VALUES || characters > MAX_CHARACTERS) throw fileError(path, line, TOO_BIG);
    if (depth > MAX_NESTING) throw fileError(path, line, TOO_DEEP);
    if (typeof value === 'string') {
      entries.push({ key, value, line });
    } else if (Array.isArray(value)) {
      value.forEach((item, index) => add(entries, `${key}[${index}]`, item, depth + 1));
      if (value.length === 0) entries.push({ key: `${key}[]`, value: '', line });
      if (value.every((item) => typeof item.value === 'string'))
        entries.push({ key, value: value.map((item) => item.value as string).join(','), line });
    } else {
      for (const [name, item] of value ?? []) {
        const joint = depth === 0 || name.startsWith('[') ? '' : '.';
        add(entries, key + joint + name, item, depth + 1);
      }
    }
  }

  return documents.map((document) => {
    const entries: FileEntry[] = [];
    if (document.value instanceof Map) add(entries, '', document, 0);
    else if (document.value)
      throw fileError(path, document.line, 'its top level has no keys. Write key: value pairs.');
    return entries;
  });
}
