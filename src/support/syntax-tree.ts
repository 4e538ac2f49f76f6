import type { AnyNode, MemberExpression, PropertyDefinition } from 'acorn';
import { sourceOf } from './classes.js';
import { isObject } from './values.js';

let acorn: typeof import('acorn') | undefined;
const trees = new WeakMap<object, AnyNode | undefined>();

/** Loads acorn, which `treeOf` needs. Returns `undefined` if it is already loaded. */
export function loadSyntaxParser(): Promise<unknown> | undefined {
  return acorn ? undefined : import('acorn').then((module) => (acorn = module));
}

/** The syntax tree of a class, function or method. A built-in one has none. */
export function treeOf(source: object): AnyNode | undefined {
  if (!trees.has(source)) {
    const text = sourceOf(source);
    const method = (): AnyNode | undefined => {
      const wrapped = parse(`({${text}})`);
      const only = wrapped?.type === 'ObjectExpression' ? wrapped.properties[0] : undefined;
      return only?.type === 'Property' ? only.value : undefined;
    };
    // Only a method has to be wrapped, and `async(a) {}` alone would parse as a call.
    const plain = parse(text);
    trees.set(source, plain && /Function|Class/.test(plain.type) ? plain : method());
  }
  return trees.get(source);
}

function parse(text: string): AnyNode | undefined {
  try {
    return acorn!.parseExpressionAt(text, 0, {
      ecmaVersion: 'latest',
      allowImportExportEverywhere: true,
      allowSuperOutsideMethod: true,
      checkPrivateFields: false,
    });
  } catch {
    return undefined;
  }
}

/** A node and its descendants. A descendant that `enters` rejects is listed, but its children are not. */
export function nodesIn(node: AnyNode, enters = (_: AnyNode): boolean => true): AnyNode[] {
  const nodes = [node];
  for (const next of nodes) {
    if (next !== node && !enters(next)) continue;
    for (const child of Object.values(next).flat() as unknown[])
      if (isObject(child) && typeof child.type === 'string')
        nodes.push(child as unknown as AnyNode);
  }
  return nodes;
}

/** The name of a public member, with or without the quotes that a minifier drops. */
export function keyOf(node: MemberExpression | PropertyDefinition): string | undefined {
  const key = node.type === 'MemberExpression' ? node.property : node.key;
  if (key.type === 'Literal') return typeof key.value === 'string' ? key.value : undefined;
  return key.type === 'Identifier' && !node.computed ? key.name : undefined;
}

/** For a `this.name` expression, the property name. Otherwise `undefined`. */
export function fieldOf(node: AnyNode): string | undefined {
  const isOnThis = node.type === 'MemberExpression' && node.object.type === 'ThisExpression';
  return isOnThis ? keyOf(node) : undefined;
}
