// Finds the receiver (`this`) of a stack frame. V8 hides the receiver and the function of a strict-mode frame, but
// looks up the frame's method and function names on them at every call. So this changes a property of a candidate,
// checks whether the frame's name changes, and restores the property. No other code runs in between, and no bean is
// ever wrapped or left changed.
import { builtin } from '../../support/host.js';
import { append, findDescriptor, isObject, type Callable } from '../../support/values.js';
import { framesBelow, sourceOf, type Frame } from '../../support/frames.js';

const ALIAS = 'beanbed probe ';

/** Maps objects to values, and finds which of the objects is a frame's `this`, even among instances of one class. */
export class Receivers<T> {
  private readonly values = new Map<object, T>();
  private readonly byType = new Map<string | null, object[]>();
  /**
   * By function name: registered functions and the objects' own function fields, which can be called without
   * `this`.
   */
  private readonly byName = new Map<string | null, [Callable, object][]>();

  get(object: object): T | undefined {
    return this.values.get(object);
  }

  set(object: object, value: T): void {
    const known = this.values.has(object);
    this.values.set(object, value);
    if (known || hasProxy(object)) return;
    append(this.byType, typeNameOf.call(object), object);
    const members = Array.isArray(object) || ArrayBuffer.isView(object) ? [] : functionsOf(object);
    for (const member of typeof object === 'function'
      ? [object as Callable, ...members]
      : members) {
      const name: unknown = Reflect.getOwnPropertyDescriptor(member, 'name')?.value;
      if (typeof name === 'string') append(this.byName, name || null, [member, object]);
    }
  }

  entries(): [object, T][] {
    return [...this.values];
  }

  /** Removes the objects whose value satisfies `isOver`. */
  drop(isOver: (value: T) => boolean): void {
    const kept = [...this.values].filter(([, value]) => !isOver(value));
    for (const map of [this.values, this.byType, this.byName]) map.clear();
    for (const [object, value] of kept) this.set(object, value);
  }

  /** The value stored for the object whose method is running in a frame. */
  of(frame: Frame): T | undefined {
    const type = frame.getTypeName();
    const alike = type === null ? undefined : this.byType.get(type);
    const found = (alike && receiverAmong(alike, frame)) ?? this.holderOf(frame);
    return found && this.values.get(found);
  }

  private holderOf(frame: Frame): object | undefined {
    const name = frame.getFunctionName();
    const named = this.byName.get(name);
    // Anyone may call a library's function, whichever bean keeps it in a field.
    if (!named || sourceOf(frame) !== 'user') return undefined;
    const renamed = (): boolean => frame.getFunctionName() === ALIAS;
    const holders = named.filter(([member]) => whileSet(member, 'name', ALIAS, renamed));
    return holders.length === 1 ? holders[0]![1] : undefined;
  }
}

function receiverAmong(objects: readonly object[], frame: Frame): object | undefined {
  const key = frame.getMethodName();
  if (key === null) return objects.findLast((object) => callsHiddenMethodOf(object, frame));
  const frozen: object[] = [];
  const isGone = (): boolean => frame.getMethodName() !== key;
  for (const object of objects.toReversed()) {
    if (!findDescriptor(object, key)) continue;
    const answer = whileSet(object, key, undefined, isGone);
    if (answer) return object;
    if (answer === undefined) frozen.push(object);
  }
  // A frozen object cannot be probed, so it is matched by its class alone.
  return frozen.length === 1 && !Object.hasOwn(frozen[0]!, key) ? frozen[0] : undefined;
}

// A method that is bound, decorated, spied on or keyed by a symbol is not found under its name.
function callsHiddenMethodOf(object: object, frame: Frame): boolean {
  const methods = new Set<Callable>();
  for (let at: object | null = object; at; at = Reflect.getPrototypeOf(at))
    if (at === object || Reflect.getPrototypeOf(at))
      for (const it of functionsOf(at)) methods.add(it);
  const keys = [...methods].map((value, index) => {
    Reflect.defineProperty(object, ALIAS + index, { value, enumerable: true, configurable: true });
    return ALIAS + index;
  });
  const found = frame.getMethodName() !== null;
  for (const key of keys.reverse()) Reflect.deleteProperty(object, key);
  return found;
}

/** Calls `ask` while an own property is temporarily set to `value`. Returns `undefined` if it cannot be set. */
function whileSet(
  object: object,
  key: string,
  value: unknown,
  ask: () => boolean,
): boolean | undefined {
  const own = Reflect.getOwnPropertyDescriptor(object, key);
  if (!Reflect.defineProperty(object, key, own ? { value } : { value, configurable: true }))
    return undefined;
  const answer = ask();
  if (own) Reflect.defineProperty(object, key, own);
  else Reflect.deleteProperty(object, key);
  return answer;
}

/** The functions in an object's own fields. */
export function functionsOf(object: object): Callable[] {
  const { isProxy } = builtin('util').types;
  return Reflect.ownKeys(object)
    .map((key): unknown => Reflect.getOwnPropertyDescriptor(object, key)?.value)
    .filter((value): value is Callable => typeof value === 'function' && !isProxy(value));
}

/** Whether an object or one of its prototypes is a proxy, whose traps would run if the object were probed. */
export function hasProxy(object: unknown): boolean {
  const { isProxy, isModuleNamespaceObject } = builtin('util').types;
  if (!isObject(object)) return false;
  if (isProxy(object) || isModuleNamespaceObject(object)) return true;
  return hasProxy(Reflect.getPrototypeOf(object));
}

function typeNameOf(this: object): string | null {
  return framesBelow(framesBelow, 1)[0]?.getTypeName() ?? null;
}

/** Whether this JavaScript engine's stack frames behave as `Receivers` requires. */
export function canTellReceivers(): boolean {
  class Sample {
    frame(): Frame | undefined {
      return framesBelow(framesBelow, 1)[0];
    }
  }
  const samples = [new Sample(), new Sample(), new Sample()];
  const receivers = new Receivers<number>();
  samples.forEach((sample, index) => receivers.set(sample, index));
  const frame = samples[1]!.frame();
  return frame !== undefined && receivers.of(frame) === 1;
}
