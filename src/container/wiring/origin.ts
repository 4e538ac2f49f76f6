import { isClass, labelOf } from '../definition/key.js';
import type { Observed, Origin } from '../definition/observer.js';
import { edgesOf, type Edge, type Node } from './graph.js';
import type { Plan } from './plan.js';

/** For an error message: the shortest dependency chain from a fixture to a bean, and advice on mocking the bean. */
export function originIn(
  plan: Plan,
  fixtures: readonly (readonly [name: string, edge: Edge])[],
  bean: Observed,
): Origin {
  const chains = new Map<Node, string[]>();
  for (const [name, { targets }] of fixtures)
    for (const node of targets)
      chains.set(node, [`${node.definition.name} (the fixture "${name}" names it)`]);
  for (const [node, chain] of chains) {
    for (const next of edgesOf(node).flatMap(({ targets }) => targets))
      if (!chains.has(next)) chains.set(next, [...chain, `→ ${next.definition.name}`]);
  }
  const node = plan.nodes.find(({ definition }) => definition.name === bean.name);
  const key = node?.definition.keys.find(isClass) ?? node?.definition.keys[0] ?? bean.name;
  return {
    rows: ((node && chains.get(node)) ?? []).map((text) => ({ label: 'chain', text })),
    advice: `To do without it, add mockBean(${labelOf(key)}) to the fixtures.`,
  };
}
