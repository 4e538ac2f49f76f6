import { computed, type BeanOptions, type Class, type Dependency } from '../../index.js';
import { invalid, type Element } from './element.js';

type Collection = unknown[] | Set<unknown> | Map<unknown, unknown>;

/** The `util:` collections that exist, but still wait for their items. */
const unfilled = new WeakSet<object>();

/** The bean options for a top-level `util:` element, given the dependency that yields its content. */
export function optionsForUtil(element: Element, content: Dependency): BeanOptions {
  if (element.name === 'util:properties' || !holdsBeans(element))
    return { inject: [content], factory: (value) => value };
  // Create the collection empty and fill it afterwards, so that its items can refer back to it.
  return { factory: () => emptyFor(element), methods: { addAll: [content] } };
}

/** Whether a type is that of a set or an array. */
export function isSequence(type: Class | undefined): type is Class {
  return type?.name === 'Set' || type?.name === 'Array';
}

/** A dependency that copies a `util:list` bean into a `Set`, or a `util:set` bean into an array. */
export function copied(element: Element, name: string, type: Class): Dependency {
  return computed([name], (items: Iterable<unknown>) => {
    if (!unfilled.has(items)) return sequenceOf(type, items);
    throw invalid(
      element,
      `"${name}" is part of a cycle, so it cannot be copied into the ${type.name} yet. Declare it as <util:${type.name === 'Set' ? 'set' : 'list'}>.`,
    );
  });
}

/** Collects items into a `Set` or an array, according to `type`. */
export function sequenceOf(type: Class, items: Iterable<unknown>): unknown {
  return type.name === 'Set' ? new Set(items) : [...items];
}

function holdsBeans({ name, attributes, text, children }: Element): boolean {
  return (
    name === 'ref' ||
    name === 'bean' ||
    attributes.has('key-ref') ||
    attributes.has('value-ref') ||
    // A `#{…}` expression may read a bean.
    [text, ...attributes.values()].some((part) => part.includes('#{')) ||
    children.some(holdsBeans)
  );
}

/** An empty collection with an `addAll` method for the container to inject the items through, which then removes itself. */
function emptyFor({ name }: Element): Collection {
  const collection: Collection =
    name === 'util:list' ? [] : name === 'util:set' ? new Set() : new Map();
  function addAll(items: Iterable<unknown>): void {
    Reflect.deleteProperty(collection, 'addAll');
    unfilled.delete(collection);
    for (const item of items) {
      if (Array.isArray(collection)) collection.push(item);
      else if ('add' in collection) collection.add(item);
      else collection.set(...(item as [unknown, unknown]));
    }
  }
  unfilled.add(collection);
  return Object.defineProperty(collection, 'addAll', { value: addAll, configurable: true });
}
