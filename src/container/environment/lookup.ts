// Looks up a property across the sources, with relaxed spellings and indexed lists, and resolves `@Value` text.
import { BeanError } from '../../support/errors/bean-error.js';
import { convert } from './convert.js';
import { Expansion, keysIn, type RawProperties } from './placeholders.js';
import { hasList, indexFor, nameIn, normalizeKey, variableNames, type Source } from './source.js';

/** Where a key is set. */
export interface Found {
  readonly source: Source;
  readonly name: string;
}

type Lookup = RawProperties & { sources(): readonly Source[] };

// As in Spring Boot, only a canonical key (lower case with dashes) also matches its other spellings.
const CANONICAL = /^[a-z\d][a-z\d-]*(\.[a-z\d][a-z\d-]*|\[[^[\]]*\])*$/;

/** The first source that has a key, as it is written or in another spelling. */
export function findKey(sources: readonly Source[], key: string): Found | undefined {
  const index = key.includes('[') ? key.search(/\[\d+\]/) : -1;
  const list = index > 0 ? key.slice(0, index) : undefined;
  for (const source of sources) {
    const name = nameIn(source, key);
    if (name !== undefined) return { source, name };
    if (!source.variables && CANONICAL.test(key)) {
      const other = indexFor(source).names.get(normalizeKey(key));
      // `maxSize: ${max-size}` means the key of a lower source, and not itself.
      if (standsFor(other, key, sources) && !keysIn(source.get(other)!).includes(key))
        return { source, name: other };
      if (list !== undefined && otherListName(source, list, sources) !== undefined) break;
    }
    if (list !== undefined && hasList(source, list)) break;
  }
  return undefined;
}

/** Whether the spelling `other` matches `key`. If its words differ (`15` for `1-5`), only if `key` is not set. */
function standsFor(
  other: string | undefined,
  key: string,
  sources: readonly Source[],
): other is string {
  if (other === undefined) return false;
  if (wordsOf(other) === wordsOf(key)) return true;
  return !sources.some((source) => nameIn(source, key) !== undefined || hasList(source, key));
}

function wordsOf(key: string): string {
  return (key.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+/g) ?? []).join().toLowerCase();
}

function otherListName(
  source: Source,
  list: string,
  sources: readonly Source[],
): string | undefined {
  const { names, listNames } = indexFor(source);
  const other = listNames.get(normalizeKey(list)) ?? names.get(normalizeKey(list));
  return standsFor(other, list, sources) ? other : undefined;
}

/** The value that `@Value(text)` injects into a field or parameter of the given type. */
export function injectedValue(properties: Lookup, text: string, type: unknown): unknown {
  const listed = (type as { name?: string } | undefined)?.name === 'Array';
  return (
    (listed ? itemsOf(properties, text) : undefined) ??
    convert(new Expansion(properties).expand(text), type, () => subject(properties, text))
  );
}

// The items (`key[0]`, `key[1]`, …) of the list that a lone placeholder names. None for comma-separated text.
function itemsOf(properties: Lookup, text: string): string[] | undefined {
  for (const key of new Expansion(properties).choices(text)) {
    const found = findList(properties.sources(), key);
    if (!found) continue;
    const { source, name: list } = found;
    const positions = new Set(positionsIn(source, list));
    if (positions.size === 0) return undefined;
    return Array.from({ length: positions.size }, (_, index) => {
      const item = `${list}[${index}]`;
      const name = nameIn(source, item);
      if (name !== undefined) return new Expansion(properties).expandValue(item, source.get(name)!);
      const cause = positions.has(index)
        ? `has keys under item ${index}, where one value is expected. Bind it with @ConfigurationProperties`
        : `has no item ${index}. Number the items from 0, without gaps`;
      const where = originOfList(found, positions);
      throw new BeanError('INVALID_PROPERTY', `The property "${list}"${where} ${cause}.`);
    });
  }
  return undefined;
}

function findList(sources: readonly Source[], key: string): Found | undefined {
  // A nested list must come from the same source as its outer list.
  const outer = /^.+?(?=\[\d+\])/.exec(key)?.[0];
  for (const source of sources) {
    if (nameIn(source, key) !== undefined || positionsIn(source, key).length > 0)
      return { source, name: key };
    if (outer !== undefined && hasList(source, outer)) return undefined;
    if (source.variables || !CANONICAL.test(key)) continue;
    const name = otherListName(source, key, sources);
    if (name !== undefined) return { source, name };
  }
  return undefined;
}

function positionsIn(source: Source, list: string): readonly number[] {
  if (!source.variables) return indexFor(source).lists.get(list) ?? [];
  const stems = variableNames(list);
  return [...source.names()].flatMap((name) => {
    const [, stem, digits, bracketed] = /^(.+)(?:_(0|[1-9]\d*)|\[(\d+)\])$/.exec(name) ?? [];
    return (digits ? stems.includes(stem!) : stem === list) ? +(digits ?? bracketed!) : [];
  });
}

function originOfList({ source, name: list }: Found, positions: Iterable<number>): string {
  for (const position of positions) {
    const name = nameIn(source, `${list}[${position}]`);
    if (name !== undefined) return ` (${source.originOf(name)})`;
  }
  return '';
}

function subject(properties: Lookup, text: string): string {
  const keys = keysIn(text).map((key) => {
    const found = findKey(properties.sources(), key);
    const origin = found?.source.originOf(found.name) ?? 'properties';
    return origin === 'properties' ? `"${key}"` : `"${key}" (${origin})`;
  });
  return keys.length > 0 ? `The value of ${keys.join(' and ')}` : 'The text of @Value';
}

/** Whether literal text is exactly the key of a property, so that its `${}` may have been forgotten. */
export function isBareKey(sources: readonly Source[], text: string): boolean {
  // Environment variables are left out, so that the outcome does not depend on the machine.
  const source = sources.find((next) => !next.variables && next.get(text) !== undefined);
  return source !== undefined && source.get(text) !== text;
}
