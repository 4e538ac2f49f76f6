import { displayPath } from '../errors/site.js';
import { configSource, type ConfigEntry, type ConfigSource, type Environment } from '../index.js';
import { resolveFrom } from '../support/host.js';
import { loadSyntaxParser } from '../support/syntax-tree.js';
import { Documents, type Parsed } from './documents.js';
import { entriesFor, propertyFilesFor, type Settings } from './entries.js';

const MOST_KEPT = 32;

/** A source that reads its files at each start, and gives the same entries while they mean the same. */
export function sourceFor(
  paths: readonly (string | URL)[],
  declaredIn: string | undefined,
  origin: string,
  settings: Settings,
): ConfigSource {
  const parsed: Parsed = new Map();
  const kept: { documents: Documents; entries: ConfigEntry[] }[] = [];
  return configSource(async ({ environment }) => {
    await loadSyntaxParser();
    const documents = new Documents(parsed, environment);
    const files = paths.map((path) =>
      resolveFrom(
        declaredIn,
        typeof path === 'string' ? environment.resolvePlaceholders(path) : path,
      ),
    );
    for (const file of files) await documents.read(file, origin);
    const found = kept.find((other) => areAlike(other.documents, documents));
    if (found) return found.entries;
    // The beans are a source of their own, so that they see the property files.
    const entries = [
      ...propertyFilesFor(documents, displayPath(files[0]!)),
      beansOf(documents, settings),
    ];
    keep(kept, { documents, entries });
    return entries;
  });
}

function beansOf(documents: Documents, settings: Settings): ConfigSource {
  const kept: { filled: Map<string, string>; entries: ConfigEntry[] }[] = [];
  return configSource(({ environment }) => {
    const found = kept.find(({ filled }) =>
      [...filled].every(([text, value]) => fillsAs(environment, text, value)),
    );
    if (found) return found.entries;
    const filled = new Map<string, string>();
    const entries = entriesFor(documents, settings, (text) =>
      filled.set(text, environment.resolvePlaceholders(text)).get(text)!,
    );
    keep(kept, { filled, entries });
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

function areAlike(a: Documents, b: Documents): boolean {
  const same = (first: readonly unknown[], second: readonly unknown[]): boolean =>
    first.length === second.length && first.every((entry, index) => entry === second[index]);
  return (
    same(a.active, b.active) &&
    same(a.inactive, b.inactive) &&
    JSON.stringify(a.propertyFiles) === JSON.stringify(b.propertyFiles)
  );
}

function keep<T>(kept: T[], entry: T): void {
  if (kept.unshift(entry) > MOST_KEPT) kept.pop();
}
