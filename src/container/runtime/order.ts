import { hasContract, type Ordered } from '../definition/contracts.js';
import { compareOrder } from '../definition/extensions.js';
import { messageOf } from '../../support/errors/bean-error.js';
import { kindOf } from '../../support/errors/options.js';
import { errorFrom } from '../../support/errors/problem.js';
import { isObject } from '../../support/values.js';
import type { Node } from '../wiring/graph.js';
import { isLazyProxy } from './lazy-proxy.js';

/** Whether a bean's order comes from its `getOrder()`. For a factory's result, only the instance may reveal that. */
export function ordersItself({ definition }: Node, bean?: unknown): boolean {
  if (definition.orderIsGiven) return false;
  if (hasContract(definition.keys, '~ordered')) return true;
  if (definition.recipe.kind === 'class' || !isObject(bean) || isLazyProxy(bean)) return false;
  const type: unknown = Reflect.getPrototypeOf(bean)?.constructor;
  return typeof type === 'function' && '~ordered' in type;
}

/** The order of a built bean: from its `getOrder()`, or else as declared. */
export function orderOf(node: Node, bean: unknown): number | undefined {
  const { name, order: declared, site } = node.definition;
  if (bean === null || !ordersItself(node, bean)) return declared;
  const rows = [{ label: 'declared', text: name, site: node.replacedBy ? undefined : site }];
  let order: unknown;
  try {
    order = (bean as Partial<Ordered>).getOrder?.();
  } catch (cause) {
    const headline = `${name}.getOrder() failed: ${messageOf(cause)}`;
    throw errorFrom({ code: 'CREATION_FAILED', headline, rows, cause });
  }
  if (typeof order === 'number' && !Number.isNaN(order)) return order;
  // A test double need not return an order, and an inherited bean may be a double in the parent context.
  if (node.replacedBy || node.inherited) return declared;
  throw errorFrom({
    code: 'INVALID_DEFINITION',
    headline: `${name} is Ordered, but its order is ${Number.isNaN(order) ? 'NaN' : kindOf(order)}`,
    rows,
    advice: 'Give it a getOrder() that returns a number, and is not async.',
  });
}

/** Sorts built beans, lowest order first. Calls each `getOrder()` once. */
export function inOrder<T extends { readonly node: Node; readonly bean: unknown }>(
  beans: readonly T[],
): T[] {
  return beans
    .map((entry) => ({ entry, order: orderOf(entry.node, entry.bean) }))
    .sort((a, b) => compareOrder(a.order, b.order))
    .map(({ entry }) => entry);
}
