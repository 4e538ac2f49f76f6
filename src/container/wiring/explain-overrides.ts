import { labelOf } from '../definition/key.js';
import type { Problem } from '../../support/errors/problem.js';
import { beanRow, explainFault } from './explain.js';
import type { Edge, Node, Override } from './graph.js';
import type { Registry } from './registry.js';

/** Explains why an override finds no single bean. */
export function explainTarget(registry: Registry, override: Override, edge: Edge): Problem {
  const problem = explainFault(registry, edge, undefined);
  const { fault } = edge;
  if (fault?.kind === 'ambiguous') {
    const { name } = fault.candidates[0]!.definition;
    return {
      ...problem,
      advice: `Say which one to override, such as { name: ${JSON.stringify(name)} }.`,
    };
  }
  if (fault?.kind !== 'missing') return problem;
  let advice = `An override by name needs a bean to replace, or a dependency that asks for that name. Correct the name, or override by type.`;
  if (override.wrap) advice = `A spy needs a real bean. Add it to config, or use mockBean instead.`;
  else if (override.mustExist) {
    advice = `enforceOverride needs a bean to replace. Add ${labelOf(override.key)} to config, or drop that option.`;
  }
  return { ...problem, advice };
}

/** Explains an override of something that the context supplies itself. */
export function explainNotABean({ key, fixture, site }: Override): Problem {
  return {
    code: 'INVALID_OVERRIDE',
    headline: `${labelOf(key)} is not a bean, so it cannot be overridden this way`,
    rows: [{ label: 'fixture', text: fixture, site }],
    advice: 'Name a bean by its class, token or name. To watch events, use recordEvents().',
  };
}

/** Explains two replacements of one bean. */
export function explainTwice(node: Node, first: Override, second: Override): Problem {
  return {
    code: 'INVALID_OVERRIDE',
    headline: `Two fixtures replace the bean "${node.definition.name}"`,
    rows: [first, second].map(({ fixture, site }) => ({ label: 'fixtures', text: fixture, site })),
    advice:
      'Keep one. In test.with(), give the new fixture the name of the one that it stands in for.',
  };
}

/** Explains an override by type, where a bean of no known type has the name that goes with it. */
export function explainUntyped({ key, fixture, site }: Override, node: Node): Problem {
  const { name, erased = 'it is declared by name alone' } = node.definition;
  return {
    code: 'UNKNOWN_TYPE',
    headline: `Cannot tell whether ${name} is the ${labelOf(key)} to override: ${erased}`,
    rows: [{ label: 'fixture', text: fixture, site }, beanRow('declared', node)],
    advice: `Declare its type, or override it by name with { name: ${JSON.stringify(name)} }.`,
  };
}
