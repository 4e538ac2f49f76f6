import type { StandardEnvironment } from '../../container/environment/standard-environment.js';
import { displayPath } from '../../support/errors/site.js';
import {
  configSource,
  type ConfigEntry,
  type ConfigSource,
  type Environment,
} from '../../index.js';
import { loadSyntaxParser } from '../../support/syntax-tree.js';
import { Classes } from './classes.js';
import { Documents, type Parsed } from './documents.js';
import type { Element } from './element.js';
import { entriesFor, type Settings } from './entries.js';
import { givenFiles, Locations } from './locations.js';
import { locatedIn, propsAt, type Prop } from './property-lists.js';
import { contributionsOf, propertySourcesFor } from './property-sources.js';

/** The result of reading the XML files at one context start, compared to decide on reusing cached entries. */
interface Reading {
  readonly elements: readonly Element[];
  /** The other inputs that affect the entries, serialized for comparison. */
  readonly summary: string;
}

const MAX_KEPT = 32;

/** A config source that rereads its XML files at each context start, and reuses its entries if nothing changed. */
export function sourceFor(
  paths: readonly (string | URL)[],
  declaredIn: string | undefined,
  origin: string,
  settings: Settings,
): ConfigSource {
  const parsed: Parsed = new Map();
  const kept: (Reading & { entries: ConfigEntry[] })[] = [];
  return configSource(async (given) => {
    const environment = given.environment as StandardEnvironment;
    await loadSyntaxParser();
    const documents = new Documents(parsed, environment, new Classes(settings.classes));
    const files: string[] = [];
    for (const path of paths)
      files.push(...(await givenFiles(path, declaredIn, origin, environment)));
    for (const file of files) await documents.read(file, origin);
    const { active, inactive, configurers, origins } = documents;
    const contributions = await contributionsOf(documents, new Locations(environment, origins));
    const reading: Reading = {
      elements: [...active, ...inactive, ...configurers],
      summary: JSON.stringify(
        [active.length, inactive.length, [...origins], contributions],
        (key, value: unknown) => (key === 'parent' || key === 'children' ? undefined : value),
      ),
    };
    const found = kept.find((other) => areAlike(other, reading));
    if (found) return found.entries;
    // The beans are a separate, later config source, so that their placeholders can use the property files.
    const entries = [
      ...propertySourcesFor(contributions, displayPath(files[0]!)),
      beansOf(documents, settings),
    ];
    keep(kept, { ...reading, entries });
    return entries;
  });
}

function beansOf(documents: Documents, settings: Settings): ConfigSource {
  const kept: { filled: Map<string, string>; summary: string; entries: ConfigEntry[] }[] = [];
  const located = locatedIn(documents.active);
  return configSource(async (given) => {
    const environment = given.environment as StandardEnvironment;
    const locations = new Locations(environment, documents.origins);
    const loadedProperties = new Map<Element, Prop[]>();
    for (const element of located) loadedProperties.set(element, await propsAt(element, locations));
    const roots = environment.resourceRoots;
    const summary = JSON.stringify([roots, ...loadedProperties.values()]);
    const found = kept.find(
      (other) =>
        other.summary === summary &&
        [...other.filled].every(([text, value]) => fillsAs(environment, text, value)),
    );
    if (found) return found.entries;
    const filled = new Map<string, string>();
    const resolve = (text: string): string =>
      filled.set(text, environment.resolvePlaceholders(text)).get(text)!;
    const entries = entriesFor(documents, settings, { resolve, roots, loadedProperties });
    keep(kept, { filled, summary, entries });
    return entries;
  });
}

// A placeholder that fails here fails again when the beans are declared, with its file and line.
function fillsAs(environment: Environment, text: string, value: string): boolean {
  try {
    return environment.resolvePlaceholders(text) === value;
  } catch {
    return false;
  }
}

function areAlike(a: Reading, b: Reading): boolean {
  return (
    a.summary === b.summary &&
    a.elements.length === b.elements.length &&
    a.elements.every((element, index) => element === b.elements[index])
  );
}

function keep<T>(kept: T[], entry: T): void {
  if (kept.unshift(entry) > MAX_KEPT) kept.pop();
}
