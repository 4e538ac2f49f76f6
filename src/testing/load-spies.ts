import type { Awaitable } from '../support/values.js';

type SpyClass = typeof import('./spies/spy.js').Spy;

let loaded: SpyClass | undefined;

/** The class of spies. Most test files have none, so its code and its parser load on first use. */
export function loadSpies(): Awaitable<SpyClass> {
  return loaded ?? load();
}

async function load(): Promise<SpyClass> {
  const [{ Spy }, { loadClassParser }] = await Promise.all([
    import('./spies/spy.js'),
    import('./spies/field-uses.js'),
  ]);
  await loadClassParser();
  return (loaded = Spy);
}
