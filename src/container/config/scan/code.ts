// Inspects a file's text, source or compiled, so that a scan can decide whether to import it without running it.
import { tokenize, type Token } from '../../../support/tokens.js';

// These patterns are only matched against the output of `bareCode`.
const CLASS = /\bclass(\s+[\w$]+)?\s*(\{|<|extends\b|implements\b)/;
const CLASS_NAMES = /(?<=\bclass\s+)[\w$]+|(?<![\w$])[\w$]+(?=\s*=\s*class\b)/g;
const DECORATOR = [
  /(?<![\w$/.-])@[\w$(]/,
  /_(es)?[dD]ecorate|_apply_?[dD]ec|\)\([A-Z][\w$]*\)/,
  // Minified: `Service()(e)` and `e = t([Service()], e)`.
  /\(\)\([\w$]+\)|(?<![\w$])([\w$]+)\s*=\s*[\w$.]+\(\[[^;]*?\],\s*\1\)/,
];
const CREATE_CONTEXT = [
  /\bcreateContext\b[^;'"]{0,2000}['"]beanbed['"]/,
  /['"]beanbed['"][^]*\.createContext\b/,
];
const RELATIVE_IMPORT = /\b(?:from|import|require\s*\()\s*['"](\.[^'"\n]*)['"]/g;
const TYPE_IMPORT = /\b(import|export)\s+type\b(?!\s+from\b)[^;'"=]*\bfrom\s*['"][^'"\n]*['"]/g;

/** Strips comments and empties literals, keeping only the import specifiers that are relative or `beanbed`. */
export function bareCode(source: string): string {
  const tokens = tokenize(source);
  const bare = ({ kind, text }: Token, at: number): string => {
    if (kind === 'word' || kind === 'mark') return text;
    if (kind === 'literal')
      return `${text.startsWith('}') ? ')' : ''}""${text.endsWith('${') ? '(' : ''}`;
    const before = tokens[at - 1]?.text;
    const isModule =
      before === 'from' ||
      before === 'import' ||
      (before === '(' && /(import|require)$/.test(tokens[at - 2]?.text ?? ''));
    const value = text.slice(1, -1);
    return isModule && /^(beanbed|\.[^"\n]*)$/.test(value) ? `"${value}"` : '""';
  };
  return tokens.map((token, at) => token.gap + bare(token, at)).join('');
}

/** Whether code declares a class. */
export function declaresClass(code: string): boolean {
  return CLASS.test(code);
}

/** Whether code declares a class and applies a decorator. */
export function declaresComponent(code: string): boolean {
  return CLASS.test(code) && DECORATOR.some((pattern) => pattern.test(code));
}

/** The names of the classes that code declares. */
export function classNames(code: string): Set<string> {
  return new Set(code.match(CLASS_NAMES));
}

/** Whether code imports beanbed's `createContext`. */
export function usesCreateContext(code: string): boolean {
  return CREATE_CONTEXT.some((pattern) => pattern.test(code));
}

/** Whether code awaits, creates a context or calls something like `main()` at its top level. */
export function startsWork(code: string): boolean {
  const tokens = tokenize(code);
  let bracketEnd = -1;
  return topLevel(tokens).some((at) => {
    const ahead = tokens
      .slice(at, at + 4)
      .map(({ text }) => text)
      .join(' ');
    if (isAwait(tokens, at) || /^createContext (\) )?\(/.test(ahead)) return true;
    if (at <= bracketEnd) return false;
    bracketEnd = tokens[at]!.end;
    // A file that is instrumented for coverage calls cov_…() to set up its counters.
    const starts = /^((void )?(?!cov_)[a-z][\w$]* \( \)|(void )?\( async\b|try\b)/.test(ahead);
    return starts && beginsStatement(tokens, at);
  });
}

/** Whether code awaits at its top level. */
export function awaits(code: string): boolean {
  const tokens = tokenize(code);
  return topLevel(tokens).some((at) => isAwait(tokens, at));
}

function isAwait(tokens: readonly Token[], at: number): boolean {
  return tokens[at]!.text === 'await' && tokens[at - 1]?.text !== '.';
}

/** The relative paths that code imports when it runs. */
export function relativeImports(code: string): string[] {
  return Array.from(code.replace(TYPE_IMPORT, '').matchAll(RELATIVE_IMPORT), (match) => match[1]!);
}

/** Whether code exports the class named `className`. */
export function exportsClass(code: string, className: string): boolean {
  // SWC exports a class with standard decorators through a variable with an underscore.
  const name = `_?${className.replace(/\W/g, '\\$&')}(?![\\w$])`;
  const forms = [
    `\\bexport\\s+(default\\s+)?((abstract\\s+)?class\\s+|(const|let|var)\\s+)?${name}`,
    `\\bexport\\s+(default\\s+)?@((?!\\bclass\\b)[^])*class\\s+${name}`,
    `\\b(export|exports\\s*=)\\s*\\{[^}]*(?<![\\w$])${name}`,
    `\\bexports\\b[^;\\n]*(?<![\\w$])${name}`,
    `\\bdefineProperty\\(exports,[^;]*?(return|=>)\\s*${name}`,
    // The getters that SWC and esbuild write for CommonJS.
    `_export\\(\\w*exports,((?!\\}\\))[^])*?(return|=>)\\s*${name}`,
    `\\b_default\\s*=\\s*${name}`,
  ];
  return forms.some((form) => new RegExp(form).test(code));
}

const EXPORTS_NO_VALUE = /^export (\{ \}|type |interface |declare )/;
// The `__esModule` flag that compilers add to CommonJS output. `bareCode` blanks the name where it is a string.
const MODULE_FLAG = /^exports (, "" , \{ value : (true|! 0) \}|\. __esModule )/;

/** Whether a scan can skip a file: it exports no value and decorates no imported class. */
export function isScript(code: string): boolean {
  const tokens = tokenize(code);
  const textAt = (at: number): string => tokens[at]?.text ?? '';
  const ahead = (at: number): string =>
    tokens
      .slice(at, at + 10)
      .map(({ text }) => text)
      .join(' ');
  const exports = tokens.some(({ text }, at) => {
    if (textAt(at - 1) === '.') return text === 'exports' && textAt(at - 2) === 'module';
    if (text === 'export') return !EXPORTS_NO_VALUE.test(ahead(at));
    if (text === 'exports') return !MODULE_FLAG.test(ahead(at));
    // Passing `module` elsewhere may export something, but `require.main === module` only compares it.
    const isCompared = /^[=!]=$/.test(textAt(at - 2) + textAt(at - 1));
    return text === 'module' && !isCompared && !/^[.=!:]$/.test(textAt(at + 1));
  });
  // In CommonJS, `this` is `exports`.
  const usesThis = (): boolean => topLevel(tokens).some((at) => /^this [.[,] /.test(ahead(at)));
  return !exports && !usesThis() && !decoratesImport(tokens);
}

// `Service()(Mailer)` makes a component of a class that another file exports.
function decoratesImport(tokens: readonly Token[]): boolean {
  if (!tokens.some(({ text }) => text === '"beanbed"')) return false;
  return tokens.some(({ text, end }, at) => {
    if (text !== '(' || tokens[end + 1]?.text !== '(') return false;
    const callee = tokens[at - 1]?.text === ')' ? tokens[at - 2] : tokens[at - 1];
    const target = tokens[end + 2]?.text;
    const isOwn = tokens.some(
      (token, index) => token.text === 'class' && tokens[index + 1]?.text === target,
    );
    return /^[A-Z]/.test(callee?.text ?? '') && !isOwn;
  });
}

const BEFORE_OBJECT = /^([=(,:[?]|\.\.\.|default|try)$/;
const IN_TYPE = /^([:<|&,]|=>|extends)$/;

/**
 * The indexes of the tokens that run whenever a module is loaded: not those in functions, classes
 * and conditional blocks.
 */
function topLevel(tokens: readonly Token[]): number[] {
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
function beginsStatement(tokens: readonly Token[], at: number): boolean {
  const before = tokens[at - 1];
  // A minifier joins statements with commas.
  if (!before || /^[;},]$/.test(before.text)) return true;
  return tokens[at]!.gap === '\n' && (before.kind !== 'mark' || /^[)\]>]$/.test(before.text));
}

// Finds the end of a function or class. A declaration may have no body, and a brace may open a type instead.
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
