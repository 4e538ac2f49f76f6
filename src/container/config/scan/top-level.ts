import type { Token } from '../../../support/tokens.js';

const BEFORE_OBJECT = /^([=(,:[?]|\.\.\.|default|try)$/;
const IN_TYPE = /^([:<|&,]|=>|extends)$/;

/**
 * The indexes of the tokens that run whenever a module is loaded: not those in functions, classes
 * and conditional blocks.
 */
export function topLevel(tokens: readonly Token[]): number[] {
  const textAt = (index: number): string => tokens[index]?.text ?? '';
  const indexes: number[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const { text, end } = tokens[at]!;
    const before = textAt(at - 1);
    const declares = /^(function|class)$/.test(text) && before !== '.' && textAt(at + 1) !== ':';
    const isMethod =
      text === '(' && /^[{,]$/.test(textAt(at - 2)) && /^[{:]$/.test(textAt(end + 1));
    if (declares || isMethod) at = endOfBody(tokens, at);
    else if (text === '=>' && textAt(at + 1) !== '{') at = endOfExpression(tokens, at + 1);
    else if (text === '{' && !BEFORE_OBJECT.test(before)) at = end;
    else indexes.push(at);
  }
  return indexes;
}

/** Whether a token is the first of a statement, given that it is in no brackets. */
export function beginsStatement(tokens: readonly Token[], at: number): boolean {
  const before = tokens[at - 1];
  // A minifier joins statements with commas.
  if (!before || /^[;},]$/.test(before.text)) return true;
  return tokens[at]!.gap === '\n' && (before.kind !== 'mark' || /^[)\]>]$/.test(before.text));
}

// A declaration may have no body, and a brace may open a type.
function endOfBody(tokens: readonly Token[], from: number): number {
  for (let at = from; at < tokens.length; at = tokens[at]!.end + 1) {
    const { text, end } = tokens[at]!;
    if (text === ';' || (text === '{' && !IN_TYPE.test(tokens[at - 1]!.text))) return end;
  }
  return tokens.length;
}

function endOfExpression(tokens: readonly Token[], from: number): number {
  for (let at = from; at < tokens.length; at = tokens[at]!.end + 1) {
    const { text, kind, gap } = tokens[at]!;
    const isNext = at > from && kind === 'word' && gap === '\n' && beginsStatement(tokens, at);
    if (isNext || /^[,;)\]}]$/.test(text)) return at - 1;
  }
  return tokens.length;
}
