import { isClass, labelOf, lineageOf, type Class, type TypeKey } from '../definition/key.js';
import type { Node } from './graph.js';

const MOST_SHOWN = 3;

/**
 * The beans that may have `implements key`, which leaves no trace: they have its methods, or else
 * its name ends theirs.
 */
export function likelyImplementers(nodes: readonly Node[], key: TypeKey): Node[] {
  if (!isClass(key)) return [];
  const label = labelOf(key);
  const methods = methodsOf(key);
  return nodes
    .filter(({ definition: { type } }) => {
      if (!type || type.name === label || key.prototype instanceof type) return false;
      return methods.length > 0
        ? methods.every((name) => name in type.prototype)
        : type.name.endsWith(label) || type.name === `${label}Impl`;
    })
    .slice(0, MOST_SHOWN);
}

/** Whether a class may be all abstract, so that nothing tells which beans implement it. */
export function mayBeAbstract(key: TypeKey): boolean {
  return isClass(key) && key.length === 0 && methodsOf(key).length === 0;
}

function methodsOf(type: Class): string[] {
  return lineageOf(type)
    .flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype))
    .filter((name) => name !== 'constructor');
}
