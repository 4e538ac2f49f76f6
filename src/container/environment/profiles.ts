import { BeanError } from '../../support/errors/bean-error.js';

const MAX_NESTING = 100;

/** Throws for a profile name that a profile expression could not refer to. */
export function checkProfileName(name: string): void {
  if (/^[^\s!&|(),]+$/.test(name)) return;
  throw new BeanError(
    'INVALID_PROFILE',
    `${JSON.stringify(name)} cannot be an active profile. List each name on its own, without spaces, commas or ! & | ( ); expressions belong in @Profile.`,
  );
}

/** Evaluates an expression of profile names, `!`, `&`, `|` and parentheses. */
export function matchesProfile(expression: string, active: readonly string[]): boolean {
  const tokens = expression.match(/[!&|(),]|[^\s!&|(),]+/g) ?? [];
  let position = 0;

  function fail(cause: string): never {
    const shown = expression.length > 80 ? `${expression.slice(0, 80)}…` : expression;
    throw new BeanError(
      'INVALID_PROFILE',
      `The profile expression ${JSON.stringify(shown)} is malformed: ${cause}.`,
    );
  }

  function unexpected(expected: string): never {
    const found = tokens[position];
    if (found === ',') fail('it has a comma; pass each expression on its own, or join them with |');
    fail(
      `expected ${expected}, found ${found === undefined ? 'the end' : `"${found.slice(0, 40)}"`}`,
    );
  }

  function operand(depth: number): boolean {
    if (depth > MAX_NESTING) fail(`it nests deeper than ${MAX_NESTING} levels`);
    const token = tokens[position];
    if (token === undefined || '&|),'.includes(token)) unexpected('a profile name');
    position++;
    if (token === '!') return !operand(depth + 1);
    if (token !== '(') return active.includes(token);
    const value = chain(depth + 1);
    if (tokens[position] !== ')') unexpected('")"');
    position++;
    return value;
  }

  function chain(depth: number): boolean {
    let value = operand(depth);
    const operator = tokens[position];
    while (tokens[position] === '&' || tokens[position] === '|') {
      if (tokens[position++] !== operator) fail('it mixes & and |; add parentheses');
      const next = operand(depth);
      value = operator === '&' ? value && next : value || next;
    }
    return value;
  }

  const value = chain(0);
  if (position < tokens.length) unexpected('& or |');
  return value;
}
