// Installs spies in place: on a class's prototype during construction, and then on the instance.
import { classOf, type Class } from '../../../container/definition/key.js';
import { isMethod, isPromise, propertiesOf } from '../../../support/methods.js';
import { guard } from '../../../support/sharing.js';
import { isObject, type Callable } from '../../../support/values.js';
import type { Member } from '../stubs/stubs.js';
import { Changes } from './changes.js';
import { fieldUsesOf, type Use } from './field-uses.js';
import { SpyState, type Renewal } from './spy-state.js';
import { isStub, unwrapClosedSpies, wrapperOf } from './wrapper.js';

const realGetters = new WeakMap<object, () => unknown>();

/** The descriptor that puts a spy in a property's place, if it needs one. */
function spied(
  watch: SpyState,
  key: Member,
  descriptor: PropertyDescriptor,
): PropertyDescriptor | undefined {
  if (!descriptor.get) {
    const value = watch.member(watch.root, key, descriptor.value);
    return value === descriptor.value ? undefined : { value };
  }
  const real = realGetters.get(descriptor.get) ?? descriptor.get;
  function get(this: object): unknown {
    const given: unknown = real.call(this);
    const value = watch.member(watch.root, key, given);
    // The getter of an autobind decorator caches the bound method on the instance, so replace that with the spy.
    if (value !== given && Reflect.getOwnPropertyDescriptor(this, key)?.value === given)
      Reflect.defineProperty(this, key, { value });
    return value;
  }
  realGetters.set(get, real);
  const setter = descriptor.set;
  function set(this: object, value: unknown): void {
    const call = (): void => setter!.call(this, value);
    const renewal = watch.renewals.get(this);
    if (renewal) renewal(call, setter!, [value]);
    else call();
  }
  return { get, set: setter && set };
}

function define(object: object, key: Member, descriptor: PropertyDescriptor): boolean {
  const added = { configurable: true, ...('value' in descriptor && { writable: true }) };
  const whole = Object.hasOwn(object, key) ? descriptor : { ...descriptor, ...added };
  return Reflect.defineProperty(object, key, whole);
}

/**
 * Constructs a bean with spies on its class's prototype for the duration, so that any method which the constructor
 * binds or passes on is already a spy.
 */
export function constructWatched(watch: SpyState, type: Class, make: () => unknown): unknown {
  const prototype = type.prototype as object;
  const changes = new Changes(prototype, watch.test);
  const properties = propertiesOf(prototype);
  const cover = (key: Member, descriptor: PropertyDescriptor | undefined): void => {
    if (!descriptor) return;
    changes.note(key);
    define(prototype, key, descriptor);
  };
  for (const [key, descriptor] of properties) cover(key, spied(watch, key, descriptor));
  for (const [key, uses] of fieldUsesOf(type))
    if (uses.has('construction') && !properties.has(key)) cover(key, spyOnAssignment(watch, key));

  const outer = watch.onEarlyCall;
  const early: { self: object; key: Member; real: unknown; spy: unknown }[] = [];
  // A method called by the constructor may pass on the function fields defined so far, so spy on those first.
  watch.onEarlyCall = (self) => {
    if (!isObject(self) || !(self instanceof type)) return;
    for (const key of Reflect.ownKeys(self)) {
      const real: unknown = Reflect.getOwnPropertyDescriptor(self, key)?.value;
      if (typeof real !== 'function' || fieldUsesOf(type).get(key)?.has('construction')) continue;
      const spy = watch.member(watch.root, key, real);
      if (spy !== real && Reflect.defineProperty(self, key, { value: spy }))
        early.push({ self, key, real, spy });
    }
  };
  try {
    return make();
  } finally {
    watch.onEarlyCall = outer;
    changes.hide();
    // The object may be some other instance. If it is the bean, `patch` puts the same spies back.
    for (const { self, key, real, spy } of early)
      if (Reflect.get(self, key) === spy) Reflect.defineProperty(self, key, { value: real });
  }
}

function spyOnAssignment(watch: SpyState, key: Member): PropertyDescriptor {
  return {
    set(this: object, given: unknown) {
      const value = typeof given === 'function' ? watch.member(watch.root, key, given) : given;
      const field = { value, writable: true, enumerable: true, configurable: true };
      Reflect.defineProperty(this, key, field);
    },
  };
}

/**
 * Replaces an instance's methods with spies, and returns the clean-up for the end of the test. If the instance
 * cannot be patched, it is left unchanged and the result is `undefined`.
 */
export function patch(watch: SpyState, instance: object): (() => void) | undefined {
  const changes = new Changes(instance, watch.test);
  const type = classOf(instance);
  const spies = new Map<Member, PropertyDescriptor>();
  let found = false;
  for (const [key, descriptor] of propertiesOf(instance)) {
    const early = wrapperOf(descriptor.value)?.watcher === watch ? descriptor : undefined;
    const spy = early ?? spied(watch, key, descriptor);
    if (!spy) continue;
    found = true;
    if (!early && type && typeof descriptor.value === 'function' && Object.hasOwn(instance, key)) {
      const uses = fieldUsesOf(type).get(key);
      const field = {
        instance,
        key,
        real: descriptor.value as Callable,
        spy: spy.value as Callable,
      };
      if (uses?.has('construction') && !watch.handedOut.add(field, uses)) continue;
    }
    changes.note(key);
    // A proxy may accept the definition, yet return another value when the property is read.
    const taken =
      define(instance, key, spy) && (spy.get ?? Reflect.get(instance, key) === spy.value);
    if (taken) spies.set(key, Reflect.getOwnPropertyDescriptor(instance, key)!);
    else if (!spy.get) return void changes.hide();
  }
  if (!found) return undefined;
  changes.markAsPatches();
  watch.renewals.set(instance, renewalOf(watch, instance, spies));
  const removeGuard = guard(instance, () => unspied(watch, instance));
  return () => {
    removeGuard();
    changes.forget();
    // The test holds this same object and may still assert on it, so the spies stay and call through.
    for (const [key, spy] of spies) {
      const now = Reflect.getOwnPropertyDescriptor(instance, key);
      const isReplaced = !isObject(now?.value) || wrapperOf(now.value)?.watcher !== watch;
      if (isReplaced && typeof spy.value === 'function') Reflect.defineProperty(instance, key, spy);
    }
  };
}

/** A non-recording wrapper, given to another context that shares an instance which this test has patched. */
function unspied({ root }: SpyState, instance: object): object {
  const passive = new SpyState(root, false, undefined);
  passive.close();
  return passive.wrap(unwrapClosedSpies(instance), root);
}

// A bean may reassign its methods, as pino does when its level is set. An accessor would detect that at once, but
// Sinon and Node cannot stub accessors. So the methods are compared before and after each call into the bean.

/** Returns a `Renewal` that spies again on methods which the instance reassigns. Keeps `spies` up to date. */
function renewalOf(
  watch: SpyState,
  instance: object,
  spies: Map<Member, PropertyDescriptor>,
): Renewal {
  const type = classOf(instance);
  const usesOf = (key: Member): ReadonlySet<Use> | undefined => type && fieldUsesOf(type).get(key);
  const keys = [...spies].filter(([, { value }]) => value).map(([key]) => key);
  const current = (key: Member): unknown => Reflect.getOwnPropertyDescriptor(instance, key)?.value;

  function renew(key: Member, real: unknown): void {
    if (!isMethod(key, real) || wrapperOf(real) || isStub(real)) return;
    // Skip a field that the class reads as a value: the new function may wrap the old spy, or have been passed on.
    if (usesOf(key)?.has('method') || usesOf(key)?.has('elsewhere')) return;
    Reflect.defineProperty(instance, key, { value: watch.member(watch.root, key, real) });
    spies.set(key, Reflect.getOwnPropertyDescriptor(instance, key)!);
  }

  // Chaining on a promise returns a different one to the caller, so do it only if an async reassignment is possible.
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
        // A function passed as an argument is data that the caller may compare by identity, so leave it alone.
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
