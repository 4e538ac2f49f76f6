import { parse, type ParserPlugin } from '@babel/parser';
import type { Node } from '@babel/types';
import { append } from '../../src/support/values.js';

/** Where an imported name comes from. `name` is `*` for the whole module. */
export interface Origin {
  readonly source: string;
  readonly name: string;
}

/** A parsed file that traces identifiers to their constants and imports. Lexical scopes are ignored. */
export class Syntax {
  readonly nodes: Node[];
  private readonly parents = new Map<Node, Node>();
  private readonly uses = new Map<string, Node[]>();

  /** Throws if the code cannot be parsed. */
  constructor(
    readonly file: string,
    code: string,
  ) {
    const plugins: ParserPlugin[] = ['typescript', 'decorators-legacy', 'decoratorAutoAccessors'];
    if (!/\.[cm]?ts$/.test(file)) plugins.push('jsx');
    const read = (list: ParserPlugin[]): Node =>
      parse(code, {
        sourceType: 'unambiguous',
        errorRecovery: true,
        attachComment: false,
        createImportExpressions: true,
        allowAwaitOutsideFunction: true,
        plugins: list,
      }).program;
    try {
      this.nodes = [read(plugins)];
    } catch {
      // Only Babel's standard decorators plugin parses `export @Service() class`.
      this.nodes = [read(plugins.with(1, 'decorators'))];
    }
    for (const node of this.nodes) {
      if (node.type === 'Identifier' && !this.isKey(node)) append(this.uses, node.name, node);
      for (const child of Object.values(node).flat() as (Node | undefined)[]) {
        if (typeof child?.type !== 'string') continue;
        this.parents.set(child, node);
        this.nodes.push(child);
      }
    }
  }

  parentOf(node: Node): Node | undefined {
    return this.parents.get(node);
  }

  /** Whether an identifier is a property name rather than a variable. */
  isKey(node: Node): boolean {
    const parent = this.parentOf(node);
    if (!parent || ('computed' in parent && parent.computed)) return false;
    if ('value' in parent && parent.value === node) return false;
    return (
      ('key' in parent && parent.key === node) || ('property' in parent && parent.property === node)
    );
  }

  /** A variable's initializer, if the file binds the name only once and does not appear to mutate the value. */
  constant(name: string): Node | undefined {
    const uses = this.uses.get(name) ?? [];
    const [binding, rival] = uses.filter((use) => this.binds(use));
    const declarator = binding && !rival ? this.parentOf(binding) : undefined;
    if (declarator?.type !== 'VariableDeclarator' || !declarator.init) return undefined;
    const value = unwrapped(declarator.init);
    const mayChange =
      /^(Array|Object)Expression$/.test(value.type) &&
      uses.some((use) => this.parentOf(use)?.type === 'MemberExpression');
    return mayChange ? undefined : value;
  }

  /** The import or `require` that an expression's value comes from. */
  originOf(given: Node): Origin | undefined {
    const node = unwrapped(given);
    const source = moduleLoadedBy(node);
    if (source !== undefined) return { source, name: '*' };
    if (node.type === 'MemberExpression') return this.memberOf(node.object, keyOf(node));
    if (node.type !== 'Identifier') return undefined;
    for (const use of this.uses.get(node.name) ?? []) {
      const parent = this.parentOf(use)!;
      const outer = this.parentOf(parent);
      if (outer?.type === 'ImportDeclaration' && 'local' in parent && parent.local === use) {
        const name = parent.type === 'ImportSpecifier' ? nameIn(parent.imported)! : '*';
        return { source: outer.source.value, name };
      }
      if (parent.type === 'VariableDeclarator' && parent.id === use && parent.init) {
        const loaded = moduleLoadedBy(unwrapped(parent.init));
        if (loaded !== undefined) return { source: loaded, name: '*' };
      }
      const declarator = outer?.type === 'ObjectPattern' ? this.parentOf(outer) : undefined;
      if (parent.type === 'ObjectProperty' && declarator?.type === 'VariableDeclarator') {
        const from = declarator.init && unwrapped(declarator.init);
        const isCircle = from?.type === 'Identifier' && from.name === node.name;
        if (from && !isCircle && from.type !== 'MemberExpression')
          return this.memberOf(from, keyOf(parent));
      }
    }
    return undefined;
  }

  /** Whether an identifier declares or assigns its name. */
  binds(use: Node): boolean {
    const parent = this.parentOf(use)!;
    return (
      ('id' in parent && parent.id === use) ||
      ('params' in parent && (parent.params as Node[]).includes(use)) ||
      (/^(Assignment|For)/.test(parent.type) && 'left' in parent && parent.left === use) ||
      /^(Import\w*Specifier|ArrayPattern|RestElement|TSParameterProperty)$/.test(parent.type) ||
      this.parentOf(parent)?.type === 'ObjectPattern'
    );
  }

  private memberOf(holder: Node, name: string | undefined): Origin | undefined {
    const origin = name === undefined ? undefined : this.originOf(holder);
    return origin?.name === '*' ? { source: origin.source, name: name! } : undefined;
  }
}

/** Strips type assertions, `await`, and the `(0, f)` that compilers emit, from an expression. */
export function unwrapped(node: Node): Node {
  if (node.type === 'SequenceExpression') return unwrapped(node.expressions.at(-1)!);
  if (node.type === 'AwaitExpression') return unwrapped(node.argument);
  const isAssertion = /^TS(As|Satisfies|NonNull|TypeAssertion)/.test(node.type);
  return isAssertion && 'expression' in node ? unwrapped(node.expression as Node) : node;
}

/** The name of a property, or of a member that is read. */
export function keyOf(node: Node): string | undefined {
  const key = 'property' in node ? node.property : 'key' in node ? node.key : undefined;
  const isComputed = 'computed' in node && node.computed && key?.type !== 'StringLiteral';
  return key && !isComputed ? nameIn(key) : undefined;
}

function nameIn(node: Node): string | undefined {
  if (node.type === 'Identifier') return node.name;
  return node.type === 'StringLiteral' ? node.value : undefined;
}

/** The specifier that an import, re-export or `require` loads at run time. Type-only imports load nothing. */
export function moduleLoadedBy(node: Node): string | undefined {
  const text = (source: Node | null | undefined): string | undefined =>
    source?.type === 'StringLiteral' ? source.value : undefined;
  if ('importKind' in node && node.importKind === 'type') return undefined;
  if ('exportKind' in node && node.exportKind === 'type') return undefined;
  if ('source' in node) return text(node.source);
  if (node.type === 'TSExternalModuleReference') return text(node.expression);
  if (node.type !== 'CallExpression') return undefined;
  const name = nameIn(node.callee) ?? keyOf(node.callee) ?? '';
  if (/^_*(importStar|interop_?require_?wildcard|toESM)$/i.test(name) && node.arguments[0])
    return moduleLoadedBy(node.arguments[0]);
  return /^(require|(require|import)Actual)$/.test(name) ? text(node.arguments[0]) : undefined;
}
