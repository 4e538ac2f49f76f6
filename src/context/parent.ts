import { errorFrom, type Problem } from '../errors/problem.js';
import type { Routine } from '../support/routine.js';
import { requestFor } from '../wiring/choose.js';
import { beanRow } from '../wiring/explain.js';
import { edgesOf, type Edge, type Node, type Step } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { Container } from './container.js';
import { obtain } from './creation.js';
import { checkEdge } from './requests.js';

/** The parent's bean that a step stands for. The parent builds it, and owns it. */
export function* fromParent(
  parent: Container,
  name: string,
  step: Step,
  args: readonly unknown[],
): Routine<unknown> {
  if (parent.state === 'closed') {
    throw errorFrom({
      code: 'CONTEXT_CLOSED',
      headline: `Cannot get ${name}: the parent context that has it is closed. Close children before their parent.`,
    });
  }
  const node = parent.plan.registry.named(name)!;
  const edge: Edge = {
    from: step.edge?.from,
    need: step.edge?.need ?? requestFor(name),
    targets: [node],
    fault: undefined,
    parts: undefined,
  };
  checkEdge(parent, edge, args.length, step.up);
  return yield parent.tasks
    .start((task) => obtain(parent, task, { node, edge, up: step.up }, args))
    .join();
}

/** The overrides of a parent's beans that other beans of the parent would not see. */
export function ineffectiveOverrides(plan: Plan, parent: Container): Problem[] {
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

function usersOf({ plan, links: runs, parent }: Container, name: string): Node[] {
  const links = runs.flat();
  const node = plan.registry.named(name)!;
  const users = new Set(
    plan.nodes.filter((user) => edgesOf(user).some((edge) => edge.targets.includes(node))),
  );
  // Calls between @Bean methods only show once they have happened.
  for (let index = 0; index < links.length; index += 2) {
    const user = links[index + 1]!;
    const onlyOrdered = user.dependsOn.some((edge) => edge.targets.includes(node));
    if (links[index] === node && !onlyOrdered) users.add(user);
  }
  users.delete(node);
  return [...users, ...(node.inherited ? usersOf(parent!, name) : [])];
}
