import type { Member } from '../definition/definition.js';
import { compareOrder } from '../definition/extensions.js';
import { InjectionPoint } from '../definition/injection-point.js';
import { isClass } from '../definition/key.js';
import { convert, isConvertible } from '../environment/convert.js';
import { messageOf } from '../errors/bean-error.js';
import type { Routine } from '../support/routine.js';
import { NONE, type Indexable } from '../support/values.js';
import { propertyValue } from '../wiring/check.js';
import { pathRows } from '../wiring/explain.js';
import { hasInjectionPoint, type Edge, type Step } from '../wiring/graph.js';
import { singletonOf } from '../wiring/plain.js';
import { isProxied } from '../wiring/scopes.js';
import { asExplained, attempt } from './attempt.js';
import { read } from './callbacks.js';
import type { Container } from './container.js';
import { obtain } from './creation.js';
import { provide } from './plain-beans.js';
import { expressionValue } from './properties.js';
import { checkEdge, deferredValue } from './requests.js';
import { currentScope, scopedProxy } from './scoping.js';
import type { Task } from './task.js';

/** The values for a list of edges, left to right. */
export function* satisfyAll(
  container: Container,
  task: Task,
  edges: readonly Edge[],
  step: Step,
): Routine<unknown[]> {
  const values: unknown[] = [];
  for (const edge of edges) {
    if (container.plan.checkedLate && !edge.need.deferred) checkEdge(container, edge, 0, step);
    const node = step.node.singleton ? singletonOf(edge) : undefined;
    if (node) {
      const work = provide(container, task, node, edge, step);
      values.push(work ? yield work : container.singletons[node.id]);
      container.link(node, step.node, false);
      continue;
    }
    values.push(
      edge.need.deferred
        ? deferredValue(container, edge, step)
        : yield satisfy(container, task, edge, step, NONE, step),
    );
  }
  return values;
}

/** The value for an edge. `holder` is the bean that gets it, and is destroyed before it. */
export function* satisfy(
  container: Container,
  task: Task,
  edge: Edge,
  up: Step | undefined,
  args: readonly unknown[],
  holder: Step | undefined,
): Routine<unknown> {
  const { need, targets } = edge;
  if (edge.parts) {
    const values = (yield satisfyAll(container, task, edge.parts, holder!)) as unknown[];
    const [value] = (yield attempt(container, holder!, 'a computed() dependency', () => [
      need.combine!(...values),
    ])) as unknown[];
    return value;
  }
  if (targets.length === 0) return valueWithoutBeans(container, edge, holder);
  const beans: unknown[] = [];
  for (const node of targets) {
    const step = { node, edge, up };
    // A caller outside the scope gets the proxy too, and can use it once inside.
    const outside =
      !edge.from &&
      node.scope &&
      node.definition.proxy &&
      !need.deferred &&
      !(yield currentScope(container, task, step));
    beans.push(
      outside || (args.length === 0 && isProxied(node, edge))
        ? scopedProxy(container, node, edge)
        : yield obtain(container, task, step, args),
    );
  }
  if (holder) {
    const mayRepeat =
      !holder.node.singleton || need.deferred !== undefined || need.place.kind === 'request';
    for (const node of targets) container.link(node, holder.node, mayRepeat);
  }
  if (need.template) return expressionValue(container, edge, beans, up);
  if (need.kind === 'map')
    return new Map(targets.map((node, index) => [node.definition.name, beans[index]]));
  if (need.kind !== 'all') return beans[0];
  const positions = targets.map((_, index) => index);
  return positions
    .sort((a, b) => compareOrder(targets[a]!.definition.order, targets[b]!.definition.order))
    .map((index) => beans[index]);
}

function valueWithoutBeans(container: Container, edge: Edge, holder: Step | undefined): unknown {
  const { kind, text } = edge.need;
  if (kind === 'property') return propertyValue(edge, container.environment);
  if (kind === 'all') return [];
  if (kind === 'map') return new Map();
  if (kind !== 'builtin') return undefined;
  if (text === 'injectionPoint') return holder && injectionPointOf(holder);
  return text === 'environment' ? container.environment : container.context;
}

function injectionPointOf({ node, edge }: Step): InjectionPoint | undefined {
  if (node.singleton || node.scope || !hasInjectionPoint(edge)) return undefined;
  const { from, need } = edge!;
  const point: InjectionPoint = {
    beanName: from!.definition.name,
    declaringClass: need.place.declaringClass,
    member: need.place.member,
    parameterIndex: need.place.index,
    type: need.key ?? need.nameFirst!,
    qualifier: need.qualifier,
  };
  return Object.freeze(Object.assign(Object.create(InjectionPoint.prototype) as object, point));
}

/** Assigns a field. An optional one with nothing to get keeps its own value. */
export function assign(
  container: Container,
  instance: unknown,
  member: Member,
  value: unknown,
  edge: Edge | undefined,
): void {
  if (edge) {
    const { need, targets } = edge;
    const empty =
      (need.kind === 'all' || need.kind === 'map') && !need.deferred && targets.length === 0;
    if (need.optional && (value === undefined || (empty && read(instance, member) !== undefined)))
      return;
    if (need.kind === 'property' && typeof value === 'string')
      value = likeDefault(container, value, edge, instance, member);
  }
  if (member.access?.set) member.access.set(instance, value);
  else (instance as Indexable)[member.key] = value;
}

// With no declared type, `port = 3000` still says that the field holds a number.
function likeDefault(
  container: Container,
  text: string,
  edge: Edge,
  instance: unknown,
  member: Member,
): unknown {
  const { type } = edge.need;
  if (isClass(type) && type.name !== 'Object') return text;
  const like = (read(instance, member) as object | undefined)?.constructor;
  if (!isConvertible(like)) return text;
  try {
    return convert(text, like, () => `The value of ${edge.need.text}`);
  } catch (error) {
    const rows = pathRows(edge, undefined);
    throw asExplained(
      container.error({ code: 'INVALID_PROPERTY', headline: messageOf(error), rows }),
    );
  }
}
