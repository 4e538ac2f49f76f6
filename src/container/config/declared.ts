// Finds the decorated fields and methods of a class and its base classes.
import { findMark, recordOf, type MemberRecord } from '../decorators/metadata.js';
import { lineageOf, type Class } from '../definition/key.js';
import type { Place } from '../definition/need.js';
import type { Callable, Indexable } from '../../support/values.js';

/** A decorated member and the class that declares it. */
export interface Declared {
  readonly owner: Class;
  readonly member: MemberRecord;
}

/** The decorated members that pass `test`, base class first. A redeclared member counts once. */
export function declaredMembers(type: Class, test: (member: MemberRecord) => unknown): Declared[] {
  const found: Declared[] = [];
  for (const owner of lineageOf(type).reverse()) {
    for (const member of recordOf(owner).members) {
      if (!test(member)) continue;
      const earlier = found.findIndex(
        (other) =>
          other.member === member ||
          (!member.access &&
            other.member.key === member.key &&
            other.member.static === member.static),
      );
      found[earlier < 0 ? found.length : earlier] = { owner, member };
    }
  }
  return found;
}

/** The members of a class that have the decorator `id`. */
export function membersMarked(type: Class, id: unknown): Declared[] {
  return declaredMembers(type, (member) => findMark(member.marks, id));
}

/** A method's implementation on `type`, which may be an override. `#private` methods are not found. */
export function methodOf(type: Class, member: MemberRecord): Callable | undefined {
  return ((member.static ? type : type.prototype) as Indexable)[member.key] as Callable | undefined;
}

/** Whether callers of a method expect a promise. */
export function returnsPromise(method: unknown, returnType?: unknown): boolean {
  const tag = (method as Indexable | undefined)?.[Symbol.toStringTag];
  return tag === 'AsyncFunction' || (returnType as Class | undefined)?.name === 'Promise';
}

/** The injection point for a member: its class, name and source location. */
export function placeOf(kind: Place['kind'], { owner, member }: Declared): Place {
  const site = (member.marks[0] ?? member.parameters.find(Boolean)?.[0])?.site;
  return { kind, declaringClass: owner, member: String(member.key), index: undefined, site };
}
