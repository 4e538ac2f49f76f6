import type { AnyNode } from 'acorn';
import { lineageOf, type Class } from '../../../container/definition/key.js';
import { fieldOf, treeOf } from '../../../support/syntax-tree.js';
import { isObject } from '../../../support/values.js';

/**
 * Where a class's code reads `this.name` as a value rather than calling it, as `on('change', this.onChange)` does.
 * `reassigned` means that it assigns the field after construction.
 */
export type Use = 'construction' | 'method' | 'elsewhere' | 'reassigned';

/** The uses of each field, by its name. */
export type FieldUses = ReadonlyMap<string | symbol, ReadonlySet<Use>>;

const known = new WeakMap<Class, FieldUses>();

/**
 * Parses a class and its base classes to find how they use their fields. JavaScript has no hook between a field's
 * definition and the constructor passing it on, so only the source can show that this happens.
 */
export function fieldUsesOf(type: Class): FieldUses {
  let uses = known.get(type);
  if (uses) return uses;
  const found = new Map<string, Set<Use>>();
  const note = (name: string, use: Use): void =>
    void found.set(name, (found.get(name) ?? new Set<Use>()).add(use));
  for (const owner of lineageOf(type)) {
    const tree = treeOf(owner);
    if (tree?.type === 'FunctionExpression') visit(tree.body, 'construction', note);
    if (tree?.type !== 'ClassExpression') continue;
    for (const member of tree.body.body) {
      if (member.type === 'StaticBlock' || member.static || !member.value) continue;
      if (member.type === 'PropertyDefinition') visit(member.value, 'construction', note);
      else if (member.kind === 'constructor') visit(member.value.body, 'construction', note);
      else {
        const isSpied = member.kind === 'method' && member.key.type !== 'PrivateIdentifier';
        visit(member.value.body, isSpied ? 'method' : 'elsewhere', note);
        // The constructor may call a #private method, and no spy would see that call.
        if (member.key.type === 'PrivateIdentifier') visit(member.value.body, 'construction', note);
      }
    }
  }
  known.set(type, (uses = found));
  return uses;
}

function visit(node: AnyNode, use: Use, note: (name: string, use: Use) => void): void {
  const name = fieldOf(node);
  if (name !== undefined) return note(name, use);
  const assigned = node.type === 'AssignmentExpression' ? fieldOf(node.left) : undefined;
  if (assigned !== undefined && use !== 'construction') note(assigned, 'reassigned');
  const inner = node.type.includes('Function') ? 'elsewhere' : use;
  for (const [key, value] of Object.entries(node)) {
    const isTarget = key === 'callee' || (key === 'left' && node.type === 'AssignmentExpression');
    for (const child of [value as unknown].flat()) {
      if (!isObject(child) || typeof child.type !== 'string') continue;
      if (!isTarget || fieldOf(child as unknown as AnyNode) === undefined)
        visit(child as unknown as AnyNode, inner, note);
    }
  }
}
