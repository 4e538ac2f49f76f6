// Reports uses of Nest's @Inject that make a difference: beanbed's own container ignores that decorator.
import { unhandledNestInjections } from '../config/members.js';
import { tokenOf } from '../decorators/nest.js';
import { isClass, labelOf } from '../definition/key.js';
import type { Problem, Row } from '../../support/errors/problem.js';
import { NONE } from '../../support/values.js';
import { choose } from './choose.js';
import type { Edge, Node } from './graph.js';
import type { Registry } from './registry.js';

/** The parameters and properties of a bean that do not get the bean that their Nest `@Inject` names. */
export function unfollowedInjects(registry: Registry, node: Node): readonly Edge[] {
  const { recipe, site } = node.definition;
  if (recipe.kind !== 'class') return NONE;
  const properties = unhandledNestInjections(recipe.class, node.members, site).map(({ needs }) =>
    choose(registry, needs[0]!, node),
  );
  return [...node.args, ...properties].filter(
    (edge) => edge.need.nest && !edge.fault && !agreesWithNest(registry, edge),
  );
}

/** Whether a dependency resolves to the bean that Nest's token names, or is optional and neither finds a bean. */
function agreesWithNest(registry: Registry, { need, targets }: Edge): boolean {
  const token = tokenOf(need.nest!);
  const meant = isClass(token) || typeof token === 'string' ? registry.matching(token) : NONE;
  if (targets.length > 0) return meant.length === 1 && meant[0] === targets[0];
  return need.kind !== 'builtin' && meant.length === 0 && need.nest!.optional;
}

/** Explains that Nest's `@Inject` is ignored, and the two ways to have the dependency injected. */
export function explainNestInject({ need, from }: Edge, path: Row[]): Problem {
  const token = tokenOf(need.nest!);
  let label = '…';
  if (isClass(token) || typeof token === 'string') label = labelOf(token);
  else if (typeof token === 'symbol') label = token.toString();
  const { kind, member } = need.place;
  const name = from!.definition.type!.name || 'TheClass';
  const option = kind === 'field' ? `fields: { ${member}: Key }` : 'inject: [Key, …]';
  return {
    code: 'UNKNOWN_TYPE',
    headline: `${name} has Nest's @Inject(${label}), which beanbed's own container does not follow`,
    rows: path,
    advice: `Have Nest build it: put nestModule({ providers: [${name}] }), from beanbed/nest, in config. Or say what it gets, with bean(${name}, { ${option} }).`,
  };
}
