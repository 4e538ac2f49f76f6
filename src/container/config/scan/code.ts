// What a scan has to know about a file before it runs, told from its text, as written or as compiled.
import { tokenize, type Token } from '../../../support/tokens.js';
import { beginsStatement, topLevel } from './top-level.js';

// The patterns are only ever tried on what `bareCode` gives.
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

/** Code without comments, and with no text in its literals but the modules that matter to a scan. */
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

/** Whether code exports the class of a name. */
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
