import { withSource } from '../config/redefine.js';
import type { Definition } from '../definition/definition.js';
import { defaultName, type TypeKey } from '../definition/key.js';
import type { Problem } from '../../support/errors/problem.js';
import { NONE } from '../../support/values.js';
import { Additions } from './additions.js';
import { choose, conflicts, requestFor } from './choose.js';
import { explainNotABean, explainTarget, explainTwice, explainUntyped } from './explain.js';
import { nodeFor, wantsInjectionPoint, type Edge, type Node, type Override } from './graph.js';
import { Registry } from './registry.js';

/** Applies overrides to the nodes of a registry. `targets` holds the bean that each override was applied to. */
export function applyOverrides(
  original: Registry,
  overrides: readonly Override[],
  problems: Problem[],
): { registry: Registry; targets: (Node | undefined)[] } {
  const targets: (Node | undefined)[] = overrides.map(() => undefined);
  if (overrides.length === 0) return { registry: original, targets };
  const nodes = [...original.nodes];

  const additions = new Additions(original, overrides, nodes);

  function targetOf(override: Override, edge: Edge, registry: Registry): Node | undefined {
    if (override.automatic || (override.source && edge.need.kind === 'builtin'))
      return additions.add(override);
    if (edge.need.kind === 'builtin' || edge.need.kind === 'unknown') {
      problems.push(explainNotABean(override));
      return undefined;
    }
    if (!edge.fault) return edge.targets[0];
    const byType = override.name === undefined && typeof override.key !== 'string';
    const absent = edge.fault.kind === 'missing' && byType;
    // Adding a mock beside the bean that it was meant to replace would leave the real one running.
    const untyped =
      absent &&
      [defaultName(override.key), override.fixture]
        .map((name) => registry.named(name))
        .find((node) => node?.definition.keys.length === 0);
    const addable = byType
      ? absent && !untyped
      : edge.fault.kind === 'missing' && !override.wrap && additions.isAskedFor(override);
    if (addable && !override.mustExist) return additions.add(override);
    problems.push(
      untyped ? explainUntyped(override, untyped) : explainTarget(registry, override, edge),
    );
    return undefined;
  }

  // Every replacement finds its target among the original beans, so the order of overrides does not matter.
  const edges = overrides.map((override) => override.source && find(original, override));
  overrides.forEach((override, index) => {
    const node = (targets[index] = edges[index] && targetOf(override, edges[index], original));
    if (node?.replacedBy)
      problems.push(explainTwice(`the bean "${node.definition.name}"`, node.replacedBy, override));
    else if (node) {
      const { definition } = node;
      replace(node, override);
      if (node.inherited && takesItself(original, node))
        nodes.push((node.original = nodeFor(nodes.length, hidden(definition))));
    }
  });

  const isIndexed = (node: Node | undefined): boolean =>
    !node || node.definition.keys.every((key) => original.matching(key).includes(node));
  const registry =
    nodes.length === original.nodes.length && targets.every(isIndexed)
      ? original
      : new Registry(nodes, original.catalog);
  overrides.forEach((override, index) => {
    if (!override.wrap) return;
    const node = (targets[index] = targetOf(override, find(registry, override), registry));
    if (node) intercept(node, override);
  });
  return { registry, targets };
}

function find(registry: Registry, { key, name, fixture, site }: Override): Edge {
  const edge = choose(registry, requestFor(name ?? key, fixture, site), undefined);
  const [node] = edge.targets;
  if (!node && name !== undefined && typeof key !== 'string') {
    // A dependency that asks for this name would get the bean that has it as a qualifier.
    const need = { ...requestFor(key, fixture, site), qualifier: name };
    const qualified = choose(registry, need, undefined);
    if (qualified.fault?.kind !== 'missing' && need.kind === 'one') return qualified;
  }
  if (!node || typeof key === 'string' || !conflicts(node, key as TypeKey)) return edge;
  return {
    ...edge,
    need: requestFor(key, fixture, site),
    fault: { kind: 'mismatch', candidates: [node] },
  };
}

function takesItself(registry: Registry, node: Node): boolean {
  return node.definition.args.some(
    (need) => !need.deferred && choose(registry, need, node).targets.includes(node),
  );
}

function hidden(definition: Definition): Definition {
  return {
    ...definition,
    name: `${definition.name} (shared)`,
    aliases: NONE,
    keys: NONE,
    primary: false,
  };
}

function replace(node: Node, override: Override): void {
  const { key, source, site, automatic } = override;
  const definition = withSource(node.definition, key, source!, site);
  node.replacedBy = override;
  node.definition = automatic ? { ...definition, keys: node.definition.keys } : definition;
}

// As in Spring, a spied prototype bean becomes a singleton, so the test and the dependents share one instance.
// A prototype bean that takes a caller's arguments or its `InjectionPoint` cannot be shared, and keeps its scope.
function intercept(node: Node, override: Override): void {
  const { scope, args, arity } = node.definition;
  const madeToOrder =
    args.length < arity ||
    args.some((need) => need.kind === 'unknown' || wantsInjectionPoint(need));
  node.interceptedBy = [...node.interceptedBy, override];
  if (scope === 'prototype' && !madeToOrder && !node.inherited && !node.definition.proxy) {
    node.definition = { ...node.definition, scope: 'singleton', lazy: true };
  }
}
