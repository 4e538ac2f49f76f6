import { copyOptions, type BeanSource } from '../definition/bean.js';
import { classOf } from '../definition/key.js';
import type { Site } from '../../support/errors/site.js';
import { processorMethodsOf } from './cache-key.js';

/** The property names that lead from what a context is given to one thing in it. */
export type Path = readonly PropertyKey[];

/**
 * The placeholders in a cached catalog or plan. Each looks enough like a test's value, factory,
 * wrapper, class or source line to plan with, and each context fills it with its own.
 */
export class Placeholders {
  private readonly paths = new Map<unknown, Path>();
  private readonly sites: Site[] = [];

  /** Notes where the real thing for a placeholder is found. */
  add<T>(placeholder: T, path: Path): T {
    this.paths.set(placeholder, path);
    return placeholder;
  }

  /** A placeholder for a source line. Until `release`, errors show the real line for it. */
  site(real: Site | undefined, path: Path): Site {
    const site = { standsFor: real };
    this.sites.push(site);
    return this.add(site, path);
  }

  /** A copy of options, with a placeholder for their value or factory. */
  options<S extends BeanSource>(real: S, path: Path): S {
    const options = copyOptions(real);
    if ('value' in real) options.value = this.add(valueLike(real.value), [...path, 'value']);
    if (real.factory)
      options.factory = this.add(functionOfArity(real.factory.length), [...path, 'factory']);
    return options;
  }

  /** Lets go of the source lines of the test that the placeholders were made for. */
  release(): void {
    for (const site of this.sites.splice(0)) site.standsFor = undefined;
  }

  /** The real thing, in `given`, for a placeholder. Anything else is given back. */
  fill(item: unknown, given: unknown): unknown {
    const path = this.paths.get(item);
    if (!path) return item;
    for (let index = 0; index < path.length; index++)
      given = (given as Record<PropertyKey, unknown>)[path[index]!];
    return given;
  }
}

/** A function that does nothing. It is made here so that it closes over nothing of a test. */
export function functionOfArity(length: number, async = false): () => never {
  const nothing = async ? () => Promise.resolve() : () => undefined;
  if (async) Object.defineProperty(nothing, Symbol.toStringTag, { value: 'AsyncFunction' });
  return Object.defineProperty(nothing as () => never, 'length', { value: length });
}

function valueLike(value: unknown): object {
  const methods = processorMethodsOf(value).map((name) => [name, { value: true }] as const);
  const prototype = (classOf(value)?.prototype ?? null) as object | null;
  return Object.create(prototype, Object.fromEntries(methods)) as object;
}
