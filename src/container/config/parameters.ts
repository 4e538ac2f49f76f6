import { findMark, type Mark, type Marked } from '../decorators/metadata.js';
import { tokenOf } from '../decorators/nest.js';
import { isErased } from '../definition/key.js';
import {
  needFor,
  NO_METADATA,
  type Need,
  type NestInject,
  type Place,
} from '../definition/need.js';

/** What is known about the parameters of a constructor, factory or method. */
export interface Signature {
  readonly inject: readonly unknown[] | undefined;
  /** The recorded parameter types, or `NO_METADATA`. */
  readonly types: unknown;
  /** The function's `length`, which stops at the first parameter with a default value. */
  readonly length: number;
  readonly parameters: Marked['parameters'];
  /** Nest's `@Inject` on each parameter. */
  readonly nest?: readonly (NestInject | undefined)[] | undefined;
  readonly place: Place;
}

/** The dependency of a field or parameter, from its decorators, its `inject` entry and its declared type. */
export function markedNeed(
  marks: readonly Mark[],
  listed: unknown,
  place: Place,
  declared: unknown,
  defaultName?: string,
): Need {
  if (marks.length === 0) return needFor(listed, place, declared);
  const named = findMark(marks, 'Value') ?? findMark(marks, 'Autowired');
  // `@Autowired(Key)` with an undefined Key must not fall back on the declared type.
  const type = named?.args.length && named.args[0] === undefined ? null : declared;
  const need = needFor(named?.args[0] ?? listed, place, type);
  need.qualifier = (findMark(marks, 'Qualifier')?.args[0] as string | undefined) ?? need.qualifier;
  if (findMark(marks, 'Lazy')?.args[0] && !need.parts && !need.deferred) {
    need.deferred = 'lazy';
    need.fresh = true;
  }
  const resource = findMark(marks, 'Resource');
  if (resource) {
    need.nameFirst = (resource.args[0] as string | undefined) ?? defaultName;
    if (resource.args[0] !== undefined) return { ...need, kind: 'one', key: need.nameFirst };
  }
  return need;
}

/** The dependencies of a parameter list, in order. */
export function parameterNeeds(signature: Signature, defaultName?: string): Need[] {
  const { inject, length, parameters } = signature;
  const types = Array.isArray(signature.types) ? (signature.types as unknown[]) : undefined;
  const total = Math.max(inject?.length ?? 0, length, types?.length ?? 0, parameters.length);
  const needs: Need[] = [];
  for (let index = 0; index < total; index++) {
    const marks = parameters[index] ?? [];
    const declared = types && index < types.length ? (types[index] ?? null) : NO_METADATA;
    const site = marks[0]?.site ?? signature.place.site;
    const place = { ...signature.place, index, site };
    const need = markedNeed(marks, inject?.[index], place, declared, defaultName);
    if (marks.length === 0 && inject?.[index] === undefined) {
      const hasDefault = index >= length;
      if (inject?.length === 0 || (hasDefault && (inject || isErased(declared)))) {
        need.kind = 'omitted';
      } else if (inject && need.kind === 'unknown') {
        need.unlisted = true;
        need.text = `inject lists only ${inject.length} of the ${length} parameters`;
      }
      need.optional = need.defaulted = hasDefault;
    }
    const nest = signature.nest?.[index];
    if (nest && tokenOf(nest) !== need.key && !isNamed(need, marks, inject, index))
      need.nest = nest;
    needs.push(need);
  }
  while (needs.at(-1)?.kind === 'omitted' && !needs.at(-1)!.nest) needs.pop();
  return needs;
}

/** Whether `inject` or a beanbed decorator specifies the parameter's dependency. */
function isNamed(
  need: Need,
  marks: readonly Mark[],
  inject: Signature['inject'],
  index: number,
): boolean {
  if (inject && (inject[index] !== undefined || need.kind === 'omitted')) return true;
  return ['Autowired', 'Resource', 'Value', 'Qualifier'].some((id) => findMark(marks, id));
}
