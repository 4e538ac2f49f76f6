import { declaration, type BeanSource, type Declaration } from '../definition/bean.js';
import { brandOf, classOf } from '../definition/key.js';
import type { Site } from '../errors/site.js';
import type { Override } from '../wiring/overrides.js';
import { processorMethodsOf } from './shape.js';

/**
 * The blanks in a shared plan. A blank looks enough like a value, factory, wrapper or source line
 * to plan with, so the plan keeps nothing of the test that it was first made for.
 */
export class Blanks<Given> {
  private readonly fillers = new Map<unknown, (given: Given) => unknown>();

  /** Notes how to find, in what a context is given, the real thing for a blank. */
  add<T>(blank: T, filler: (given: Given) => unknown): T {
    this.fillers.set(blank, filler);
    return blank;
  }

  /** The real thing for a blank. Anything else is given back. */
  fill(item: unknown, given: Given): unknown {
    const filler = this.fillers.get(item);
    return filler ? filler(given) : item;
  }
}

type Declarations = readonly Declaration[];

/** `config` with blanks in its declarations. Each of `sites` stands for the real line until it is released. */
export function blankConfig(
  config: readonly unknown[],
  blanks: Blanks<Declarations>,
  sites: Site[],
): unknown[] {
  return Array.from(config, (entry) => {
    if (Array.isArray(entry)) return blankConfig(entry, blanks, sites);
    if (brandOf(entry) !== 'bean') return entry;
    const { key, options, site } = entry as Declaration;
    const index = sites.push({ standsFor: site }) - 1;
    const find = finder<Declaration>(index);
    return declaration(
      key,
      blankSource(options, blanks, find('options')),
      blanks.add(sites[index], find('site')),
    );
  });
}

/** Overrides with blanks in them. */
export function blankOverrides(
  overrides: readonly Override[],
  blanks: Blanks<readonly Override[]>,
): Override[] {
  return overrides.map((override, index) => {
    const find = finder<Override>(index);
    return {
      ...override,
      source: override.source && blankSource(override.source, blanks, find('source') as never),
      wrap: override.wrap && blanks.add(blankFunction(2), find('wrap')),
      site: blanks.add({}, find('site')),
    };
  });
}

function blankSource<Given, S extends BeanSource>(
  source: S,
  blanks: Blanks<Given>,
  find: (given: Given) => BeanSource,
): S {
  if ('value' in source)
    return { ...source, value: blanks.add(blankValue(source.value), within(find, 'value')) };
  if (!source.factory) return source;
  return {
    ...source,
    factory: blanks.add(blankFunction(source.factory.length), within(find, 'factory')),
  };
}

function blankValue(value: unknown): object {
  const methods = processorMethodsOf(value).map((name) => [name, { value: true }]);
  return Object.create(classOf(value)?.prototype ?? null, Object.fromEntries(methods));
}

// The functions below are made apart from the real things, so that no closure holds on to those.
function blankFunction(length: number): () => undefined {
  return Object.defineProperty(() => undefined, 'length', { value: length });
}

function finder<T>(index: number): <K extends keyof T>(key: K) => (given: readonly T[]) => T[K] {
  return (key) => (given) => given[index]![key];
}

function within<Given>(
  find: (given: Given) => BeanSource,
  key: keyof BeanSource,
): (given: Given) => unknown {
  return (given) => find(given)[key];
}
