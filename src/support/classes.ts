// How classes stand to each other: which extends which, and which a decorator put in another's place.
import { inBothFormats } from './symbols.js';

type Class = abstract new (...args: never[]) => unknown;

const { inners, outers, sharers, names, unwatched } = inBothFormats('classes', () => ({
  inners: new WeakMap<Class, Class>(),
  outers: new WeakMap<Class, Class>(),
  /** By prototype: a class and then its proxies and wrapper functions. */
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

/** The text of a function. A proxy and a built-in function show none of their code. */
export function sourceOf(value: object): string {
  return Function.prototype.toString.call(value);
}

/** Notes a class that is being decorated. It is `watched` if what replaces it will be noted too. */
export function noteDecorated(type: Class, watched: boolean): void {
  if (!watched) unwatched.add(type);
  if (!type.prototype) return;
  const known = sharers.get(type.prototype as object) ?? [twinOf(type) ?? type];
  sharers.set(type.prototype as object, known.includes(type) ? known : [...known, type]);
}

/** Notes the name with which a class was declared, where a wrapper hides it. */
export function noteName(type: Class, name: string): void {
  names.set(type, name);
}

/** Notes that a decorator gave `outer` in place of `inner`. An unrelated class takes nothing over. */
export function noteWrapper(outer: unknown, inner: Class): void {
  if (!isClass(outer) || inners.has(outer) || lineageOf(inner).includes(outer)) return;
  const isRelated = outer.prototype === inner.prototype || extendsClass(outer, inner);
  if (!isRelated && hasFixedPrototype(outer)) return;
  inners.set(outer, inner);
  outers.set(inner, outer);
}

/** The class that this one stands in for, if it is a decorator's subclass, proxy or wrapper. */
export function wrappedIn(type: Class): Class | undefined {
  return inners.get(type) ?? twinOf(type) ?? presumedInner(type);
}

/** The class that decorators left in the place of this one, or else itself. */
export function outermost(type: Class): Class {
  const outer = outers.get(type);
  return outer ? outermost(outer) : type;
}

/** A class and those that it stands in for, the declared one last. */
export function layersOf(type: Class): Class[] {
  const layers = [type];
  for (let next = wrappedIn(type); next && !layers.includes(next); next = wrappedIn(next))
    layers.push(next);
  return layers;
}

/** The name with which a class was declared. */
export function nameOf(type: Class): string {
  const layers = layersOf(type);
  const named = layers.find((layer) => names.has(layer));
  return named ? names.get(named)! : layers.at(-1)!.name || type.name;
}

/** A class, those that it stands in for and its base classes, nearest first. */
export function lineageOf(type: Class): Class[] {
  const lineage: Class[] = [];
  let next: unknown = type;
  while (isClass(next)) {
    if (next !== Object) lineage.push(next);
    const noted = inners.get(next);
    const inner: Class | undefined = noted && !extendsClass(next, noted) ? noted : twinOf(next);
    next = inner && !lineage.includes(inner) ? inner : Object.getPrototypeOf(next);
  }
  return lineage;
}

function extendsClass(type: Class, base: Class): boolean {
  return Object.prototype.isPrototypeOf.call(base, type);
}

// A proxy or a wrapper function gives itself away by having another class's prototype.
function twinOf(type: Class): Class | undefined {
  const prototype = type.prototype as { constructor?: unknown } | null;
  const known = prototype && sharers.get(prototype);
  if (known) return known.includes(type) ? known[known.indexOf(type) - 1] : known.at(-1);
  const owner = prototype?.constructor;
  return owner !== type && isClass(owner) && owner.prototype === prototype ? owner : undefined;
}

// The legacy decorators of esbuild and Babel leave no trace of what they return. A subclass that a
// decorator makes has no name, or has been given that of its base.
function presumedInner(type: Class): Class | undefined {
  const base: unknown = Object.getPrototypeOf(type);
  if (!isClass(base)) return undefined;
  const isUnwatched = (): boolean => layersOf(base).some((layer) => unwatched.has(layer));
  if (type.name === '') return unwatched.has(type) || isUnwatched() ? base : undefined;
  if (type.name !== base.name || sharers.has(type.prototype as object) || !isUnwatched())
    return undefined;
  // Two classes may well be declared with one name, above all by a minifier.
  return /^\w+\s+([\w$]+)/.exec(sourceOf(type))?.[1] === type.name ? undefined : base;
}
