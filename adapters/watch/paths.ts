// Evaluates path expressions and option objects statically, from the syntax tree.
import { dirname, join, resolve } from 'node:path';
import type { Node } from '@babel/types';
import { pathOf, resolveFrom } from '../../src/support/host.js';
import { keyOf, unwrapped, type Syntax } from './syntax.js';

/** Marks a part of a path that is known only at run time. It has the form of a `${…}` placeholder. */
export const UNKNOWN = '${}';

const MAX_DEPTH = 12;

/** Whether a path has a part that only the running program knows. */
export function isUnknown(path: string): boolean {
  return path.includes('${');
}

/** Every path that an expression may evaluate to, or contain if it is an array. No code is run. */
export function pathsIn(syntax: Syntax, given: Node | null | undefined, depth = 0): string[] {
  if (!given || depth > MAX_DEPTH) return [UNKNOWN];
  const of = (node: Node | null | undefined): string[] => pathsIn(syntax, node, depth + 1);
  const one = (node: Node | undefined): string => {
    const [path, other] = of(node);
    return path === undefined || other !== undefined ? UNKNOWN : path;
  };
  const node = unwrapped(given);
  switch (node.type) {
    case 'StringLiteral':
      return [node.value];
    case 'TemplateLiteral': {
      const filled = node.expressions.map(one);
      return [node.quasis.map(({ value }, at) => `${value.cooked}${filled[at] ?? ''}`).join('')];
    }
    case 'BinaryExpression':
      return [node.operator === '+' ? one(node.left) + one(node.right) : UNKNOWN];
    case 'ArrayExpression':
      return node.elements.flatMap(of);
    case 'SpreadElement':
      return of(node.argument);
    case 'ConditionalExpression':
      return [...of(node.consequent), ...of(node.alternate)];
    case 'Identifier':
      if (node.name === '__dirname') return [dirname(syntax.file)];
      return node.name === '__filename' ? [syntax.file] : of(syntax.constant(node.name));
    case 'MemberExpression': {
      const key = node.object.type === 'MetaProperty' ? keyOf(node) : undefined;
      if (key === 'dirname') return [dirname(syntax.file)];
      return [key === 'url' || key === 'filename' ? syntax.file : UNKNOWN];
    }
    case 'NewExpression': {
      const [path = UNKNOWN, base = UNKNOWN] = node.arguments.map(one);
      const isUrl = node.callee.type === 'Identifier' && node.callee.name === 'URL';
      // `new URL(path, base)` is resolved only if the base is the current file, as with `import.meta.url`.
      if (!isUrl || base !== syntax.file || isUnknown(path) || /[%?#:]/.test(path))
        return [UNKNOWN];
      return [resolveFrom(base, path) + (/(^|\/)\.{0,2}$/.test(path) ? '/' : '')];
    }
    case 'CallExpression':
      return [called(syntax, node.callee, node.arguments.map(one))];
    default:
      return [UNKNOWN];
  }
}

function called(syntax: Syntax, callee: Node, parts: string[]): string {
  const origin = syntax.originOf(callee);
  const [first] = parts;
  if (!origin || first === undefined || parts.some(isUnknown)) return UNKNOWN;
  switch (`${origin.source.replace(/^node:/, '')}.${origin.name}`) {
    case 'path.join':
      return join(...parts);
    case 'path.resolve':
      return resolve(...parts);
    case 'path.dirname':
      return dirname(first);
    case 'url.fileURLToPath':
    case 'url.pathToFileURL':
      return pathOf(first);
    default:
      return UNKNOWN;
  }
}

/** An object literal's properties: `undefined` for other expressions, `UNKNOWN` with a spread or computed key. */
export function optionsIn(
  syntax: Syntax,
  given: Node,
): Map<string, Node> | typeof UNKNOWN | undefined {
  const bare = unwrapped(given);
  const node = bare.type === 'Identifier' ? syntax.constant(bare.name) : bare;
  if (node?.type !== 'ObjectExpression') return undefined;
  const options = new Map<string, Node>();
  for (const property of node.properties) {
    const key = keyOf(property);
    if (key === undefined) return UNKNOWN;
    options.set(key, property.type === 'ObjectProperty' ? property.value : property);
  }
  return options;
}
