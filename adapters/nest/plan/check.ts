import type { Class } from '../../../src/container/definition/key.js';
import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { ProviderNode } from '../graph/model.js';
import { explainCycle, explainMissing, explainUnrecorded } from './problems.js';
import type { Wiring } from './wiring.js';

/** The faults that building some nodes, and what they need, would meet. `chainOf` tells why one is built. */
export function faultsOf(
  wiring: Wiring,
  roots: Iterable<ProviderNode>,
  chainOf?: (node: ProviderNode) => Row[],
): Problem[] {
  const problems = new Map<string, Problem>();
  const done = new Set<ProviderNode>();
  const trail: ProviderNode[] = [];

  function report(problem: Problem): void {
    const twin = problem.code === 'NO_SUCH_BEAN' && problems.get(problem.headline);
    if (twin) problems.set(twin.headline, { ...twin, rows: [...twin.rows!, problem.rows![0]!] });
    else
      problems.set(
        problem.code === 'NO_SUCH_BEAN' ? problem.headline : String(problems.size),
        problem,
      );
  }

  function visit(node: ProviderNode): void {
    if (done.has(node)) {
      const cycle = trail.includes(node) ? trail.slice(trail.indexOf(node)) : [];
      // Nest does not wait for a class that has a forwardRef.
      const waits = (it: ProviderNode): boolean =>
        !wiring.linksOf(it).some(({ dependency }) => dependency.forward);
      if (cycle.length > 0 && cycle.every(waits)) report(explainCycle(cycle));
      return;
    }
    done.add(node);
    trail.push(node);
    if (!wiring.replacements.has(node) && isUnrecorded(node) && !isRecordedNearby(wiring, node))
      report(explainUnrecorded(node));
    for (const { visible, dependency, own } of wiring.linksOf(node)) {
      if (visible) visit(visible.node);
      else if (!own && !dependency.optional) {
        const problem = explainMissing(wiring.graph, node, dependency);
        report({ ...problem, rows: [...problem.rows!, ...(chainOf?.(node) ?? [])] });
      }
    }
    trail.pop();
  }

  for (const node of roots) visit(node);
  return [...problems.values()];
}

// The application's compiler does record types then, and the class is from a library that takes none, as nestjs-zod's pipe is.
function isRecordedNearby({ graph }: Wiring, { moduleNode }: ProviderNode): boolean {
  return graph.nodes.some(
    (it) =>
      (it.kind === 'controller' || it.moduleNode === moduleNode) &&
      it.providerKind === 'class' &&
      Reflect.hasOwnMetadata('design:paramtypes', it.recipe as Class),
  );
}

const NEST_MARKS = ['__injectable__', '__controller__', 'self:paramtypes'];

// A class without Nest's decorators may well have parameters that are optional, and be meant to get none.
function isUnrecorded({ providerKind, recipe, dependencies }: ProviderNode): boolean {
  const type = recipe as Class;
  return (
    providerKind === 'class' &&
    type.length > 0 &&
    typeof dependencies[type.length - 1]?.place !== 'number' &&
    !Reflect.hasMetadata('design:paramtypes', type) &&
    NEST_MARKS.some((mark) => Reflect.hasOwnMetadata(mark, type))
  );
}
