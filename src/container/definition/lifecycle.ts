import '../../support/symbols.js';
import type { Definition } from './definition.js';

/** The methods that tell a bean about its context, in the order of their calls. */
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

/** The methods that destroy a factory's product which has none of the above. */
export const INFERRED_DISPOSERS = ['close', 'shutdown'] as const;

/** The methods that are called on an instance of a class for their names alone. */
export const NAMED_CALLBACKS: readonly (string | symbol)[] = [...AWARE, INITIALISER, ...DISPOSERS];
const OF_PRODUCTS = [...NAMED_CALLBACKS, ...INFERRED_DISPOSERS];

/** The methods that are called on a bean for their names alone. */
export function namedCallbacksOf({
  recipe,
}: Pick<Definition, 'recipe'>): readonly (string | symbol)[] {
  return recipe.kind === 'class' ? NAMED_CALLBACKS : OF_PRODUCTS;
}
