import type jsep from 'jsep';
import { globalSingleton } from '../../support/symbols.js';

/** A parsed `#{bean.property ?: default}` expression: the bean, the property accesses and the default. */
export interface Path {
  /** Absent if the expression is a literal alone, as in `#{null}`. */
  readonly bean: string | undefined;
  readonly steps: readonly { readonly key: string; readonly safe: boolean }[];
  readonly fallback: { readonly value: unknown } | undefined;
}

// Shared by the ESM and CommonJS builds: one may declare an expression that the other has to parse.
const shared = globalSingleton('expressions', () => ({ wanted: false }));
let parser: ((source: string) => jsep.Expression) | undefined;

/** Notes that the program has an expression, so that contexts load the parser. */
export function wantParser(): void {
  shared.wanted = true;
}

/** Loads the jsep parser if an expression has been declared and the parser is not loaded yet. */
export function loadParser(): Promise<unknown> | undefined {
  if (parser || !shared.wanted) return undefined;
  return import('jsep').then((module) => (parser = module.default));
}

const NOT_A_PATH =
  "is not a path such as #{bean.list[0].name ?: 'default'}. Calls and operators belong in a @Bean method; write \\#{ for the text itself";

/** Parses the text between `#{` and `}`. If it is not a supported path, returns the reason as a string. */
export function parsePath(source: string): Path | string {
  // The parser would drop the backslash of an escape that it does not know.
  if (source.includes('\\')) return NOT_A_PATH;
  // Translate Spring's `@bean` and `?:` to JavaScript syntax.
  const script = source
    .replace(/^\s*@/, '')
    .replace(/'[^']*'|"[^"]*"|\?:/g, (part) => (part === '?:' ? '??' : part));
  let tree: jsep.CoreExpression;
  try {
    tree = parser!(script) as jsep.CoreExpression;
  } catch {
    return NOT_A_PATH;
  }
  const only = source.trimStart().startsWith('@') ? undefined : literal(tree);
  if (only) return { bean: undefined, steps: [], fallback: only };

  let fallback: Path['fallback'];
  if (tree.type === 'BinaryExpression') {
    fallback = tree.operator === '??' ? literal(tree.right as jsep.CoreExpression) : undefined;
    if (!fallback) return NOT_A_PATH;
    tree = tree.left as jsep.CoreExpression;
  }
  const steps: { key: string; safe: boolean }[] = [];
  for (; tree.type === 'MemberExpression'; tree = tree.object as jsep.CoreExpression) {
    const property = tree.property as jsep.CoreExpression;
    const key = tree.computed ? literal(property)?.value : (property as jsep.Identifier).name;
    if (typeof key !== 'string' && typeof key !== 'number') return NOT_A_PATH;
    if (/^(constructor|prototype|__\w+__)$/.test(String(key))) {
      return `reads "${key}", which is not allowed. Read a property that holds data`;
    }
    steps.unshift({ key: String(key), safe: tree.optional === true });
  }
  const quoted = source.trimStart().startsWith('@') ? literal(tree)?.value : undefined;
  const bean = tree.type === 'Identifier' ? tree.name : quoted;
  return typeof bean === 'string' ? { bean, steps, fallback } : NOT_A_PATH;
}

function literal(tree: jsep.CoreExpression): Path['fallback'] {
  if (tree.type === 'Literal') return { value: tree.value };
  const negated =
    tree.type === 'UnaryExpression' && tree.operator === '-' ? tree.argument.value : undefined;
  return typeof negated === 'number' ? { value: -negated } : undefined;
}
