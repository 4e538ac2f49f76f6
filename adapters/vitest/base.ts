// Supports the `base` option. Vitest sets up only the `test.extend()` fixtures that a test's parameter destructures.
import type { AnyNode } from 'acorn';
import { invalidOption } from '../../src/support/errors/options.js';
import { treeOf } from '../../src/support/syntax-tree.js';
import type { Body } from '../../src/testing/session/context-test.js';

/**
 * The destructuring pattern that asks Vitest for the `base` fixtures which `body` destructures at `position`.
 * Names that the context provides are left out, so that a `base` fixture of the same name is never set up.
 */
export function patternFor(body: Body, position: number, provided: readonly string[]): string {
  const names = namesAt(body, position);
  if (names) return `{ ${['task', ...names.filter((name) => !provided.includes(name))].join()} }`;
  throw invalidOption(
    `With "base", a test or hook must destructure its fixtures, without a rest element: ({ user }) => …. That is how Vitest knows which ones to set up.`,
  );
}

function namesAt(body: Body, position: number): string[] | undefined {
  const tree = treeOf(body);
  if (!tree || !('params' in tree)) return undefined;
  const last = tree.params.at(-1);
  const given: AnyNode | undefined =
    tree.params[position] ?? (last?.type === 'RestElement' ? last : undefined);
  if (!given) return [];
  const pattern = given.type === 'AssignmentPattern' ? given.left : given;
  if (pattern.type !== 'ObjectPattern') return undefined;
  const names: string[] = [];
  for (const property of pattern.properties) {
    if (property.type === 'RestElement' || property.computed) return undefined;
    const { key } = property;
    names.push(key.type === 'Identifier' ? key.name : String((key as { value?: unknown }).value));
  }
  return names;
}
