import { NO_MEMBERS } from '../definition/definition.js';
import '../support/symbols.js';
import type { Edge, Node } from './graph.js';

/** A singleton that only has to be constructed, with other singletons as its arguments. */
export interface Plain {
  readonly type: new (...args: unknown[]) => object;
  readonly prototype: object;
  /** The ids of its arguments. */
  readonly takes: readonly number[];
  /** Pairs of each argument and the bean itself, for the order of teardown. */
  readonly links: readonly Node[];
}

const CALLBACKS = [
  'afterPropertiesSet',
  'setBeanName',
  'setEnvironment',
  'setApplicationContext',
  Symbol.dispose,
  Symbol.asyncDispose,
];

/** The singleton that an edge gives as it is, if it is that kind of edge. */
export function singletonOf({ need, targets }: Edge): Node | undefined {
  const node = targets[0];
  return node?.singleton && need.kind === 'one' && !need.deferred ? node : undefined;
}

/** How to build a bean, if it is plain. */
export function plainOf(node: Node): Plain | undefined {
  const { recipe, binding, initMethod, destroyMethod } = node.definition;
  if (recipe.kind !== 'class' || !node.singleton || node.members !== NO_MEMBERS) return undefined;
  if (
    binding ||
    initMethod ||
    destroyMethod ||
    node.dependsOn.length + node.interceptedBy.length > 0
  )
    return undefined;
  const prototype = recipe.class.prototype as object;
  const takes: number[] = [];
  const links: Node[] = [];
  for (let index = 0; index < node.args.length; index++) {
    const target = singletonOf(node.args[index]!);
    if (!target) return undefined;
    takes.push(target.id);
    links.push(target, node);
  }
  if (CALLBACKS.some((key) => key in prototype)) return undefined;
  return { type: recipe.class as Plain['type'], prototype, takes, links };
}

/** Whether an instance has a lifecycle callback as a field. Reading them all would cost more than constructing it. */
export function hasOwnCallback(instance: object): boolean {
  for (let index = 0; index < CALLBACKS.length; index++)
    if (Object.hasOwn(instance, CALLBACKS[index]!)) return true;
  return false;
}
