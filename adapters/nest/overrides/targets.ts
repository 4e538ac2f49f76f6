import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { isClass, type Key } from '../../../src/container/definition/key.js';
import type { Problem } from '../../../src/support/errors/problem.js';
import type { Application, NotReplaced, Target } from '../../../src/testing/driver.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { labelOfPart, typeOf, type Part } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import { explainUnknown } from '../plan/problems.js';
import type { Recipes } from './recipes.js';

/** What an override has ended up on. For middleware and lazy modules, that is known once they are made. */
export function targetOf({ wiring, slice }: Plan, recipes: Recipes, override: Override): Target {
  const parts = (): Part[] =>
    (wiring.targets.get(override) ?? []).filter((it) => slice.kept.has(it) || wiring.isLate(it));
  const [first] = wiring.targets.get(override) ?? [];
  return {
    id: first ?? override.key,
    type: first ? typeOf(first) : isClass(override.key) ? override.key : undefined,
    get scope(): string {
      const scopes = parts().map((part) => wiring.scopeOf(part));
      return scopes.includes('singleton') ? 'singleton' : (scopes[0] ?? 'lazy');
    },
    get: () => recipes.objectOf(override, parts()[0]),
  };
}

/** What a fixture has put in the place of a token, for `mockOf`. */
export function replacementOf(
  { wiring }: Plan,
  context: ApplicationContext,
  own: Application,
  key: Key,
): readonly [unknown] | NotReplaced {
  const parts = wiring.matching(key);
  if (parts.some((part) => wiring.replacements.has(part) && !wiring.isShared(part)))
    return [context.getBean(key)];
  if (parts.length === 0 && typeof key !== 'symbol') return own.replacementOf(key);
  return {
    words: { bean: 'provider', context: 'application' },
    real: parts[0] && { text: labelOfPart(parts[0]) },
  };
}

/** The overrides that were left for a lazily loaded module, and that none has had a use for. */
export function unusedOverrides({ wiring, deferred }: Plan): Problem[] {
  const advice =
    'No module that the test loaded through LazyModuleLoader has it either. Name a token that one provides, or remove the fixture.';
  const isUsed = (override: Override): boolean =>
    (wiring.targets.get(override) ?? []).some(
      (part) => wiring.isLate(part) || (!override.mustExist && wiring.isNeededLate(part.token)),
    );
  return deferred
    .filter((it) => !isUsed(it))
    .map((it) => explainUnknown(wiring.graph, it.key, it, advice));
}
