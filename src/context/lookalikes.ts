import type { Problem } from '../errors/problem.js';
import { NONE } from '../support/values.js';
import { pathRows } from '../wiring/explain.js';
import type { Node, Step } from '../wiring/graph.js';
import { builtLookalike, isDouble } from '../wiring/lookalikes.js';
import { asExplained } from './attempt.js';
import type { Container } from './container.js';

/** Refuses a new object that turns out to be what an unused override was meant to replace. */
export function refuseLookalike(container: Container, step: Step, instance: unknown): void {
  if (container.plan.unused.length === 0) return;
  const { node, edge, up } = step;
  // To make one bean, a parent may have built others that this context never asks for.
  const problem =
    problemsWith(container, container, node, instance)[0] ??
    (node.inherited ? lookalikesInParents(container)[0] : undefined);
  if (!problem) return;
  const rows = [...problem.rows!, ...pathRows(edge, up)];
  throw asExplained(container.error({ ...problem, rows }));
}

/** The singletons that parents have built, and that an unused override was meant to replace. */
export function lookalikesInParents(container: Container): readonly Problem[] {
  if (container.plan.unused.length === 0) return NONE;
  const problems: Problem[] = [];
  for (let owner = container.parent; owner; owner = owner.parent) {
    for (const node of owner.plan.nodes) {
      if (node.inherited || container.plan.registry.named(node.definition.name)?.replacedBy)
        continue;
      problems.push(...problemsWith(container, owner, node, owner.singletons[node.id]));
    }
  }
  return problems;
}

function problemsWith(
  { plan }: Container,
  owner: Container,
  node: Node,
  instance: unknown,
): readonly Problem[] {
  if (isDouble(owner.plan, node)) return NONE;
  const problems = plan.unused.flatMap((unused) => builtLookalike(unused, node, instance) ?? []);
  return problems.length > 0 && isReplacement(owner, instance) ? NONE : problems;
}

// A factory may pass on a test's double, which it has injected or fetched.
function isReplacement(container: Container | undefined, instance: unknown): boolean {
  if (!container) return false;
  const { plan, singletons, parent } = container;
  return (
    plan.nodes.some(({ id, replacedBy, definition: { recipe } }) => {
      if (!replacedBy) return false;
      return instance === (recipe.kind === 'value' ? container.own(recipe.value) : singletons[id]);
    }) || isReplacement(parent, instance)
  );
}
