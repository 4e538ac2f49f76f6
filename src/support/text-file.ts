import { BeanError } from './errors/bean-error.js';
import { displayPath } from './errors/site.js';
import { builtin } from './host.js';

/** Latin-1 as editors write it, with € and curly quotes. */
export const LATIN_1 = 'windows-1252';

const MAX_BYTES = 1024 * 1024;
// Any bytes decode as Latin-1, so look for mojibake: a long non-ASCII run is another script, and Ã¤ or â€ is UTF-8.
const NOT_LATIN_1 = /\P{ASCII}{5}|[ÂÃ][\xa0-\xbf]|â€/u;

/** An `INVALID_FILE` error. `cause` must not quote the file, which may hold secrets. */
export function fileError(path: string, line: number | undefined, cause: string): BeanError {
  const place = displayPath(path) + (line === undefined ? '' : `:${line}`);
  return new BeanError('INVALID_FILE', `Cannot read ${place}: ${cause}`);
}

/** The line, counted from 1, that holds an offset of a text. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

/** The content of a file of at most 1 MiB, or `undefined` if there is no such file. */
export function readBytes(path: string): Buffer | undefined {
  const fs = builtin('fs');
  let stats;
  try {
    stats = fs.statSync(path, { throwIfNoEntry: false });
    if (!stats) return undefined;
    if (stats.isFile() && stats.size <= MAX_BYTES) return fs.readFileSync(path);
  } catch (error) {
    const { code } = error as { code?: string };
    if (code === 'ENOTDIR' || code === 'ENAMETOOLONG') return undefined;
    throw fileError(path, undefined, `the system says ${code}. Check its path and permissions.`);
  }
  const cause = stats.isFile()
    ? 'it is larger than 1 MiB, which is the limit. Split it.'
    : 'it is a folder or a device. Name a file.';
  throw fileError(path, undefined, cause);
}

/** Decodes a UTF-8 or UTF-16 file, with `\n` line ends. Invalid UTF-8 falls back to the `legacy` encoding, if given. */
export function decode(bytes: Uint8Array, path: string, legacy?: string): string {
  const { TextDecoder } = builtin('util');
  const marked = markedEncoding(bytes);
  const encoding = marked ?? 'utf-8';
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    if (marked || !legacy) {
      const lossy = tidy(new TextDecoder(encoding).decode(bytes));
      const line = lineAt(lossy, lossy.indexOf('\uFFFD'));
      throw fileError(path, line, `it is not valid ${encoding.toUpperCase()}. Save it as UTF-8.`);
    }
    // Without `stream`, some versions of Node read the € and quotes of Windows-1252 as control codes.
    text = tidy(new TextDecoder(legacy).decode(bytes, { stream: true }));
    const odd = legacy === LATIN_1 ? text.search(NOT_LATIN_1) : -1;
    if (odd >= 0) {
      const cause = 'it mixes encodings, or is neither UTF-8 nor Latin-1. Save it as UTF-8.';
      throw fileError(path, lineAt(text, odd), cause);
    }
  }
  text = tidy(text);
  if (!text.includes('\0')) return text;
  const line = lineAt(text, text.indexOf('\0'));
  throw fileError(path, line, 'it has zero bytes, so it is binary or UTF-32. Save it as UTF-8.');
}

function markedEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be';
  return undefined;
}

// Files that were joined have a byte-order mark at the start of each part. DOS tools end with Ctrl-Z.
function tidy(text: string): string {
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.replace(/\r\r?\n|\r/g, '\n').replace(/^\uFEFF+/gm, '');
}
