import '../../support/symbols.js';
import type { Definition } from './definition.js';

/** Spring's `*Aware` setters, in the order in which they are called. */
export const AWARE = [
  'setBeanName',
  'setEnvironment',
  'setApplicationEventPublisher',
  'setApplicationContext',
] as const;

/** The method that initialises a bean. */
export const INITIALISER = 'afterPropertiesSet';

/** The methods that destroy a bean. Only the first that it has is called. */
export const DISPOSERS = [Symbol.asyncDispose, Symbol.dispose] as const;

/** The inferred destroy methods, for a factory-made bean that has none of `DISPOSERS`. */
export const INFERRED_DISPOSERS = ['close', 'shutdown'] as const;

/** The lifecycle methods that the container calls by naming convention on a bean constructed from a class. */
export const NAMED_CALLBACKS: readonly (string | symbol)[] = [...AWARE, INITIALISER, ...DISPOSERS];
const OF_PRODUCTS = [...NAMED_CALLBACKS, ...INFERRED_DISPOSERS];

/** The lifecycle methods that the container calls by naming convention on the given bean. */
export function namedCallbacksOf({
  recipe,
}: Pick<Definition, 'recipe'>): readonly (string | symbol)[] {
  return recipe.kind === 'class' ? NAMED_CALLBACKS : OF_PRODUCTS;
}
