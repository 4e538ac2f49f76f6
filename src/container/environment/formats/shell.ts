// Rewrites shell expansions in `.env` values, such as `$NAME` and `${NAME:-default}`, to text or placeholders.
import type { Environment } from '../../definition/environment.js';
import type { Source } from '../source.js';

/** An environment that exposes its property sources. */
export type Variables = Environment & { sources(): readonly Source[] };

const MAX_DEPTH = 64;
// Without a colon, only a name in capitals is taken for a variable: `${max-size}` is a key.
// `$_` is never expanded, as every shell sets it from its last command.
const FORM = /\\\$\{?|\$((?!_\b)[A-Za-z_]\w*)|\$\{(?:([\w.]+):([-+?])|([A-Z_][A-Z\d_]*)([-+?]))/;

const AMOUNT = /^\d*\.?\d+(:\d\d|[a-z%]*)$/i;

/** Wraps a `.env` source to expand its values in `environment`. `expands` tells which names need that. */
export function withShellForms(
  source: Source,
  expands: (name: string) => boolean,
  environment: Variables,
): Source {
  const open = new Set<string>();
  // Expanded values, cached for one look-up only, as the variables may change.
  const known = new Map<string, string>();

  function valueOf(name: string): string | undefined {
    try {
      return environment.getProperty(name);
    } catch {
      // Leave a placeholder: expanding it later reports the error, along with the key that referred to it.
      return `\${${name}}`;
    }
  }

  function rewrite(text: string, owner: string, depth: number): string {
    if (depth > MAX_DEPTH) return text;
    let result = '';
    let rest = text;
    for (let match; (match = FORM.exec(rest));) {
      const [found, bare] = match;
      const name = match[2] ?? match[4];
      result += rest.slice(0, match.index);
      rest = rest.slice(match.index + found.length);
      if (bare !== undefined) {
        // An unset `$word` is more often part of a password than a variable.
        const isSet = bare !== owner && environment.sources().some((other) => has(other, bare));
        result += isSet ? `\${${bare}}` : found;
        continue;
      }
      if (name === undefined) {
        result += found === '\\$' ? '$' : found;
        continue;
      }
      const end = closerIn(rest);
      if (end < 0) return result + found + rest;
      const word = rest.slice(0, end);
      // Shell variables have no dots, so `${retry.max:-1}` is a placeholder whose default is -1.
      const isSigned = name.includes('.') && match[3] !== '?' && AMOUNT.test(word);
      const isKey =
        match[5] === '-' && environment.containsProperty(`${name}-${word.split(':')[0]}`);
      if (isSigned || isKey) {
        result += found;
        continue;
      }
      rest = rest.slice(end + 1);
      const operator = match[3] ?? match[5];
      const value = valueOf(name);
      if (operator === '+') result += value ? rewrite(word, owner, depth + 1) : '';
      else if (!value && operator === '-') result += rewrite(word, owner, depth + 1);
      else result += value && name === owner ? value.replaceAll('${', '\\${') : `\${${name}}`;
    }
    return result + rest;
  }

  function get(name: string): string | undefined {
    const text = source.get(name);
    if (text === undefined || !expands(name)) return text;
    // In `PORT=${PORT:-80}`, the inner PORT is looked up in the other sources.
    if (open.has(name)) return undefined;
    if (known.has(name)) return known.get(name);
    open.add(name);
    try {
      const result = rewrite(text, name, open.size);
      known.set(name, result);
      return result;
    } finally {
      open.delete(name);
      if (open.size === 0) known.clear();
    }
  }

  return { ...source, get };
}

function has(source: Source, name: string): boolean {
  for (const other of source.names()) if (other === name) return true;
  return false;
}

function closerIn(text: string): number {
  for (let index = 0, depth = 0; index < text.length; index++) {
    if (text[index] === '{') depth++;
    else if (text[index] === '}' && depth-- === 0) return index;
  }
  return -1;
}
