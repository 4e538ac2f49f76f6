import type { Awaitable } from '../../support/values.js';

type SpyClass = typeof import('./spies/spy.js').Spy;

let loaded: SpyClass | undefined;

/** Loads the `Spy` class and the parser that it needs on first use, as most test files have no spies. */
export function loadSpies(): Awaitable<SpyClass> {
  return loaded ?? load();
}

async function load(): Promise<SpyClass> {
  const [{ Spy }, { loadSyntaxParser }] = await Promise.all([
    import('./spies/spy.js'),
    import('../../support/syntax-tree.js'),
  ]);
  await loadSyntaxParser();
  return (loaded = Spy);
}
