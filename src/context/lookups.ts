import type { LookupMethod } from '../definition/definition.js';
import type { Class } from '../definition/key.js';
import { isObject, type Callable } from '../support/values.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Container } from './container.js';
import { begin, fetchAsync, fetchNow, resultNow } from './requests.js';

/**
 * The class to construct for a bean with lookup methods: a subclass for this context alone, so that
 * the methods work inside the constructor and the user's class is never touched.
 */
export function classWithLookups(container: Container, node: Node, base: Class): Class {
  let subclass = container.notes.subclasses.get(node);
  if (!subclass) {
    subclass = class extends (base as new () => object) {};
    Object.defineProperty(subclass, 'name', { value: base.name });
    defineMethod(subclass.prototype, 'constructor', base);
    addLookups(container, subclass.prototype, node.members.lookups);
    container.notes.subclasses.set(node, subclass);
  }
  return subclass;
}

/** Puts lookup methods on an object. */
export function addLookups(
  container: Container,
  target: object,
  lookups: readonly LookupMethod<Edge>[],
): void {
  for (const lookup of lookups) defineMethod(target, lookup.key, implement(container, lookup));
}

function defineMethod(target: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(target, key, {
    value,
    writable: true,
    configurable: true,
    enumerable: false,
  });
}

function implement(
  container: Container,
  { need: edge, async, beanMethod }: LookupMethod<Edge>,
): Callable {
  if (!beanMethod) return (...args) => (async ? fetchAsync : fetchNow)(container, { edge, args });
  const lend = (bean: unknown): unknown => {
    if (isObject(bean)) container.notes.lent.add(bean);
    return bean;
  };
  return (...args) => {
    if (async) return fetchAsync(container, { edge, args }).then(lend);
    const task = begin(container, { edge, args }, true);
    // A method that is not declared async may still return a promise.
    return container.notes.promised.has(edge.targets[0]!)
      ? task.promise().then(lend)
      : lend(resultNow(container, task, edge));
  };
}
