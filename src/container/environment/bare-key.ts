import type { Source } from './source.js';

/** Whether literal text is exactly the key of a property, so that its `${}` may have been forgotten. */
export function isBareKey(sources: readonly Source[], text: string): boolean {
  // Variables are left out, so that the outcome does not depend on the machine.
  const source = sources.find((next) => !next.variables && next.get(text) !== undefined);
  return source !== undefined && source.get(text) !== text;
}
