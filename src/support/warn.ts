import { globalSingleton } from './symbols.js';

const given = globalSingleton('warnings', () => new Set<string>());

/** Gives a warning, unless the same one has been given before. */
export function warnOnce(message: string): void {
  if (given.size < given.add(message).size) console.warn(`beanbed: ${message}`);
}
