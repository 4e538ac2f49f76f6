import { argumentsOf } from '../decorators/metadata.js';
import type { Class, Key } from '../definition/key.js';
import { matchesKey } from './catalog.js';
import type { BeanCondition } from './conditions.js';
import { define, defineMethods, type Candidate } from './define.js';
import { mayDeclareBeans, declarationOf, importsOf, isSource, marksOf } from './entries.js';

/** A bean whose conditions have not been decided yet. */
export interface Conditional {
  readonly candidate: Candidate;
  readonly tests: readonly BeanCondition[];
}

/**
 * The beans whose conditions to decide next: presence conditions first, `@ConditionalOnMissingBean` last. Empty if
 * every remaining bean lacks a bean or property that it requires.
 */
export function nextToDecide<T extends Conditional>(
  waiting: readonly T[],
  holds: (test: BeanCondition) => boolean,
): T[] {
  const ready = waiting.filter(({ tests }) =>
    tests.every((test) => test.kind !== 'presence' || holds(test)),
  );
  const asksOnly =
    (...kinds: BeanCondition['kind'][]) =>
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

/**
 * Picks the next `@ConditionalOnMissingBean` bean: one that no other pending bean could rule out, or else the first
 * of several competing defaults.
 */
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

/** Whether registering a bean may add a bean for `key`: itself, or through a `@Bean` method, import or scan. */
function mayBring(candidate: Candidate, key: Key, seen = new Set<Class>()): boolean {
  const { definition } = candidate;
  if (matchesKey(definition, key)) return true;
  const type = definition.type!;
  if (!mayDeclareBeans(candidate) || seen.has(type)) return false;
  seen.add(type);
  return (
    argumentsOf(marksOf(type).flat(), 'ComponentScan').length > 0 ||
    defineMethods(definition, type).some((method) => matchesKey(method.definition, key)) ||
    importsOf(type).some(
      (entry) => isSource(entry) || mayBring(define(declarationOf(entry)), key, seen),
    )
  );
}
