// Splits code into tokens. Acorn cannot do this job: scans read TypeScript and JSX, and a bean is
// defined synchronously, where no parser can be loaded.

/** One token of source code. Comments produce no tokens. */
export interface Token {
  /** A `literal` is a regular expression, or text of a template that has substitutions. */
  readonly kind: 'word' | 'mark' | 'string' | 'literal';
  /** The exact source text. A string keeps its quotes, so it never equals a word or a punctuation mark. */
  readonly text: string;
  /** The whitespace between the previous token and this one. A comment counts as whitespace. */
  readonly gap: '' | ' ' | '\n';
  /** For an opening bracket, the index of its closing bracket. For any other token, its own index. */
  end: number;
}

const GAP = /(?:\s+|\/\/.*|\/\*[^]*?\*\/|^#!.*)+/y;
const WORD = /#?[\p{ID_Continue}$\\]+/uy;
const STRING = /"(?:[^"\\\n]|\\\r?[^])*"|'(?:[^'\\\n]|\\\r?[^])*'/y;
const TEMPLATE = /[`}](?:[^`\\$]|\\[^]|\$(?!\{))*(?:`|\$\{)/y;
const REGEXP = /\/(?:[^/\\[\n]|\\.|\[(?:[^\]\\\n]|\\.)*\])+\/\w*/y;
const MARK = /\.\.\.|=>|\+\+|--|[^]/y;
const BEFORE_VALUE =
  /^(await|case|default|delete|do|else|in|instanceof|new|of|return|throw|typeof|void|yield)$/;
const BEFORE_CONDITION = /^(if|for|while|with)$/;

/** The tokens of JavaScript or TypeScript. It takes any text, and never throws. */
export function tokenize(code: string): Token[] {
  const tokens: Token[] = [];
  const open: number[] = [];
  let at = 0;
  // After a value a slash divides; elsewhere it begins a regular expression.
  let afterValue = false;
  const read = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = at;
    const text = pattern.exec(code)?.[0];
    at += text?.length ?? 0;
    return text;
  };
  const isKeyword = (index: number, pattern: RegExp): boolean =>
    pattern.test(tokens[index]?.text ?? '') && tokens[index - 1]?.text !== '.';
  for (;;) {
    const space = read(GAP);
    if (at >= code.length) return tokens;
    const gap = space === undefined ? '' : space.includes('\n') ? '\n' : ' ';
    const index = tokens.length;
    const add = (kind: Token['kind'], text: string | undefined): boolean =>
      text !== undefined && tokens.push({ kind, text, gap, end: index }) > 0;
    const first = code[at];
    const resumes = first === '}' && tokens[open.at(-1) ?? -1]?.kind === 'literal';
    const template = first === '`' || resumes ? read(TEMPLATE) : undefined;
    const closesTag = code[at - 1] === '<' || (code[at + 1] === '>' && code[at - 1] === '}');
    if (template !== undefined) {
      afterValue = template.endsWith('`');
      add(afterValue && !resumes ? 'string' : 'literal', template);
      if (resumes) open.pop();
      if (!afterValue) open.push(index);
    } else if (add('word', read(WORD))) {
      afterValue = !isKeyword(index, BEFORE_VALUE);
    } else if (add('string', read(STRING))) {
      afterValue = true;
    } else if (first === '/' && !afterValue && !closesTag && add('literal', read(REGEXP))) {
      afterValue = true;
    } else {
      const mark = read(MARK)!;
      add('mark', mark);
      if ('([{'.includes(mark)) open.push(index);
      const opener = ')]}'.includes(mark) ? open.pop() : undefined;
      if (opener !== undefined) tokens[opener]!.end = index;
      const isPostfix = mark === '++' || mark === '--' || (mark === '!' && gap === '');
      if (mark === ')') afterValue = !isKeyword((opener ?? 0) - 1, BEFORE_CONDITION);
      else if (!isPostfix) afterValue = mark === ']';
    }
  }
}

/** The indexes of the tokens directly inside a pair of brackets, skipping the contents of nested brackets. */
export function inside(tokens: readonly Token[], bracket: number): number[] {
  const indexes: number[] = [];
  for (let at = bracket + 1; at < tokens[bracket]!.end; at = tokens[at]!.end + 1) indexes.push(at);
  return indexes;
}

/** The index of the brace that opens the body of a class or function, given all its tokens. */
export function bodyOf(tokens: readonly Token[]): number {
  return tokens.findIndex(({ end }) => end === tokens.length - 1);
}
