import { prototypeChainOf, isMethod, propertiesOf } from '../../../support/methods.js';
import { guard, isShared } from '../../../support/sharing.js';
import { INSPECT } from '../../../support/symbols.js';
import { isObject, type Callable } from '../../../support/values.js';
import type { Member } from '../stubs/stubs.js';
import { Changes } from './changes.js';
import type { MemberStub } from './member-stub.js';
import { EscapedFunctionFields } from './handed-out.js';
import { unwrapClosedSpies, Wrapper, wrapperOf, type Watcher } from './wrapper.js';

/** Runs `call`, which calls `code` with `args`, and then spies on any methods that it reassigned. */
export type Renewal = (call: () => unknown, code: object, args: readonly unknown[]) => unknown;

const DEEPEST_NAMESPACE = 4;

// Whether a deep spy should wrap a value. Data and built-ins such as Date or Map go to code that rejects a proxy.
function hasMethods(value: unknown, depth = 0): boolean {
  if (Object.prototype.toString.call(value) !== '[object Object]') return false;
  if (prototypeChainOf(value as object).length > 1) return true;
  return [...propertiesOf(value as object).values()].some(
    (property) =>
      typeof (property.value ?? property.get) === 'function' ||
      (depth < DEEPEST_NAMESPACE && hasMethods(property.value, depth + 1)),
  );
}

/** Creates the spy functions and wrappers of one bean in one test, and routes their calls. */
export class SpyState implements Watcher {
  closed = false;
  /** Set during the bean's construction, when calls are not recorded. Receives the `this` of each call. */
  onEarlyCall: ((self: unknown) => void) | undefined;
  readonly handedOut = new EscapedFunctionFields();
  /** Maps each instance of the bean to the object injected for it: itself or its wrapper. */
  readonly instances = new WeakMap<object, object>();
  /** For each patched instance, the function that restores spies on methods which a call has reassigned. */
  readonly renewals = new WeakMap<object, Renewal>();
  private readonly methods = new WeakMap<object, Map<MemberStub, Wrapper>>();
  private readonly nested = new WeakMap<object, object>();
  private readonly changes = new Map<object, Changes>();
  private readonly guards: (() => void)[] = [];
  private depth = 0;

  constructor(
    readonly root: MemberStub,
    readonly deep: boolean,
    /** Identifies the test. All its spies share this object. */
    readonly test: object | undefined,
  ) {}

  get inside(): boolean {
    return this.depth > 0;
  }

  /** A wrapper around an instance or a nested member, whose methods are spies. */
  wrap(real: object, channel: MemberStub, owner?: object): object {
    return new Wrapper(this, real, channel, true, owner).proxy;
  }

  watch(owner: Wrapper, key: Member, value: unknown): unknown {
    return this.member(owner.channel, key, value, owner.real);
  }

  /** Returns a member's spy, its wrapper or the value itself. `owner` is set if it is read through a wrapper. */
  member(parent: MemberStub, key: Member, given: unknown, owner?: object): unknown {
    if (!isObject(given) || wrapperOf(given)?.watcher === this) return given;
    const value = unwrapClosedSpies(given);
    if (typeof value === 'function') {
      const isSpied = isMethod(key, value) && key !== INSPECT;
      if (!isSpied || value === Reflect.get(Object.prototype, key)) return value;
      return this.method(parent.member(key), value, owner);
    }
    const known = this.instances.get(value) ?? this.nested.get(value);
    if (!this.deep || known) return this.deep ? known : value;
    // Members that are private by convention hold listeners and the like, which are compared by identity.
    const isPrivate = typeof key === 'symbol' || key.startsWith('_') || key === 'prototype';
    if (isPrivate || !hasMethods(value)) return value;
    const wrapper = this.wrap(value, parent.member(key));
    this.nested.set(value, wrapper);
    return wrapper;
  }

  call(callee: Wrapper, self: unknown, args: unknown[], target?: Callable): unknown {
    const { real, owner, channel } = callee;
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- `proceed` has a `this` of its own.
    const watch = this;
    function proceed(this: unknown, ...given: unknown[]): unknown {
      const instance = watch.unwrap(this);
      const passed = watch.deep ? given.map((arg) => watch.unwrap(arg, true)) : given;
      const run = (): unknown =>
        target
          ? Reflect.construct(real as Callable, passed, target)
          : Reflect.apply(real as Callable, instance, passed);
      const runReal = (): unknown => watch.runReal(owner, run);
      const renewal = watch.renewals.get(instance as object);
      const result = renewal ? renewal(runReal, real, passed) : runReal();
      // A fluent method must not hand out the unwrapped object, or the rest of the chain would go unseen.
      return result === instance ? this : watch.unwrap(result, true);
    }
    this.onEarlyCall?.(self);
    if (this.closed || this.onEarlyCall) return Reflect.apply(proceed, self, args);
    return channel.call({ original: real as Callable, self, proceed }, args);
  }

  // Makes a spy's `bind`, so that a method bound to the bean is a spy too. A constructor may also bind a method to
  // another instance, whose calls must not be recorded.
  binder({ real, channel, proxy }: Wrapper): Callable {
    return (self, ...first) => {
      if (!this.onEarlyCall && !this.instances.has(self as object))
        return Function.prototype.bind.call(proxy as Callable, self, ...first) as Callable;
      const bound = (real as Callable).bind(self, ...first);
      const spy = new Wrapper(this, bound, channel, false);
      spy.apply = (_, __, args) => {
        const isOurs = this.onEarlyCall ?? this.instances.has(self as object);
        return isOurs
          ? Reflect.apply(proxy as Callable, self, [...first, ...args])
          : bound(...args);
      };
      return spy.proxy;
    };
  }

  changesOf(object: object): Changes {
    const known = this.changes.get(object);
    if (known) return known;
    const made = new Changes(object, this.test);
    this.changes.set(object, made);
    if (this.closed) return made;
    if (isShared(object)) made.hide();
    this.guards.push(guard(object, () => void made.hide()));
    return made;
  }

  /** Reverts the stubs that the test has assigned. From here on, calls reach the real code unrecorded. */
  close(): void {
    this.closed = true;
    this.handedOut.release();
    for (const remove of this.guards.splice(0)) remove();
    for (const changes of this.changes.values()) {
      changes.hide();
      changes.forget();
    }
  }

  private method(channel: MemberStub, real: object, owner: object | undefined): object {
    let known = this.methods.get(real);
    if (!known) this.methods.set(real, (known = new Map<MemberStub, Wrapper>()));
    let wrapper = known.get(channel);
    if (!wrapper || wrapper.owner !== owner)
      known.set(channel, (wrapper = new Wrapper(this, real, channel, this.deep, owner)));
    return wrapper.proxy;
  }

  // Real code runs on real objects, or it could not reach their #private members.
  private unwrap(value: unknown, nestedOnly = false): unknown {
    const wrapper = wrapperOf(value);
    if (wrapper?.watcher !== this || !wrapper.watchesMembers) return value;
    return nestedOnly && !this.nested.has(wrapper.real) ? value : wrapper.real;
  }

  private runReal(owner: object | undefined, run: () => unknown): unknown {
    this.depth++;
    try {
      return owner ? this.changesOf(owner).during(run) : this.handedOut.around(run);
    } finally {
      this.depth--;
    }
  }
}
