import type { Problem } from '../../support/errors/problem.js';
import { beanRow } from '../wiring/explain.js';
import { edgesOf, type Node } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { PlaceholderResolver } from './job.js';
import type { Links } from './links.js';

/** A running parent context. */
export interface Parent {
  readonly plan: Plan;
  readonly links: Links;
  readonly parent: Parent | undefined;
}

/** Problems for overrides of a parent context's beans, where other beans of the parent would keep the original. */
export function ineffectiveOverrides(
  plan: Plan,
  parent: Parent,
  fill: PlaceholderResolver,
): Problem[] {
  // A wrapBean() function may return the original, so it is checked later, once its result is known.
  const isKnownToChange = ({ replacedBy, interceptedBy }: Node): boolean =>
    !!replacedBy || interceptedBy.some(({ wrap }) => !fill(wrap)!.surround);
  return [...new Set(plan.overrideTargets)].flatMap(
    (target) =>
      (target && isKnownToChange(target) && ineffectiveOverride(plan, parent, target)) || [],
  );
}

/** The problem with overriding `target`, if it belongs to a parent context where other beans depend on it. */
export function ineffectiveOverride(
  plan: Plan,
  parent: Parent | undefined,
  target: Node,
): Problem | undefined {
  if (!parent || !target.inherited) return undefined;
  const { name } = target.definition;
  const users = usersOf(parent, name).filter(
    (user) => !plan.registry.named(user.definition.name)?.replacedBy,
  );
  const override = target.replacedBy ?? target.interceptedBy[0]!;
  if (users.length === 0) return undefined;
  return {
    code: 'INVALID_OVERRIDE',
    headline: `${name} is in the shared context, where other beans would go on using the original`,
    rows: [
      { label: 'fixture', text: override.fixture, site: override.site },
      ...users.map((user) => beanRow('used by', user)),
    ],
    advice: `An override never alters a shared or parent context. Move ${users.length > 1 ? 'these beans' : 'that bean'} to config, or replace ${users.length > 1 ? 'them' : 'it'} too.`,
  };
}

function usersOf({ plan, links, parent }: Parent, name: string): Node[] {
  const node = plan.registry.named(name)!;
  const users = new Set(
    plan.nodes.filter((user) => edgesOf(user).some((edge) => edge.targets.includes(node))),
  );
  // Calls between @Bean methods are not in the plan, and are known only once they have run.
  for (const user of links.dependentsOf(node))
    if (!user.dependsOn.some((edge) => edge.targets.includes(node))) users.add(user);
  users.delete(node);
  return [...users, ...(node.inherited ? usersOf(parent!, name) : [])];
}
