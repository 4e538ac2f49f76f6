import type { Definition } from '../definition/definition.js';
import { isClass } from '../definition/key.js';

/** The beans of a parent context. */
export interface ParentBeans {
  matching(key: never): readonly { readonly definition: Definition }[];
}

/** Whether the shared parent context already has the bean for `entry`. `listed` is that context's `config`. */
export function isSharedAlready(
  entry: unknown,
  { name, site }: Definition,
  parent: ParentBeans,
  listed: readonly unknown[],
): boolean {
  const namesake = parent.matching(name as never)[0]?.definition;
  if (isClass(entry)) {
    const isMadeOfIt = ({ definition: { recipe } }: { definition: Definition }): boolean =>
      recipe.kind === 'class' && recipe.class === entry;
    return !!namesake?.keys.includes(entry) || parent.matching(entry as never).some(isMadeOfIt);
  }
  if (!namesake) return false;
  // Reading an XML file twice gives two declaration objects for one bean, so source locations are compared too.
  const isSameLine = site?.location !== undefined && site.location === namesake.site?.location;
  return listed.includes(entry) || (site !== undefined && site === namesake.site) || isSameLine;
}
