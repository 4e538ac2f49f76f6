import { argumentsOf } from '../decorators/metadata.js';
import type { Class, Key } from '../definition/key.js';
import { answersTo } from './catalog.js';
import type { Test } from './conditions.js';
import { define, defineMethods, type Candidate } from './define.js';
import { bringsMore, declarationOf, importsOf, isSource, marksOf } from './entries.js';

/** A bean that waits for its conditions. */
export interface Conditional {
  readonly candidate: Candidate;
  readonly tests: readonly Test[];
}

/** The beans to decide next, each as late as its conditions call for. None, if all that are left fail. */
export function nextToDecide<T extends Conditional>(
  waiting: readonly T[],
  holds: (test: Test) => boolean,
): T[] {
  const ready = waiting.filter(({ tests }) =>
    tests.every((test) => test.kind !== 'presence' || holds(test)),
  );
  const asksOnly =
    (...kinds: Test['kind'][]) =>
    ({ tests }: T): boolean =>
      tests.every(({ kind }) => kinds.includes(kind));
  const settled = ready.filter(asksOnly('presence'));
  if (settled.length > 0) return settled;
  const next =
    ready.find(asksOnly('presence', 'optional property')) ??
    ready.find(asksOnly('presence', 'optional property', 'function')) ??
    nextAbsence(ready, waiting);
  return next ? [next] : [];
}

/** One whose keys no other waiting bean may yet answer to; failing that, the first of rival defaults. */
function nextAbsence<T extends Conditional>(
  ready: readonly T[],
  waiting: readonly T[],
): T | undefined {
  const mayDefeat = (other: T, { tests }: T): boolean =>
    tests.some(({ absent }) => absent !== undefined && mayBring(other.candidate, absent));
  const isFree = (entry: T, rivals: readonly T[]): boolean =>
    !rivals.some((other) => other !== entry && mayDefeat(other, entry));
  return (
    ready.find((entry) => isFree(entry, waiting)) ??
    ready.find((entry) => isFree(entry, ready)) ??
    ready.find((entry) => mayDefeat(entry, entry)) ??
    ready[0]
  );
}

/** Whether letting a bean in may give the context a bean for a key. */
function mayBring(candidate: Candidate, key: Key, seen = new Set<Class>()): boolean {
  const { definition } = candidate;
  if (answersTo(definition, key)) return true;
  const type = definition.type!;
  if (!bringsMore(candidate) || seen.has(type)) return false;
  seen.add(type);
  return (
    argumentsOf(marksOf(type).flat(), 'ComponentScan').length > 0 ||
    defineMethods(definition, type).some((method) => answersTo(method.definition, key)) ||
    importsOf(type).some(
      (entry) => isSource(entry) || mayBring(define(declarationOf(entry)), key, seen),
    )
  );
}
