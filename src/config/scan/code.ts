// What a scan has to know about a file before it runs, told from its text, as written or as compiled.

const COMMENTS = /^[ \t]*(\/\/.*|\/\*[^]*?\*\/[ \t]*)/gm;
const CLASS = /\bclass(\s+[\w$]+)?\s*(\{|<|extends\b|implements\b)/;
const CLASS_NAMES = /(?<=\bclass\s+)[\w$]+|(?<![\w$])[\w$]+(?=\s*=\s*class\b)/g;
const DECORATOR =
  /^[ \t]*(export\s+(default\s+)?)?@[\w$.]+|_(es)?[dD]ecorate|_apply_?[dD]ec|\)\([A-Z][\w$]*\)/m;
const CREATE_CONTEXT = [
  /\bcreateContext\b[^;'"]{0,2000}['"]beanbed['"]/,
  /['"]beanbed['"][^]*\.createContext\b/,
];
const RELATIVE_IMPORT = /\b(?:from|import|require\s*\()\s*['"](\.[^'"\n]*)['"]/g;
const TYPE_IMPORT = /\b(import|export)\s+type\s[^;'"=]*\bfrom\s*['"][^'"\n]*['"]/g;
const UNINDENTED_STATEMENT = /^\S(?:(?!=>|\bfunction\b|\bclass\b).)*/gm;
const STARTS_WORK = /\bawait\b|\bcreateContext\)?\(|^(void\s+)?([a-z][\w$]*\(\)|\(async\b)|^try\b/;

/** Code without the comments that begin a line. */
export function withoutComments(text: string): string {
  return text.replace(/^\uFEFF/, '').replace(COMMENTS, '');
}

/** Whether code declares a class. */
export function declaresClass(code: string): boolean {
  return CLASS.test(code);
}

/** Whether code declares a class and applies a decorator. */
export function declaresComponent(code: string): boolean {
  return CLASS.test(code) && DECORATOR.test(code);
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
  return code.match(UNINDENTED_STATEMENT)?.some((line) => STARTS_WORK.test(line)) ?? false;
}

/** Whether code awaits at its top level. */
export function awaits(code: string): boolean {
  return code.match(UNINDENTED_STATEMENT)?.some((line) => /\bawait\b/.test(line)) ?? false;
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
    `\\bexports\\b.*(?<![\\w$])${name}`,
    // The getters that SWC and esbuild write for CommonJS.
    `_export\\(\\w*exports,((?!\\n\\})[^])*?(return|=>)\\s*${name}`,
    `\\b_default\\s*=\\s*${name}`,
  ];
  return forms.some((form) => new RegExp(form).test(code));
}
