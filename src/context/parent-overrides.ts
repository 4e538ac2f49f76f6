import type { Problem } from '../errors/problem.js';
import type { Runtime } from '../runtime/runtime.js';
import { beanRow } from '../wiring/explain.js';
import { edgesOf, type Node } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';

/** The overrides of a parent's beans that other beans of the parent would not see. */
export function ineffectiveOverrides(plan: Plan, parent: Runtime): Problem[] {
  return [...new Set(plan.overrideTargets)].flatMap((target) => {
    if (!target?.inherited) return [];
    const { name } = target.definition;
    const users = usersOf(parent, name).filter(
      (user) => !plan.registry.named(user.definition.name)?.replacedBy,
    );
    const override = target.replacedBy ?? target.interceptedBy[0]!;
    if (users.length === 0) return [];
    return {
      code: 'INVALID_OVERRIDE',
      headline: `${name} is in the shared context, where other beans would go on using the original`,
      rows: [
        { label: 'fixture', text: override.fixture, site: override.site },
        ...users.map((user) => beanRow('used by', user)),
      ],
      advice: `An override never alters a shared or parent context. Move ${users.length > 1 ? 'these beans' : 'that bean'} to config, or replace ${users.length > 1 ? 'them' : 'it'} too.`,
    };
  });
}

function usersOf({ plan, links, parent }: Runtime, name: string): Node[] {
  const node = plan.registry.named(name)!;
  const users = new Set(
    plan.nodes.filter((user) => edgesOf(user).some((edge) => edge.targets.includes(node))),
  );
  // Calls between @Bean methods only show once they have happened.
  for (const user of links.dependentsOf(node))
    if (!user.dependsOn.some((edge) => edge.targets.includes(node))) users.add(user);
  users.delete(node);
  return [...users, ...(node.inherited ? usersOf(parent!, name) : [])];
}
