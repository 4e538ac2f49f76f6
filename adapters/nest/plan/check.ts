import type { Class } from '../../../src/container/definition/key.js';
import type { Problem, Row } from '../../../src/support/errors/problem.js';
import type { Part } from '../graph/model.js';
import { explainCycle, explainMissing, explainUnrecorded } from './problems.js';
import type { Wiring } from './wiring.js';

/** The faults that building some parts, and what they need, would meet. `chainOf` tells why one is built. */
export function faultsOf(
  wiring: Wiring,
  roots: Iterable<Part>,
  chainOf?: (part: Part) => Row[],
): Problem[] {
  const problems = new Map<string, Problem>();
  const done = new Set<Part>();
  const trail: Part[] = [];

  function report(problem: Problem): void {
    const twin = problem.code === 'NO_SUCH_BEAN' && problems.get(problem.headline);
    if (twin) problems.set(twin.headline, { ...twin, rows: [...twin.rows!, problem.rows![0]!] });
    else
      problems.set(
        problem.code === 'NO_SUCH_BEAN' ? problem.headline : String(problems.size),
        problem,
      );
  }

  function visit(part: Part): void {
    if (done.has(part)) {
      const cycle = trail.includes(part) ? trail.slice(trail.indexOf(part)) : [];
      // Nest does not wait for a class that has a forwardRef.
      const waits = (it: Part): boolean => !wiring.linksOf(it).some(({ need }) => need.forward);
      if (cycle.length > 0 && cycle.every(waits)) report(explainCycle(cycle));
      return;
    }
    done.add(part);
    trail.push(part);
    if (!wiring.replacements.has(part) && isUnrecorded(part) && !isRecordedNearby(wiring, part))
      report(explainUnrecorded(part));
    for (const { sight, need, own } of wiring.linksOf(part)) {
      if (sight) visit(sight.part);
      else if (!own && !need.optional) {
        const problem = explainMissing(wiring.graph, part, need);
        report({ ...problem, rows: [...problem.rows!, ...(chainOf?.(part) ?? [])] });
      }
    }
    trail.pop();
  }

  for (const part of roots) visit(part);
  return [...problems.values()];
}

// The application's compiler does record types then, and the class is from a library that takes none, as nestjs-zod's pipe is.
function isRecordedNearby({ graph }: Wiring, { unit }: Part): boolean {
  return graph.parts.some(
    (it) =>
      (it.kind === 'controller' || it.unit === unit) &&
      it.way === 'class' &&
      Reflect.hasOwnMetadata('design:paramtypes', it.recipe as Class),
  );
}

const NEST_MARKS = ['__injectable__', '__controller__', 'self:paramtypes'];

// A class without Nest's decorators may well have parameters that are optional, and be meant to get none.
function isUnrecorded({ way, recipe, needs }: Part): boolean {
  const type = recipe as Class;
  return (
    way === 'class' &&
    type.length > 0 &&
    typeof needs[type.length - 1]?.place !== 'number' &&
    !Reflect.hasMetadata('design:paramtypes', type) &&
    NEST_MARKS.some((mark) => Reflect.hasOwnMetadata(mark, type))
  );
}
