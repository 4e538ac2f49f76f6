import { NO_MEMBERS, type Definition } from '../definition/definition.js';
import { NONE } from '../../support/values.js';

/** Definitions by which a child context delegates to its parent's beans, except those it shadows by name. */
export function inheritedDefinitions(
  parent: readonly Definition[],
  own: readonly Definition[],
): Definition[] {
  const taken = new Set(own.flatMap(({ name, aliases }) => [name, ...aliases]));
  return parent
    .filter((definition) => !taken.has(definition.name))
    .map((definition) => ({
      ...definition,
      aliases: definition.aliases.filter((alias) => !taken.has(alias)),
      recipe: { kind: 'inherited', name: definition.name },
      lazy: true,
      args: NONE,
      members: NO_MEMBERS,
      dependsOn: NONE,
      initMethod: undefined,
      destroyMethod: undefined,
    }));
}
