import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { isClass, type Key } from '../../../src/container/definition/key.js';
import { errorFrom, type Problem } from '../../../src/support/errors/problem.js';
import type { Application, Target } from '../../../src/testing/driver.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { labelOfToken, typeOf, type Part } from '../graph/model.js';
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
  mocked: readonly Key[],
): unknown {
  const parts = wiring.matching(key);
  if (parts.some((part) => wiring.replacements.has(part) && !wiring.isShared(part)))
    return context.getBean(key);
  if (parts.length === 0 && typeof key !== 'symbol') return own.replacement(key, mocked);
  const label = labelOfToken(key);
  throw errorFrom({
    code: 'NO_SUCH_BEAN',
    headline: `No mock of ${label}: ${parts[0] ? 'the application has the real provider' : 'no provider depends on it, or autoMock is not set'}`,
    rows: mocked.map((other) => ({ label: 'mocked', text: labelOfToken(other) })),
    advice: `Add mockBean(${label}) to the fixtures.`,
  });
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
