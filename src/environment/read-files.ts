import type { BeanError } from '../errors/bean-error.js';
import { errorFrom, type Row } from '../errors/problem.js';
import { displayPath } from '../errors/site.js';
import { didYouMean } from '../errors/suggest.js';
import { builtin, resolveFrom } from '../support/host.js';
import { parseProperties, type FileEntry } from '../support/properties-format.js';
import { fileError, readBytes } from '../support/text-file.js';
import type { Environment } from '../definition/environment.js';
import { parseDotenv } from './formats/dotenv.js';
import type { PropertyFiles } from '../definition/property-files.js';
import type { Source } from './source.js';

/** Takes one document of a file. `rank` is 0 for a plain file, and counts the active profiles from 1. */
export type AddSource = (source: Source, rank: number) => void;

type Parser = (bytes: Uint8Array, path: string) => Promise<FileEntry[][]>;

const DOTENV: Parser = (bytes, path) => Promise.resolve([parseDotenv(bytes, path)]);
const PARSERS: readonly (readonly [RegExp, Parser])[] = [
  [/\.properties$/i, async (bytes, path) => [await parseProperties(bytes, path)]],
  [/\.ya?ml$/i, async (bytes, path) => (await import('./formats/yaml.js')).parseYaml(bytes, path)],
  [/\.jsonc?$/i, async (bytes, path) => (await import('./formats/json.js')).parseJson(bytes, path)],
  [/\.env$|\/\.env\.[^/]+$/i, DOTENV],
];

const ON_PROFILE = ['beanbed.on-profile', 'spring.config.activate.on-profile'];
const MOST_CACHED = 256;
const cache = new Map<string, { bytes: Buffer; sources: Source[] }>();

/** Reads files and their profile companions in order, so that a path can use what came before it. */
export async function readFiles(
  files: PropertyFiles,
  environment: Environment,
  add: AddSource,
): Promise<void> {
  const { activeProfiles } = environment;
  const profiles = activeProfiles.length > 0 ? activeProfiles : ['default'];
  for (const given of files.paths) {
    const written = String(given).replace(/^optional:/, '');
    const optional = files.optional || written !== String(given);
    const path = locate(written, optional, files, environment);
    if (path === undefined) continue;
    const parser = PARSERS.find(([pattern]) => pattern.test(path))?.[1];
    if (!parser) {
      const cause =
        'its format is unknown. End its name in .properties, .yaml, .yml, .json, .jsonc or .env.';
      throw fileError(path, undefined, cause);
    }
    for (const [rank, file] of [path, ...profiles.map((name) => companion(path, name))].entries()) {
      const sources = file === undefined ? undefined : await load(file, parser);
      if (!sources && rank === 0 && !optional) throw notFound(path, files);
      for (const source of sources ?? []) if (applies(source, environment)) add(source, rank);
    }
  }
}

function locate(
  written: string,
  optional: boolean,
  files: PropertyFiles,
  environment: Environment,
): string | undefined {
  try {
    const path = environment.resolvePlaceholders(written);
    const scheme = /^(?!file:\/)([a-z][a-z\d+.-]+):/i.exec(path)?.[1];
    if (scheme === undefined) return resolveFrom(files.declaredIn, path);
    throw errorFrom({
      code: 'INVALID_FILE',
      headline: `A property file's path starts with "${scheme}:". Give a plain path or an absolute file: URL.`,
    });
  } catch (error) {
    const { code, message } = error as BeanError;
    if (optional && code === 'MISSING_PROPERTY') return undefined;
    const known = (error as Error).name === 'BeanError';
    throw errorFrom({
      code: known ? code : 'INVALID_FILE',
      headline: message,
      rows: [namedBy(files)],
    });
  }
}

function companion(path: string, profile: string): string | undefined {
  // Such a name could lead out of the file's folder, or is not a file name everywhere.
  if (/[/\\:*?"<>\p{Cc}]/u.test(profile)) return undefined;
  if (path.endsWith('/.env.local')) return `${path.slice(0, -'local'.length)}${profile}.local`;
  if (/\/\.env(\.(?!(properties|ya?ml|jsonc?)$)[^/]+)?$/.test(path)) return `${path}.${profile}`;
  const dot = path.lastIndexOf('.');
  return `${path.slice(0, dot)}-${profile}${path.slice(dot)}`;
}

// The bytes are compared because two quick writes of one size can have the same modification time.
async function load(path: string, parser: Parser): Promise<Source[] | undefined> {
  const bytes = readBytes(path);
  if (!bytes) return undefined;
  const known = cache.get(path);
  if (known?.bytes.equals(bytes)) return known.sources;
  const sources = (await parser(bytes, path)).map((entries): Source => {
    const byKey = new Map(entries.map((entry) => [entry.key, entry]));
    return {
      variables: parser === DOTENV,
      get: (name) => byKey.get(name)?.value,
      names: () => byKey.keys(),
      originOf: (name) => `${displayPath(path)}:${byKey.get(name)?.line}`,
    };
  });
  if (cache.size >= MOST_CACHED) cache.delete(cache.keys().next().value!);
  cache.set(path, { bytes, sources });
  return sources;
}

function applies(source: Source, environment: Environment): boolean {
  const key = ON_PROFILE.find((name) => source.get(name) !== undefined);
  try {
    return key === undefined || environment.matchesProfiles(...source.get(key)!.split(','));
  } catch (error) {
    const { code, message } = error as BeanError;
    throw errorFrom({
      code,
      headline: message,
      rows: [{ label: 'set in', text: source.originOf(key!) }],
    });
  }
}

function namedBy({ site }: PropertyFiles): Row {
  return { label: 'named by', text: site ? '@PropertySource' : 'propertyFiles', site };
}

function notFound(path: string, files: PropertyFiles): BeanError {
  const { basename, dirname } = builtin('path');
  let neighbours: string[];
  try {
    neighbours = builtin('fs').readdirSync(dirname(path));
  } catch {
    neighbours = [];
  }
  const base = files.declaredIn ? 'the declaring file' : 'the working directory';
  return errorFrom({
    code: 'MISSING_FILE',
    headline: `There is no property file ${displayPath(path)}.${didYouMean(basename(path), neighbours)}`,
    rows: [namedBy(files)],
    advice: `Correct the path, which is relative to ${base}, or start it with "optional:".`,
  });
}
