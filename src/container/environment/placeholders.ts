import { BeanError } from '../../support/errors/bean-error.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { normalizeKey } from './source.js';

/** Where placeholders get their values. */
export interface RawProperties {
  raw(key: string): string | undefined;
  keys(): Iterable<string>;
}

const MAX_DEPTH = 64;
const MAX_PLACEHOLDERS = 10_000;
const MAX_LENGTH = 1_000_000;
// A text that is just one placeholder: the usual case, which can skip `matchBraces`.
const ONE_PLACEHOLDER = /^\$\{[^{}]*\}$/;
const REFERENCE = /^\$\{([a-z][\w-]*(\.[\w-]+)+|[A-Z]+(_[A-Z0-9]+)+)\}$/;

/** The keys of a text's placeholders, unexpanded. A key is cut short at a nested placeholder. */
export function keysIn(text: string): string[] {
  return Array.from(text.matchAll(/\$\{((?:\\:|[^:${}])+)/g), ([, key]) => unescaped(key!));
}

/** Fills in the `${key:default}` placeholders of one text. `\${` stands for `${`, and `\:` in a key for `:`. */
export class Expansion {
  private readonly trail: string[] = [];
  /** The raw value of each key in `trail`, the stack of keys that are being expanded. */
  private readonly texts: string[] = [];
  private placeholders = 0;

  constructor(private readonly properties: RawProperties) {}

  /** The value of a property, with its own placeholders filled in. */
  valueOf(key: string, depth = 0): string | undefined {
    const raw = this.properties.raw(key);
    if (raw === undefined) return undefined;
    if (this.trail.includes(key)) {
      const cycle = [...this.trail.slice(this.trail.indexOf(key)), key].join(' → ');
      throw new BeanError(
        'INVALID_PROPERTY',
        `The property "${key}" refers to itself: ${cycle}. Give one of them a plain value.`,
      );
    }
    // `maxSize: ${max-size:10}` asks for another property, not for itself.
    if (raw === this.texts.at(-1) && normalizeKey(key) === normalizeKey(this.trail.at(-1)!))
      return undefined;
    return this.expandValue(key, raw, depth);
  }

  /** Fills in `raw`, which is the value of `key`. */
  expandValue(key: string, raw: string, depth = 0): string {
    if (!raw.includes('${')) return raw;
    this.trail.push(key);
    this.texts.push(raw);
    const value = this.expand(raw, depth + 1);
    this.trail.pop();
    this.texts.pop();
    return value;
  }

  expand(text: string, depth = 0): string {
    if (!text.includes('${')) return text;
    if (depth > MAX_DEPTH) throw this.tooBig(`nests more than ${MAX_DEPTH} placeholders`);
    if (ONE_PLACEHOLDER.test(text)) return this.limited(this.fill(text.slice(2, -1), depth));
    const closers = matchBraces(text);
    let result = '';
    let position = 0;
    for (let start; (start = text.indexOf('${', position)) >= 0;) {
      const end = closers[start + 1]!;
      if (text[start - 1] === '\\' && start > position) {
        result += `${text.slice(position, start - 1)}\${`;
        position = start + 2;
      } else if (end === 0) {
        result += text.slice(position, start + 2);
        position = start + 2;
      } else {
        result += text.slice(position, start) + this.fill(text.slice(start + 2, end), depth);
        position = end + 1;
      }
      this.limited(result);
    }
    return result + text.slice(position);
  }

  /** The keys that a lone placeholder tries in turn: `a` and `b` for `${a:${b:text}}`. */
  *choices(text: string): Iterable<string> {
    for (let depth = 0; depth <= MAX_DEPTH; depth++) {
      if (!text.startsWith('${') || matchBraces(text)[1] !== text.length - 1) return;
      const body = text.slice(2, -1);
      const colon = separatorIn(body);
      yield this.expand(unescaped(colon < 0 ? body : body.slice(0, colon)), depth + 1);
      text = colon < 0 ? '' : body.slice(colon + 1);
    }
  }

  /** The error for a key that has no value. `written` is the key as its placeholder has it. */
  missing(key: string, written = key): BeanError {
    const holder = this.trail.at(-1);
    const shown = unescaped(written);
    // Text inside a value may be part of a secret that merely looks like a placeholder, so a key
    // is named only where the whole value is one placeholder.
    const named = holder === undefined || REFERENCE.test(this.texts.at(-1)!);
    const what = named ? `No property "${shown}"` : 'No property for a placeholder';
    const where = holder === undefined ? '' : `, which the value of "${holder}" refers to`;
    const hint = named && shown === key ? didYouMean(key, () => this.properties.keys()) : '';
    const fix =
      holder === undefined
        ? `Set it in properties, or give a default: \${${written}:default}.`
        : 'Set it in properties, or write \\${ if the text is meant literally.';
    return new BeanError('MISSING_PROPERTY', `${what}${where}.${hint} ${fix}`);
  }

  private fill(body: string, depth: number): string {
    if (++this.placeholders > MAX_PLACEHOLDERS) {
      throw this.tooBig(`expands more than ${MAX_PLACEHOLDERS} placeholders`);
    }
    const colon = separatorIn(body);
    const written = colon < 0 ? body : body.slice(0, colon);
    const key = this.expand(unescaped(written), depth + 1);
    const value = this.valueOf(key, depth);
    if (value !== undefined) return value;
    if (colon < 0) throw this.missing(key, written);
    return this.expand(body.slice(colon + 1), depth + 1);
  }

  private limited(text: string): string {
    if (text.length > MAX_LENGTH) throw this.tooBig(`grows past ${MAX_LENGTH} characters`);
    return text;
  }

  private tooBig(cause: string): BeanError {
    const subject = this.trail[0] === undefined ? 'The text' : `The property "${this.trail[0]}"`;
    return new BeanError(
      'INVALID_PROPERTY',
      `${subject} ${cause}, which is the limit. Simplify it.`,
    );
  }
}

/** For each `{`, the position of its `}`, or else 0. */
function matchBraces(text: string): Int32Array {
  const closers = new Int32Array(text.length);
  const open: number[] = [];
  for (let index = 0; index < text.length; index++) {
    if (text[index] === '{') open.push(index);
    else if (text[index] === '}' && open.length > 0) closers[open.pop()!] = index;
  }
  return closers;
}

// Turns `\:` into `:`, except in nested placeholders, which are unescaped when they are expanded.
function unescaped(key: string): string {
  if (!key.includes('\\:')) return key;
  let depth = 0;
  return key.replace(/[{}]|\\:/g, (mark) => {
    if (mark === '\\:') return depth === 0 ? ':' : mark;
    depth += mark === '{' ? 1 : -1;
    return mark;
  });
}

function separatorIn(body: string): number {
  for (let index = 0, depth = 0; index < body.length; index++) {
    if (body[index] === '{') depth++;
    else if (body[index] === '}') depth--;
    else if (body[index] === ':' && depth === 0 && body[index - 1] !== '\\') return index;
  }
  return -1;
}
