// Collects the custom scopes, and finds beans that would outlive a scoped dependency.
import type { Definition } from '../definition/definition.js';
import { keyWithRole } from '../definition/extensions.js';
import { labelOf } from '../definition/key.js';
import type { Problem } from '../../support/errors/problem.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { beanRow, pathRows } from './explain.js';
import type { CustomScope, Edge, Node, Step } from './graph.js';

const BUILT_IN = ['singleton', 'prototype'];

/** The custom scopes by name. Adds a problem for each invalid `BeanScope` and each bean with an unknown scope. */
export function scopesOf(nodes: readonly Node[], problems: Problem[]): Map<string, CustomScope> {
  const scopes = new Map<string, CustomScope>();
  for (const node of nodes) {
    const type = keyWithRole(node.definition, 'scope') as
      (CustomScope & { scopeName?: unknown }) | undefined;
    if (!type) continue;
    const name = type.scopeName;
    const taken = typeof name === 'string' && (BUILT_IN.includes(name) || scopes.has(name));
    if (taken && node.inherited) continue;
    const fault =
      typeof name !== 'string'
        ? 'has no static scopeName'
        : taken
          ? `adds the scope "${name}", which exists already`
          : node.definition.scope !== 'singleton' && 'is not a singleton';
    if (fault) {
      problems.push({
        code: 'INVALID_DEFINITION',
        headline: `${node.definition.name} is a BeanScope, but it ${fault}`,
        rows: [beanRow('declared', node)],
        advice:
          "Make it a singleton whose class has a name of its own for the scope: static scopeName = 'tenant'.",
      });
    } else {
      scopes.set(name as string, {
        bean: node.definition.name,
        outlivedBy: type.outlivedBy,
        hint: type.hint,
      });
    }
  }
  for (const node of nodes) {
    const { scope } = node.definition;
    if (BUILT_IN.includes(scope) || scopes.has(scope)) continue;
    const known = [...BUILT_IN, ...scopes.keys()];
    const fromWeb = ['request', 'session', 'application'].includes(scope);
    problems.push({
      code: 'UNKNOWN_SCOPE',
      headline: `There is no scope ${JSON.stringify(scope)}.${didYouMean(scope, known)}`,
      rows: [beanRow('used by', node)],
      advice: fromWeb
        ? 'Add WebScopes from beanbed/web to config.'
        : `Use one of ${known.join(', ')}, or add a BeanScope to config.`,
    });
  }
  return scopes;
}

/** Whether injecting a bean through an edge gives a scoped proxy. */
export function isProxied({ singleton, definition }: Node, { from, need }: Edge): boolean {
  if (singleton || !definition.proxy || need.deferred || !from) return false;
  return (
    need.place.kind !== 'lookup' && need.place.kind !== 'dependsOn' && need.place.kind !== 'owner'
  );
}

function isFetched(edge: Edge | undefined): boolean {
  if (!edge || edge.need.deferred) return true;
  return edge.need.place.kind === 'lookup' || edge.need.place.kind === 'request';
}

/** The nearest non-prototype bean that holds the edge's target, directly or through prototype beans. */
export function holderOf(edge: Edge | undefined, step: Step | undefined): Step | undefined {
  let keeper = isFetched(edge) ? undefined : step;
  while (keeper?.node.definition.scope === 'prototype')
    keeper = isFetched(keeper.edge) ? undefined : keeper.up;
  return keeper;
}

/** A `SCOPE_MISMATCH` problem, if the bean that would hold `target` has a longer-lived scope. */
export function scopeMismatch(
  target: Node,
  edge: Edge,
  step: Step | undefined,
): Problem | undefined {
  if (!target.scope) return undefined;
  const holder = holderOf(edge, step);
  if (!holder || !target.scope.outlivedBy.includes(holder.node.definition.scope)) return undefined;
  const [short, long] = [target.definition, holder.node.definition] as [Definition, Definition];
  const key = labelOf(edge.need.key ?? short.name);
  return {
    code: 'SCOPE_MISMATCH',
    headline: `${long.name} (${long.scope}) would keep one ${short.name} (${short.scope}) after its ${short.scope} has ended`,
    rows: [
      ...pathRows(edge, step),
      beanRow('declared', target),
      {
        label: 'remedies',
        text: `give ${short.name} a proxy: @Scope('${short.scope}', { proxy: true })`,
      },
      { label: 'remedies', text: `inject providerOf(${key}) or lazy(${key})` },
      { label: 'remedies', text: 'fetch it with a @Lookup method' },
      { label: 'remedies', text: `give ${long.name} the scope '${short.scope}' too` },
    ],
  };
}
