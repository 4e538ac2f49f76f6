import { inBothFormats } from './symbols.js';

/** A context, as far as the objects that it holds know it. They do not keep it alive. */
export interface Holder {
  open: boolean;
  readonly parent: Holder | undefined;
}

/** Hears that another context has come to hold an object, and may give it a stand-in. */
export type Guard = () => object | undefined;

interface Holding {
  holders: Holder[];
  shared: boolean;
  guards: Set<Guard> | undefined;
}

// A value or a factory's product may be the very object that another open context has.
const holdings = inBothFormats('holdings', () => new WeakMap<object, Holding>());

function isWithin(holder: Holder | undefined, outer: Holder): boolean {
  return holder !== undefined && (holder === outer || isWithin(holder.parent, outer));
}

/** Notes that a context has an object which it did not construct, and gives what it is to use for it. */
export function hold(object: object, holder: Holder): object {
  const holding = holdings.get(object);
  if (!holding) {
    holdings.set(object, { holders: [holder], shared: false, guards: undefined });
    return object;
  }
  const others = holding.holders.filter((other) => other.open && other !== holder);
  holding.holders = [...others, holder];
  holding.shared = others.some((other) => !isWithin(holder, other));
  let standIn: object | undefined;
  if (holding.shared) for (const guard of holding.guards ?? []) standIn = guard() ?? standIn;
  return standIn ?? object;
}

/** Whether the context that last came to hold an object found it in another one, its parents aside. */
export function isShared(object: object): boolean {
  return holdings.get(object)?.shared ?? false;
}

/** Sets a guard on an object, and gives what removes it. */
export function guard(object: object, callback: Guard): () => void {
  const holding = holdings.get(object) ?? { holders: [], shared: false, guards: undefined };
  holdings.set(object, holding);
  const guards = (holding.guards ??= new Set()).add(callback);
  return () => void guards.delete(callback);
}
