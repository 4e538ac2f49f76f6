import type { AnyNode } from 'acorn';
import type { Class } from '../../index.js';

const TYPES: Record<string, unknown> = {
  number: Number,
  boolean: Boolean,
  bigint: BigInt,
  string: String,
};

/** The type of a constant, however it is spelled: `true` may be `!0`, and `60 * 1000` may be `6e4`. */
export function constantType(node: AnyNode | null | undefined): Class | undefined {
  return TYPES[kindOf(node) ?? ''] as Class | undefined;
}

/** The type of a new array, `Set` or `Map`. */
export function collectionType(node: AnyNode | null | undefined): Class | undefined {
  if (node?.type === 'SequenceExpression') return collectionType(node.expressions.at(-1));
  if (node?.type === 'ArrayExpression') return Array;
  if (node?.type !== 'NewExpression' || node.callee.type !== 'Identifier') return undefined;
  const { name } = node.callee;
  return [Array, Set, Map].find((type) => type.name === name);
}

function kindOf(node: AnyNode | null | undefined): string | undefined {
  switch (node?.type) {
    case 'Literal':
      return node.value === null || node.regex ? undefined : typeof node.value;
    case 'TemplateLiteral':
      return 'string';
    case 'Identifier':
      return node.name === 'Infinity' || node.name === 'NaN' ? 'number' : undefined;
    // Coverage instrumentation prepends a counter: `(count++, 80)`.
    case 'SequenceExpression':
      return kindOf(node.expressions.at(-1));
    case 'UnaryExpression': {
      const operand = kindOf(node.argument);
      if (!operand || !'!-+~'.includes(node.operator)) return undefined;
      return node.operator === '!' ? 'boolean' : operand === 'bigint' ? operand : 'number';
    }
    case 'BinaryExpression': {
      const [left, right] = [kindOf(node.left), kindOf(node.right)];
      if (node.operator === '+' && (left === 'string' || right === 'string')) return 'string';
      if (!left || !right) return undefined;
      if (/^([<>]=?|[!=]==?)$/.test(node.operator)) return 'boolean';
      return left === 'bigint' ? left : 'number';
    }
    default:
      return undefined;
  }
}
