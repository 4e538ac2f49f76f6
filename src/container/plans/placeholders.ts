import { copyOptions, type BeanSource } from '../definition/bean.js';
import { classOf } from '../definition/key.js';
import type { Site } from '../../support/errors/site.js';
import { processorMethodsOf } from './cache-key.js';

/** The property path to a placeholder's real value, within a context's declarations or overrides. */
export type Path = readonly PropertyKey[];

/**
 * The placeholders in a cached catalog or plan. Each looks enough like a test's value, factory,
 * wrapper, class or source line to plan with, and each context fills it with its own.
 */
export class Placeholders {
  private readonly paths = new Map<unknown, Path>();
  private readonly sites: Site[] = [];

  /** Registers a placeholder with the path to its real value. */
  add<T>(placeholder: T, path: Path): T {
    this.paths.set(placeholder, path);
    return placeholder;
  }

  /** A placeholder for a source location. Until `release()`, errors show the real location for it. */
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

  /** Drops the references to the real source locations, so that the cache does not retain a test's data. */
  release(): void {
    for (const site of this.sites.splice(0)) site.standsFor = undefined;
  }

  /** Looks up a placeholder's real value in `given`. Any other item is returned unchanged. */
  fill(item: unknown, given: unknown): unknown {
    const path = this.paths.get(item);
    if (!path) return item;
    for (let index = 0; index < path.length; index++)
      given = (given as Record<PropertyKey, unknown>)[path[index]!];
    return given;
  }
}

/** A no-op function with the given `length`. It is created here so that its closure retains no test's data. */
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
