// Detects when several open contexts hold the same object, so that one test's spies do not affect another context.
import { globalSingleton } from './symbols.js';

/** A small handle for a context, so that the objects it holds do not keep the context itself from being collected. */
export interface Holder {
  open: boolean;
  readonly parent: Holder | undefined;
}

/** Called when another context acquires the guarded object. It may return a substitute for that context to use. */
export type Guard = () => object | undefined;

interface Holding {
  holders: Holder[];
  shared: boolean;
  guards: Set<Guard> | undefined;
}

// A `value` bean or a factory's result may be the same object that another open context holds.
const holdings = globalSingleton('holdings', () => new WeakMap<object, Holding>());

function isWithin(holder: Holder | undefined, outer: Holder): boolean {
  return holder !== undefined && (holder === outer || isWithin(holder.parent, outer));
}

/** Records that a context holds an object that it did not construct. Returns the object, or a guard's substitute. */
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

/** Whether the last context to acquire the object found it held by another open context, other than its ancestors. */
export function isShared(object: object): boolean {
  return holdings.get(object)?.shared ?? false;
}

/** Registers a callback for when another context acquires the object. Returns a function that removes it. */
export function guard(object: object, callback: Guard): () => void {
  const holding = holdings.get(object) ?? { holders: [], shared: false, guards: undefined };
  holdings.set(object, holding);
  const guards = (holding.guards ??= new Set()).add(callback);
  return () => void guards.delete(callback);
}
