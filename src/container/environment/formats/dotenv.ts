import type { FileEntry } from '../../../support/properties-format.js';
import { decode, fileError } from '../../../support/text-file.js';

const BLANK = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /[^\S\n]*(?:export[ \t]+)?([\w.[\]-]+)(?:[^\S\n]*=|:(?=\s|$))[^\S\n]*/y;
// As in dotenv, a quoted value may contain its own quote mark if that is escaped, or if it is one line with no #.
const QUOTED = /(["'`])(?:(?:\\\1|(?!\1)[^])*|[^#\n]*)\1(?=[^\S\n]*(?:#|\n|$))/y;
const VALUE = /"[^"]*"|'[^']*'|`[^`]*`|(?!["'`])[^\n]*/y;

/** Parses a `.env` file. Node's parser and dotenv are not used, as they silently skip a malformed line. */
export function parseDotenv(bytes: Uint8Array, path: string): FileEntry[] {
  const text = decode(bytes, path);
  const entries: FileEntry[] = [];
  let position = 0;
  let line = 1;

  function take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    position += match?.[0].length ?? 0;
    line += (match?.[0].split('\n').length ?? 1) - 1;
    return match;
  }

  while (position < text.length) {
    if (take(BLANK)) continue;
    const start = line;
    const key = take(NAME)?.[1];
    if (!key) throw fileError(path, start, 'the line is not NAME=value. Start a comment with #.');
    const written = (take(QUOTED) ?? take(VALUE))?.[0];
    if (written === undefined || !take(BLANK)) {
      const cause = written ? 'text follows the closing quote' : 'a quote is not closed';
      throw fileError(
        path,
        start,
        `${cause}. Put the value in quotes of a kind that it does not hold.`,
      );
    }
    const quoted = /^["'`]/.test(written);
    // A # starts a comment only at the start or after a space. Parsers disagree, and this never truncates a password.
    const value = quoted ? unquote(written) : written.split(/(?:^|\s)#/, 1)[0]!.trim();
    entries.push({ key, value, line: start, expands: written[0] !== "'" && value.includes('$') });
  }
  return entries;
}

function unquote(written: string): string {
  const value = written.slice(1, -1);
  if (written[0] === '"') return value.replaceAll('\\n', '\n').replaceAll('\\r', '\r');
  return written[0] === "'" ? value.replaceAll('${', '\\${') : value;
}
