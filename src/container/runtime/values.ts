// Computes the value to inject for a dependency: a bean, collection, property, expression or built-in object.
import { InjectionPoint } from '../definition/injection-point.js';
import { isBareKey } from '../environment/lookup.js';
import { evaluate } from '../environment/evaluate.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { propertyValue } from '../wiring/check.js';
import { pathRows } from '../wiring/explain.js';
import { hasInjectionPoint, type Edge, type Step } from '../wiring/graph.js';
import type { PlaceholderResolver } from './job.js';
import { inOrder } from './order.js';
import type { Reporter } from './reporter.js';

/** The parts of the runtime, other than beans, that injected values come from. */
export interface ValueParts {
  readonly environment: StandardEnvironment;
  readonly reporter: Reporter;
  readonly context: unknown;
  readonly fill: PlaceholderResolver;
}

/** The value for an edge that leads to no bean. */
export function valueWithoutBeans(
  parts: ValueParts,
  edge: Edge,
  holder: Step | undefined,
): unknown {
  const { kind, text, mayBeKey } = edge.need;
  if (mayBeKey && isBareKey(parts.environment.sources(), text)) {
    parts.reporter.warn({
      code: 'INVALID_PROPERTY',
      headline: `"${text}" is the key of a property, but without \${} it is injected as plain text`,
      rows: pathRows(edge, undefined),
      advice: `Write '\${${text}}' for the property, or '\${:${text}}' for the text itself.`,
    });
  }
  if (kind === 'property') return propertyValue(edge, parts.environment);
  if (kind === 'all') return [];
  if (kind === 'map') return new Map();
  if (kind !== 'builtin') return undefined;
  if (text === 'injectionPoint') return holder && injectionPointOf(parts, holder);
  return text === 'environment' ? parts.environment : parts.context;
}

/** The value for an edge, given the beans that it leads to. */
export function valueOf(
  parts: ValueParts,
  edge: Edge,
  beans: unknown[],
  up: Step | undefined,
): unknown {
  const { need, targets } = edge;
  if (need.template) return expressionValue(parts, edge, beans, up);
  if (need.kind !== 'all' && need.kind !== 'map') return beans[0];
  // A factory that returns null says that there is no such bean.
  const present = targets
    .map((node, index) => ({ node, bean: beans[index] }))
    .filter(({ node, bean }) => bean !== null || node.definition.recipe.kind === 'value');
  if (need.kind === 'map')
    return new Map(present.map(({ node, bean }) => [node.definition.name, bean]));
  return inOrder(present).map(({ bean }) => bean);
}

function injectionPointOf({ fill }: ValueParts, { node, edge }: Step): InjectionPoint | undefined {
  if (node.singleton || node.scope || !hasInjectionPoint(edge)) return undefined;
  const { from, need } = edge!;
  const point: InjectionPoint = {
    beanName: from!.definition.name,
    declaringClass: fill(need.place.declaringClass),
    member: need.place.member,
    parameterIndex: need.place.index,
    type: need.key ?? need.nameFirst!,
    qualifier: need.qualifier,
  };
  return Object.freeze(Object.assign(Object.create(InjectionPoint.prototype) as object, point));
}

function expressionValue(
  { environment, reporter }: ValueParts,
  edge: Edge,
  beans: readonly unknown[],
  up: Step | undefined,
): unknown {
  try {
    return evaluate(edge.need.template!, beans, edge.need.type, environment);
  } catch (error) {
    const code = error instanceof BeanError ? error.code : 'INVALID_PROPERTY';
    if (edge.need.optional && code === 'MISSING_PROPERTY') return undefined;
    const { cause } = error as Error;
    const problem = { code, headline: messageOf(error), rows: pathRows(edge, up) };
    throw reporter.error(cause === undefined ? problem : { ...problem, cause });
  }
}
