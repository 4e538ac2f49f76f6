// Chooses the parser for a property file by its name, and caches the parsed documents.
import { displayPath } from '../../../support/errors/site.js';
import { parsePropertyDocuments, type FileEntry } from '../../../support/properties-format.js';
import { fileError, readBytes } from '../../../support/text-file.js';
import { directivesOf, type Directives } from '../documents.js';
import type { Source } from '../source.js';
import { parseDotenv } from './dotenv.js';
import { withShellForms, type Variables } from './shell.js';

/** One document of a property file. YAML and `.properties` files may hold several. */
export interface Document extends Directives {
  /** The document's properties. Those of a `.env` file depend on the environment that reads them. */
  readonly sourceFor: (environment: Variables) => Source;
}

/** Gives the entries of each document of a file. */
export type Parser = (bytes: Uint8Array, path: string) => Promise<FileEntry[][]>;

const DOTENV: Parser = (bytes, path) => Promise.resolve([parseDotenv(bytes, path)]);
// A new format also goes in `PROPERTY_EXTENSION`, by which watch mode and XML recognise property files.
const PARSERS: readonly (readonly [RegExp, Parser])[] = [
  [/\.properties$/i, parsePropertyDocuments],
  [/\.ya?ml$/i, async (bytes, path) => (await import('./yaml.js')).parseYaml(bytes, path)],
  [/\.jsonc?$/i, async (bytes, path) => (await import('./json.js')).parseJson(bytes, path)],
  [/\.env$|\/\.env\.[^/]+$/i, DOTENV],
];

const MAX_CACHED = 256;
const cache = new Map<string, { bytes: Buffer; parser: Parser; documents: Document[] }>();

/** Whether a file's format is known, from its name or from an `extension` hint such as `.yaml`. */
export function hasParser(path: string, extension = ''): boolean {
  return PARSERS.some(([pattern]) => pattern.test(path + extension));
}

/** The parser for a file, chosen by the `extension` hint if there is one, or else by the file's name. */
export function parserFor(path: string, extension = ''): Parser {
  const parser = PARSERS.find(([pattern]) => pattern.test(path + extension))?.[1];
  if (parser) return parser;
  const cause =
    'its format is unknown. End its name in .properties, .yaml, .yml, .json, .jsonc or .env.';
  throw fileError(path, undefined, cause);
}

/** The documents of a file, if it exists. */
export async function load(path: string, parser: Parser): Promise<Document[] | undefined> {
  const bytes = readBytes(path);
  if (!bytes) return undefined;
  const known = cache.get(path);
  // The bytes are compared because two quick writes of one size can have the same modification time.
  if (known?.parser === parser && known.bytes.equals(bytes)) return known.documents;
  const documents = (await parser(bytes, path)).map((entries): Document => {
    const byKey = new Map(entries.map((entry) => [entry.key, entry]));
    const source: Source = {
      variables: parser === DOTENV,
      get: (name) => byKey.get(name)?.value,
      names: () => byKey.keys(),
      originOf: (name) => `${displayPath(path)}:${byKey.get(name)?.line}`,
    };
    const expands = (name: string): boolean => byKey.get(name)?.expands === true;
    const isPlain = !entries.some((entry) => entry.expands);
    return {
      ...directivesOf(entries, path),
      sourceFor: (environment) => (isPlain ? source : withShellForms(source, expands, environment)),
    };
  });
  if (cache.size >= MAX_CACHED) cache.delete(cache.keys().next().value!);
  cache.set(path, { bytes, parser, documents });
  return documents;
}
