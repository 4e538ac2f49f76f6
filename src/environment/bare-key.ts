import { BeanError } from '../errors/bean-error.js';
import type { Source } from './source.js';

/** Refuses literal text that is exactly the key of a property, as its `${}` was most likely forgotten. */
export function refuseBareKey(sources: readonly Source[], text: string): void {
  // Variables are left out, so that the outcome does not depend on the machine.
  const source = sources.find((next) => !next.variables && next.get(text) !== undefined);
  if (!source || source.get(text) === text) return;
  throw new BeanError(
    'INVALID_PROPERTY',
    `"${text}" is the key of a property, but without \${} it is injected as plain text. Write '\${${text}}' for the property, or '\${:${text}}' for the text itself.`,
  );
}
