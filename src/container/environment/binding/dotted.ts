import { MAX_NESTING } from '../properties.js';
import { indexOf, relaxed, type Setting } from './settings.js';
import { fieldTarget, isMap, namesOf, typeOf, type Target } from './target.js';

/**
 * Keeps a map's dotted keys whole, instead of nesting them, when one key is a prefix of another (`com.shop` and
 * `com.shop.web`), when the map's values are not objects, or when the map is known to have such a dotted key.
 */
export function withDottedKeys(settings: Setting[], target: Target): Setting[] {
  const entry = typeOf(fieldTarget(target, ''))?.name;
  if (entry === 'Object' || target.json?.properties) return settings;
  const known = new Set(namesOf(target));
  const paths = new Map<Setting, string[]>();
  for (const setting of settings) {
    if (setting.words) continue;
    const end = setting.rest.findIndex(
      (part, index) => index > 0 && indexOf({ ...setting, rest: [part] }) !== undefined,
    );
    const path = setting.rest
      .slice(0, end < 0 ? undefined : end)
      .map((part) => (part.startsWith('[') ? part.slice(1, -1) : part));
    if (isMap(target) || !isField(path[0]!)) paths.set(setting, path);
  }
  const flat =
    entry !== undefined ||
    [...paths.values()].some((path) => path.length > 1 && known.has(path.join('.'))) ||
    overlaps(paths);
  if (!flat) return settings;
  return settings.map((setting) => {
    const path = paths.get(setting);
    if (!path || path.length === 1) return setting;
    return { ...setting, rest: [`[${path.join('.')}]`, ...setting.rest.slice(path.length)] };
  });

  function isField(name: string): boolean {
    return [...known].some((field) => relaxed(field) === relaxed(name));
  }
}

function overlaps(paths: Map<Setting, string[]>): boolean {
  const ends = new Map<string, Setting>();
  for (const [setting, path] of paths) {
    const key = path.join('\n');
    if (!ends.has(key)) ends.set(key, setting);
  }
  return [...paths].some(([{ source }, path]) =>
    path.slice(0, MAX_NESTING).some((_, length) => {
      const shorter = length > 0 ? ends.get(path.slice(0, length).join('\n')) : undefined;
      // `key:` alone in another file is an empty section, not an entry.
      return shorter && (shorter.source === source || shorter.source.get(shorter.name) !== '');
    }),
  );
}
