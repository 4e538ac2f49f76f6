import { BeanError } from './errors/bean-error.js';

/** A parsed AspectJ type pattern. */
export interface TypePattern {
  /** Whether it ends in `+`, so that a class also matches through its base classes. */
  readonly subtypes: boolean;
  matches(dottedName: string): boolean;
}

const LONGEST = 500;
const ANY_FOLDERS = '';

/** Parses a pattern of names, `*` (any characters in a name), `..` (any folders) and a final `+`. */
export function typePattern(text: string): TypePattern {
  const fail = (cause: string): never => {
    const shown = JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
    throw new BeanError(
      'INVALID_OPTION',
      `The type pattern ${shown} is malformed: ${cause}. Write it like billing..*Service or Repository+.`,
    );
  };
  if (text.length > LONGEST) fail(`it is longer than ${LONGEST} characters`);
  const trimmed = text.trim();
  const subtypes = trimmed.endsWith('+');
  const body = subtypes ? trimmed.slice(0, -1) : trimmed;
  const stray = /[+&|!()<>,/\\]/.exec(body);
  if (stray) fail(`it has "${stray[0]}", but only *, .. and a final + are understood`);
  if (body === '' || body.endsWith('.')) fail('it does not end in a class name');
  if (body.includes('...') || /^\.[^.]/.test(body)) fail('it has a stray dot');
  // A class beside the declaring file has no folder, so `*..` and a bare name must match it too.
  const segments = (body.includes('.') ? body.replace(/^\*?\.\./, '.') : `.${body}`).split('.');
  return {
    subtypes,
    matches: (name) => matchesSequence(segments, name.split('.'), ANY_FOLDERS, matchesName),
  };
}

function matchesName(pattern: string, name: string): boolean {
  return matchesSequence(pattern, name, '*', (a, b) => a === b);
}

// Wildcard matching. Backtracking only to the last wildcard is enough, and keeps the time polynomial.
function matchesSequence(
  pattern: ArrayLike<string>,
  items: ArrayLike<string>,
  wildcard: string,
  same: (expected: string, item: string) => boolean,
): boolean {
  let [at, item, wildcardAt, resumeAt] = [0, 0, -1, 0];
  while (item < items.length) {
    if (pattern[at] === wildcard) [wildcardAt, resumeAt] = [at++, item];
    else if (at < pattern.length && same(pattern[at]!, items[item]!))
      [at, item] = [at + 1, item + 1];
    else if (wildcardAt >= 0) [at, item] = [wildcardAt + 1, ++resumeAt];
    else return false;
  }
  while (pattern[at] === wildcard) at++;
  return at === pattern.length;
}
