import type { Awaitable } from '../../support/values.js';

type SpyClass = typeof import('./spies/spy.js').Spy;

let loaded: SpyClass | undefined;

/** The class of spies. Most test files have none, so its code and its parser load on first use. */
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
