import type { TypeKey } from '../definition/key.js';
import { edgesOf } from './graph.js';
import type { Plan } from './plan.js';

/** The classes and tokens that some bean depends on and no other bean provides. */
export function unprovidedKeys({ nodes, registry }: Plan): TypeKey[] {
  const keys = new Set<TypeKey>();
  for (const node of nodes) {
    for (const { need, targets, fault } of edgesOf(node)) {
      const { key } = need;
      if (key === undefined || typeof key === 'string' || need.defaulted) continue;
      const wantsOne = need.kind === 'one' && !fault && targets.every((target) => target === node);
      const provided = registry.matching(key).some((other) => other !== node);
      if (!provided && (wantsOne || fault?.kind === 'missing')) keys.add(key);
    }
  }
  return [...keys];
}
