// A bean may make its methods anew, as pino does when its level is set. An accessor would hear of that
// at once, but Sinon and Node cannot stub one. So the methods are compared around each call of its code.
import { classOf } from '../../../container/definition/key.js';
import { isMethod, isPromise } from '../../../support/methods.js';
import type { Member } from '../stubs/stubs.js';
import { fieldUsesOf, type Use } from './field-uses.js';
import type { Renewal, Watch } from './watch.js';
import { isStub, wrapperOf } from './wrapper.js';

/** What keeps spies on the methods of a patched instance. It updates `spies`, the descriptors that put them there. */
export function renewalOf(
  watch: Watch,
  instance: object,
  spies: Map<Member, PropertyDescriptor>,
): Renewal {
  const type = classOf(instance);
  const usesOf = (key: Member): ReadonlySet<Use> | undefined => type && fieldUsesOf(type).get(key);
  const keys = [...spies].filter(([, { value }]) => value).map(([key]) => key);
  const current = (key: Member): unknown => Reflect.getOwnPropertyDescriptor(instance, key)?.value;

  function renew(key: Member, real: unknown): void {
    if (!isMethod(key, real) || wrapperOf(real) || isStub(real)) return;
    // A method that takes the old function may wrap it, whose spy then has the call, or hand out the new one.
    if (usesOf(key)?.has('method') || usesOf(key)?.has('elsewhere')) return;
    Reflect.defineProperty(instance, key, { value: watch.member(watch.root, key, real) });
    spies.set(key, Reflect.getOwnPropertyDescriptor(instance, key)!);
  }

  // Waiting for a promise gives the caller another, so that is done only where it may be needed.
  const mayAssignLater = (code: object): boolean =>
    type
      ? keys.some((key) => usesOf(key)?.has('reassigned'))
      : Reflect.get(code, Symbol.toStringTag) === 'AsyncFunction';

  return (call, code, args) => {
    if (watch.closed) return call();
    const before = keys.map(current);
    function compare(): void {
      for (const [index, key] of watch.closed ? [] : keys.entries()) {
        const now = current(key);
        // A function that the caller passed is data, which the caller may know by identity.
        if (now !== before[index] && !args.includes(now)) renew(key, now);
      }
    }
    let result: unknown;
    try {
      result = call();
    } finally {
      compare();
    }
    return isPromise(result) && mayAssignLater(code) ? result.finally(compare) : result;
  };
}
