// Tracks class inheritance, including classes that a decorator replaced with a subclass, proxy or wrapper function.
import { globalSingleton } from './symbols.js';

type Class = abstract new (...args: never[]) => unknown;

const { inners, outers, sharers, names, unwatched } = globalSingleton('classes', () => ({
  inners: new WeakMap<Class, Class>(),
  outers: new WeakMap<Class, Class>(),
  /** For each prototype, the class that owns it, followed by the proxies and wrapper functions that share it. */
  sharers: new WeakMap<object, Class[]>(),
  names: new WeakMap<Class, string>(),
  unwatched: new WeakSet<Class>(),
}));

/** Whether a value is a class. Arrow functions and methods have no prototype. */
export function isClass(value: unknown): value is Class {
  return typeof value === 'function' && value.prototype !== undefined;
}

/** Whether a function is declared with `class`, or is a proxy of one, or is built in. */
export function hasFixedPrototype(value: object): boolean {
  return Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}

/** The source text of a function. For a proxy or a built-in function, it contains none of the code. */
export function sourceOf(value: object): string {
  return Function.prototype.toString.call(value);
}

/** Records a class that is being decorated. `watched` means that any replacement will be reported to `noteWrapper`. */
export function noteDecorated(type: Class, watched: boolean): void {
  if (!watched) unwatched.add(type);
  if (!type.prototype) return;
  const known = sharers.get(type.prototype as object) ?? [classSharingPrototype(type) ?? type];
  sharers.set(type.prototype as object, known.includes(type) ? known : [...known, type]);
}

/** Records the declared name of a class whose wrapper has a different `name`. */
export function noteName(type: Class, name: string): void {
  names.set(type, name);
}

/** Records that a decorator replaced the class `inner` with `outer`. An unrelated `outer` class is ignored. */
export function noteWrapper(outer: unknown, inner: Class): void {
  if (!isClass(outer) || inners.has(outer) || lineageOf(inner).includes(outer)) return;
  const isRelated = outer.prototype === inner.prototype || extendsClass(outer, inner);
  if (!isRelated && hasFixedPrototype(outer)) return;
  inners.set(outer, inner);
  outers.set(inner, outer);
}

/** The class that `type` replaced, if `type` is a subclass, proxy or wrapper function returned by a decorator. */
export function wrappedIn(type: Class): Class | undefined {
  return inners.get(type) ?? classSharingPrototype(type) ?? presumedInner(type);
}

/** The class that finally replaced `type` after all its decorators ran, or `type` if none replaced it. */
export function outermost(type: Class): Class {
  const outer = outers.get(type);
  return outer ? outermost(outer) : type;
}

/** `type`, followed by the classes that it replaced through decorators. The originally declared class is last. */
export function replacementChainOf(type: Class): Class[] {
  const layers = [type];
  for (let next = wrappedIn(type); next && !layers.includes(next); next = wrappedIn(next))
    layers.push(next);
  return layers;
}

/** The name with which a class was declared. */
export function nameOf(type: Class): string {
  const layers = replacementChainOf(type);
  const named = layers.find((layer) => names.has(layer));
  return named ? names.get(named)! : layers.at(-1)!.name || type.name;
}

/** `type`, the classes that it replaced through decorators, and its base classes, nearest first. */
export function lineageOf(type: Class): Class[] {
  const lineage: Class[] = [];
  let next: unknown = type;
  while (isClass(next)) {
    if (next !== Object) lineage.push(next);
    const noted = inners.get(next);
    const inner: Class | undefined =
      noted && !extendsClass(next, noted) ? noted : classSharingPrototype(next);
    next = inner && !lineage.includes(inner) ? inner : Object.getPrototypeOf(next);
  }
  return lineage;
}

function extendsClass(type: Class, base: Class): boolean {
  return Object.prototype.isPrototypeOf.call(base, type);
}

// The class behind a proxy or wrapper function, which is detected by their sharing one `prototype` object.
function classSharingPrototype(type: Class): Class | undefined {
  const prototype = type.prototype as { constructor?: unknown } | null;
  const known = prototype && sharers.get(prototype);
  if (known) return known.includes(type) ? known[known.indexOf(type) - 1] : known.at(-1);
  const owner = prototype?.constructor;
  return owner !== type && isClass(owner) && owner.prototype === prototype ? owner : undefined;
}

// Guesses the class that `type` replaced, since under esbuild and Babel a legacy decorator's result cannot be observed.
// A subclass made by a decorator is either anonymous or has been given the name of its base class.
function presumedInner(type: Class): Class | undefined {
  const base: unknown = Object.getPrototypeOf(type);
  if (!isClass(base)) return undefined;
  const isUnwatched = (): boolean => replacementChainOf(base).some((layer) => unwatched.has(layer));
  if (type.name === '') return unwatched.has(type) || isUnwatched() ? base : undefined;
  if (type.name !== base.name || sharers.has(type.prototype as object) || !isUnwatched())
    return undefined;
  // A name written in the source means a real subclass: two classes can share a name, especially when minified.
  return /^\w+\s+([\w$]+)/.exec(sourceOf(type))?.[1] === type.name ? undefined : base;
}
