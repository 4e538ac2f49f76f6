import { messageOf } from '../../support/errors/bean-error.js';
import { isObject } from '../../support/values.js';

const PIECE = 4;
const WORD = /[\p{L}\p{N}]+/gu;
// Words that are common in validation messages. One is masked only if it is a property's whole value.
const COMMON =
  /^(a|an|be|is|of|or|to|not|too|one|must|have|big|small|input|option|type|key|url|valid|invalid|expected|received|required|undefined|string|number|boolean|array|object)$/;

/** Masks property values, which may be secrets, in messages from other code, such as a schema library. */
export class Mask {
  private readonly words = new Set<string>();
  private readonly wholes = new Set<string>();
  private pieces: Set<string> | undefined;

  constructor(private readonly texts: readonly string[]) {
    for (const form of texts.flatMap(formsOf)) {
      this.wholes.add(form);
      for (const [word] of form.matchAll(WORD)) this.words.add(word);
    }
  }

  /**
   * Replaces property values and fragments of them with `***`.
   * With `about`, only those values are matched by fragment, and the others by whole word.
   */
  hide(message: string, about?: readonly string[]): string {
    const pieces = about ? piecesOf(about) : (this.pieces ??= piecesOf(this.texts));
    const text = lower(message);
    const hidden = new Uint8Array(text.length);
    for (let start = 0; start + PIECE <= text.length; start++)
      if (pieces.has(text.slice(start, start + PIECE))) hidden.fill(1, start, start + PIECE);
    for (const { 0: word, index } of text.matchAll(WORD)) {
      const end = index + word.length;
      if (this.wholes.has(word) || (this.words.has(word) && !COMMON.test(word)))
        hidden.fill(1, index, end);
      else if (COMMON.test(word) && !(hidden[index - 1] && hidden[end])) hidden.fill(0, index, end);
    }
    // Parsers quote the character that they stopped at.
    for (const { 2: quoted, index } of text.matchAll(/(["'`])(.{1,3}?)\1/g))
      if (pieces.has(quoted!)) hidden.fill(1, index + 1, index + 1 + quoted!.length);
    for (const { 0: chunk, index } of text.matchAll(/\S+/g))
      if (this.wholes.has(chunk)) hidden.fill(1, index, index + chunk.length);
    let result = '';
    for (let index = 0; index < message.length; index++) {
      const space = message[index] === ' ' && !(hidden[index - 1] && hidden[index + 1]);
      if (!hidden[index] || space) result += message[index];
      else if (!result.endsWith('***')) result += '***';
    }
    // A library may show a value after a transform.
    return result.replace(/\b(received|was|got)(:? \(?)["'`].*/is, '$1$2***');
  }
}

/** The error that a getter or setter threw, or a masked copy if the original could reveal one of `texts`. */
export function withoutValues(thrown: unknown, texts: readonly string[]): unknown {
  const message = new Mask(texts).hide(messageOf(thrown));
  // Runners print an error's fields and cause, such as the `input` of an invalid URL.
  const bare = !isObject(thrown) || (Object.keys(thrown).length === 0 && !('cause' in thrown));
  return bare && message === messageOf(thrown) ? thrown : new Error(message);
}

// Lower-cases text without changing its length: `toLowerCase()` alone would turn İ into two characters.
function lower(text: string): string {
  return text.replaceAll('İ', 'i').toLowerCase();
}

function formsOf(text: string): string[] {
  const trimmed = text.trim();
  const forms = [trimmed, JSON.stringify(trimmed).slice(1, -1)];
  if (trimmed !== '' && Number.isFinite(+trimmed)) forms.push(String(+trimmed));
  return forms.map(lower);
}

function piecesOf(texts: readonly string[]): Set<string> {
  const pieces = new Set<string>();
  for (const form of new Set(texts.flatMap(formsOf))) {
    for (let start = 0; start < form.length; start++)
      for (let size = 1; size <= PIECE; size++) pieces.add(form.slice(start, start + size));
  }
  return pieces;
}
