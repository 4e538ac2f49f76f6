import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { isClass, type Key } from '../../../src/container/definition/key.js';
import type { Problem } from '../../../src/support/errors/problem.js';
import type { Application, NotReplaced, Target } from '../../../src/testing/driver.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { labelOfNode, typeOf, type ProviderNode } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import { explainUnknown } from '../plan/problems.js';
import type { OverrideInstaller } from './installer.js';

/** What an override has ended up on. For middleware and lazy modules, that is known once they are made. */
export function targetOf(
  { wiring, slice }: Plan,
  installer: OverrideInstaller,
  override: Override,
): Target {
  const nodes = (): ProviderNode[] =>
    (wiring.targets.get(override) ?? []).filter((it) => slice.kept.has(it) || wiring.isLate(it));
  const [first] = wiring.targets.get(override) ?? [];
  return {
    id: first ?? override.key,
    type: first ? typeOf(first) : isClass(override.key) ? override.key : undefined,
    get scope(): string {
      const scopes = nodes().map((node) => wiring.scopeOf(node));
      return scopes.includes('singleton') ? 'singleton' : (scopes[0] ?? 'lazy');
    },
    get: () => installer.objectOf(override, nodes()[0]),
  };
}

/** What a fixture has put in the place of a token, for `mockOf`. */
export function replacementOf(
  { wiring }: Plan,
  context: ApplicationContext,
  own: Application,
  key: Key,
): readonly [unknown] | NotReplaced {
  const nodes = wiring.matching(key);
  if (nodes.some((node) => wiring.replacements.has(node) && !wiring.isShared(node)))
    return [context.getBean(key)];
  if (nodes.length === 0 && typeof key !== 'symbol') return own.replacementOf(key);
  return {
    words: { bean: 'provider', context: 'application' },
    real: nodes[0] && { text: labelOfNode(nodes[0]) },
  };
}

/** The overrides that were left for a lazily loaded module, and that none has had a use for. */
export function unusedOverrides({ wiring, deferred }: Plan): Problem[] {
  const advice =
    'No module that the test loaded through LazyModuleLoader has it either. Name a token that one provides, or remove the fixture.';
  const isUsed = (override: Override): boolean =>
    (wiring.targets.get(override) ?? []).some(
      (node) => wiring.isLate(node) || (!override.mustExist && wiring.isNeededLate(node.token)),
    );
  return deferred
    .filter((it) => !isUsed(it))
    .map((it) => explainUnknown(wiring.graph, it.key, it, advice));
}
