import type { Class } from '../definition/key.js';
import { BeanError } from '../errors/bean-error.js';
import { INSPECT } from '../support/symbols.js';
import { createShape, methodName, type StubFactory } from './mock-object.js';

export type { StubFactory };

type Method = (this: unknown, ...args: unknown[]) => unknown;
type Member = string | symbol;

/** Spies on every instance of one bean, for one test. */
export interface Spier {
  /** Returns what to inject: the instance, patched in place if it is `owned`, or else a wrapper around it. */
  spyOn(instance: unknown, owned: boolean): unknown;
  /** An object that holds the stubs which all instances share, even before there is one. */
  standIn(type: Class | undefined): object;
  /** Gives patched objects their real behaviour back. The calls recorded so far stay readable on them. */
  restore(): void;
}

/** One method's stub, and the real code behind it. */
interface Channel {
  readonly stub: Method;
  /** The first instance's implementation. */
  original?: Method;
  /** Another instance's implementation, for the call that is about to reach the stub. */
  detour?: Method | undefined;
}

const ITSELF = Symbol('function bean');
const patched = new WeakSet<object>();
const restored = new WeakMap<object, Method>();

function isClass(value: object): boolean {
  return Reflect.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
}

function isMethod(key: Member, value: unknown): value is Method {
  return typeof value === 'function' && key !== 'constructor' && key !== INSPECT && !isClass(value);
}

// Under Jest, Node's own classes inherit from another realm's Object.prototype.
function isObjectPrototype(holder: object): boolean {
  return Reflect.getPrototypeOf(holder) === null && Object.hasOwn(holder, 'isPrototypeOf');
}

function methodsOf(instance: object): Map<Member, Method> {
  const methods = new Map<Member, Method>();
  const seen = new Set<Member>();
  let holder: object | null = instance;
  for (; holder && !isObjectPrototype(holder); holder = Reflect.getPrototypeOf(holder)) {
    for (const key of Reflect.ownKeys(holder)) {
      if (seen.has(key)) continue;
      seen.add(key);
      const value: unknown = Reflect.getOwnPropertyDescriptor(holder, key)?.value;
      if (isMethod(key, value)) methods.set(key, restored.get(value) ?? value);
    }
  }
  return methods;
}

function canPatch(instance: object, key: Member): boolean {
  const own = Reflect.getOwnPropertyDescriptor(instance, key);
  return own ? Boolean(own.configurable || own.writable) : Object.isExtensible(instance);
}

function patch(instance: object, key: Member, value: Method): void {
  const added = !Object.hasOwn(instance, key);
  Reflect.defineProperty(
    instance,
    key,
    added ? { value, writable: true, configurable: true } : { value },
  );
}

/** A function with the stub's API and the original's own properties, whose calls go to `call`. */
function facade(
  stub: Method,
  original: Method,
  call: (real: Method, self: unknown, args: unknown[]) => unknown,
): Method {
  const holderOf = (key: Member): Method =>
    key === 'length' || key === 'prototype' || (key in original && !(key in stub))
      ? original
      : stub;
  const construct: Method = (...args) => Reflect.construct(original, args);
  return new Proxy(stub, {
    get: (_, key) => Reflect.get(holderOf(key), key),
    set: (_, key, value) => Reflect.set(holderOf(key), key, value),
    has: (_, key) => key in stub || key in original,
    apply: (_, self, args) => call(original, self, args),
    construct: (_, args) => call(construct, undefined, args) as object,
  });
}

/** The bare stub where that is enough to reach `original`, or else a facade that steers the stub to it. */
function connect(channel: Channel, original: Method): Method {
  channel.original ??= original;
  if (channel.original === original && !isClass(original) && Object.keys(original).length === 0) {
    return channel.stub;
  }
  return facade(channel.stub, original, (real, self, args) => {
    channel.detour = real;
    try {
      return Reflect.apply(channel.stub, self, args);
    } finally {
      channel.detour = undefined;
    }
  });
}

function wrap(instance: object, spy: (key: Member, original: Method) => Method): object {
  const spies = new Map<Member, { original: Method; spy: Method }>();
  // A proxy must report a frozen target's properties as they are, so the target is a blank.
  const blank: object = Array.isArray(instance) ? [] : {};
  Reflect.setPrototypeOf(blank, { [INSPECT]: () => instance });
  return new Proxy(blank, {
    get(_, key) {
      const value: unknown = Reflect.get(instance, key);
      if (!isMethod(key, value) || value === Reflect.get(Object.prototype, key)) return value;
      let known = spies.get(key);
      if (known?.original !== value)
        spies.set(key, (known = { original: value, spy: spy(key, value) }));
      return known.spy;
    },
    getOwnPropertyDescriptor(_, key) {
      const own = Reflect.getOwnPropertyDescriptor(instance, key);
      return (
        own &&
        (Object.hasOwn(blank, key) ? { ...own, writable: true } : { ...own, configurable: true })
      );
    },
    set: (_, key, value) => Reflect.set(instance, key, value),
    has: (_, key) => key in instance,
    ownKeys: () => Reflect.ownKeys(instance),
    getPrototypeOf: () => Reflect.getPrototypeOf(instance),
    defineProperty: (_, key, descriptor) => Reflect.defineProperty(instance, key, descriptor),
    deleteProperty: (_, key) => Reflect.deleteProperty(instance, key),
  });
}

/** Creates the spier for one bean in one test. */
export function createSpier(label: string, stub: StubFactory): Spier {
  const channels = new Map<Member, Channel>();
  const spied = new WeakMap<object, object>();
  const wrapped = new WeakMap<object, object>();
  const standIns = new WeakSet<object>();
  const patches: { instance: object; key: Member; original: Method; spy: Method }[] = [];

  function channelOf(key: Member): Channel {
    const known = channels.get(key);
    if (known) return known;
    const name = key === ITSELF ? label : methodName(label, key);
    const channel: Channel = {
      stub: stub(name, function (...args) {
        const real = channel.detour ?? channel.original;
        channel.detour = undefined;
        if (!real || standIns.has(this as object)) throw calledOnStandIn(name, label);
        const instance = wrapped.get(this as object);
        const result = Reflect.apply(real, instance ?? this, args);
        // A fluent method must not hand out the unwrapped object, or the rest of the chain would go unseen.
        return instance && result === instance ? this : result;
      }),
    };
    channels.set(key, channel);
    return channel;
  }

  const spyFor = (key: Member, original: Method): Method => connect(channelOf(key), original);

  function spyOnObject(instance: object, owned: boolean): object {
    const methods = owned && !patched.has(instance) ? methodsOf(instance) : undefined;
    // An object that shows no methods may be a proxy that makes them up.
    if (!methods?.size || ![...methods.keys()].every((key) => canPatch(instance, key))) {
      const wrapper = wrap(instance, spyFor);
      wrapped.set(wrapper, instance);
      return wrapper;
    }
    patched.add(instance);
    for (const [key, original] of methods) {
      const spy = spyFor(key, original);
      patch(instance, key, spy);
      patches.push({ instance, key, original, spy });
    }
    return instance;
  }

  return {
    spyOn(instance, owned) {
      if (typeof instance !== 'function' && (typeof instance !== 'object' || instance === null)) {
        throw cannotSpy(label, instance);
      }
      let spy = spied.get(instance);
      if (!spy) {
        spy =
          typeof instance === 'function'
            ? spyFor(ITSELF, instance as Method)
            : spyOnObject(instance, owned);
        spied.set(instance, spy);
      }
      return spy;
    },
    standIn(type) {
      const standIn = createShape({ label, type }, (key) => channelOf(key).stub);
      standIns.add(standIn);
      return standIn;
    },
    restore() {
      for (const { instance, key, original, spy } of patches.splice(0)) {
        patched.delete(instance);
        if (Reflect.getOwnPropertyDescriptor(instance, key)?.value !== spy) continue;
        // The test holds this very object and may still assert on it, so the record stays while calls bypass it.
        const bypass = facade(channelOf(key).stub, original, Reflect.apply);
        restored.set(bypass, original);
        patch(instance, key, bypass);
      }
    },
  };
}

function cannotSpy(label: string, value: unknown): BeanError {
  const kind = value === null || value === undefined ? String(value) : `a ${typeof value}`;
  return new BeanError(
    'INVALID_OVERRIDE',
    `Cannot spy on ${label}: the bean is ${kind}, which has no calls to record.\n` +
      `Use replaceBean(key, { value }) to change it.`,
  );
}

function calledOnStandIn(name: string, label: string): BeanError {
  return new BeanError(
    'INVALID_OVERRIDE',
    `${name} was called on the spy fixture, which stands for every instance of ${label} and is not one itself.\n` +
      `Stub and assert on the fixture; call the method on an instance from context.getBean().`,
  );
}
