import { classOf } from '../../../container/definition/key.js';
import { isMethod, propertiesOf, withMetadataOf } from '../../../support/methods.js';
import { globalSingleton, INSPECT } from '../../../support/symbols.js';
import { findDescriptor, isObject, type Callable } from '../../../support/values.js';
import { isMock } from '../mocks/handlers.js';
import { bareFunction, forward, type Member } from '../stubs/stubs.js';
import type { Changes } from './changes.js';
import type { MemberStub } from './member-stub.js';

/** What wrappers need of the spy that they belong to. */
export interface Watcher {
  readonly closed: boolean;
  /** Whether the bean's own code is running. */
  readonly inside: boolean;
  /** Returns the replacement for a member's value: a spy, a wrapper, or the value itself. */
  watch(owner: Wrapper, key: Member, value: unknown): unknown;
  /** Handles a call of a wrapped function. `target` is set for `new`. */
  call(callee: Wrapper, self: unknown, args: unknown[], target?: Callable): unknown;
  /** Returns the `bind` method of a wrapped function. */
  binder(callee: Wrapper): Callable;
  /** The record of what the test changes on an object. */
  changesOf(object: object): Changes;
}

const wrappers = globalSingleton('spies', () => new WeakMap<object, Wrapper>());

/** The wrapper behind a value, if it is one. */
export function wrapperOf(value: unknown): Wrapper | undefined {
  return isObject(value) ? wrappers.get(value) : undefined;
}

/** Unwraps any spies that finished tests have left around a value. */
export function unwrapClosedSpies<T>(value: T): T {
  const wrapper = wrapperOf(value);
  return wrapper?.watcher.closed ? unwrapClosedSpies(wrapper.real as T) : value;
}

/** Whether a function is a Vitest, Jest or Sinon stub. */
export function isStub(real: object): boolean {
  return '_isMockFunction' in real || 'isSinonProxy' in real;
}

function isDouble(value: unknown): boolean {
  return isMock(value) || (typeof value === 'function' && isStub(value));
}

/** Whether a property change stubs behaviour, and so must be reverted after the test. Changes to data are kept. */
function isStubbing(object: object, key: Member, to: PropertyDescriptor): boolean {
  if (to.get ?? to.set) return true;
  if (isDouble(to.value) || isMethod(key, findDescriptor(object, key)?.value)) return true;
  const isLiteral = isObject(to.value) && !classOf(to.value) && !wrapperOf(to.value);
  return (
    isLiteral && [...propertiesOf(to.value as object).values()].some(({ value }) => isDouble(value))
  );
}

/** The handler of a spy's proxy around a real object or function. It exposes all the real one's properties. */
export class Wrapper implements ProxyHandler<object> {
  readonly proxy: object;
  /** Values assigned through the proxy that must be read back as they are, without a spy around them. */
  private stored: Map<Member, unknown> | undefined;

  constructor(
    readonly watcher: Watcher,
    readonly real: object,
    readonly channel: MemberStub,
    /** Whether the wrapped value's methods are spies too. Those of a bean are; the properties of a method are not. */
    readonly watchesMembers: boolean,
    /** For a method, the object that it was read from. */
    readonly owner?: object,
  ) {
    // A proxy must report a frozen target's properties unchanged, so the target is an empty dummy.
    const blank = typeof real === 'function' ? bareFunction() : Array.isArray(real) ? [] : {};
    Reflect.setPrototypeOf(blank, { [INSPECT]: () => real });
    this.proxy = withMetadataOf(real, new Proxy(blank, this));
    wrappers.set(this.proxy, this);
  }

  apply(_: object, self: unknown, args: unknown[]): unknown {
    return this.watcher.call(this, self, args);
  }

  construct(_: object, args: unknown[], target: object): object {
    const type = (target === this.proxy ? this.real : target) as Callable;
    return this.watcher.call(this, undefined, args, type) as object;
  }

  get(blank: object, key: Member): unknown {
    const { real, watcher } = this;
    const fixed = Reflect.getOwnPropertyDescriptor(blank, key);
    if (fixed && !fixed.configurable && fixed.writable === false) return fixed.value;
    if (typeof real === 'function') {
      if (this.isStubApiMember(key)) return forward(this.channel.stub, key, this.proxy);
      if (key === 'toString' && !Object.hasOwn(real, key)) return () => real.toString();
      if (key in Function.prototype && !Object.hasOwn(real, key))
        return key === 'bind' ? watcher.binder(this) : Reflect.get(real, key);
    }
    if (!this.watchesMembers) return Reflect.get(real, key);
    const value = this.during((): unknown => Reflect.get(real, key));
    return this.stored?.get(key) === value ? value : watcher.watch(this, key, value);
  }

  has(_: object, key: Member): boolean {
    if (this.during(() => key in this.real)) return true;
    return typeof this.real === 'function' && this.isStubApiMember(key) && key in this.channel.stub;
  }

  set(_: object, key: Member, value: unknown): boolean {
    if (typeof this.real === 'function' && this.isStubApiMember(key))
      return Reflect.set(this.channel.stub, key, value);
    return this.change(key, { value }, true, () =>
      Reflect.set(this.real, key, this.toStore(key, value)),
    );
  }

  defineProperty(blank: object, key: Member, descriptor: PropertyDescriptor): boolean {
    const { real } = this;
    const stored = { ...descriptor };
    if ('value' in stored) stored.value = this.toStore(key, stored.value);
    if (!this.change(key, descriptor, false, () => Reflect.defineProperty(real, key, stored)))
      return false;
    return descriptor.configurable !== false || Reflect.defineProperty(blank, key, descriptor);
  }

  deleteProperty(_: object, key: Member): boolean {
    return this.change(key, {}, false, () => Reflect.deleteProperty(this.real, key));
  }

  ownKeys(): Member[] {
    return this.during(() => Reflect.ownKeys(this.real));
  }

  getOwnPropertyDescriptor(blank: object, key: Member): PropertyDescriptor | undefined {
    const fixed = Reflect.getOwnPropertyDescriptor(blank, key);
    const own = this.during(() => Reflect.getOwnPropertyDescriptor(this.real, key));
    if (fixed && !fixed.configurable) return fixed.writable ? { ...own, writable: true } : fixed;
    // A runner's spyOn() goes by the descriptor, and has to find the spy that is there already.
    const isSpy = own && this.watchesMembers && isMethod(key, own.value);
    return own && { ...own, ...(isSpy && { value: this.get(blank, key) }), configurable: true };
  }

  getPrototypeOf(): object | null {
    return Reflect.getPrototypeOf(this.real);
  }

  private isStubApiMember(key: Member): boolean {
    return (
      this.channel.stubs.ownerOfName(key) !== undefined &&
      (!(key in this.real) || isStub(this.real))
    );
  }

  // Reading a member and putting it back must not wrap it twice.
  private toStore(key: Member, value: unknown): unknown {
    const wrapper = wrapperOf(value);
    if (wrapper?.channel === this.channel.member(key)) return wrapper.real;
    // The bean's own code may compare what it stored, and a stub needs no spy.
    if (this.watcher.inside || (isObject(value) && isStub(value)))
      (this.stored ??= new Map()).set(key, value);
    return value;
  }

  private during<T>(work: () => T): T {
    return this.watchesMembers ? this.watcher.changesOf(this.real).during(work) : work();
  }

  private change(
    key: Member,
    to: PropertyDescriptor,
    assigned: boolean,
    work: () => boolean,
  ): boolean {
    const { real, watcher } = this;
    const changes = watcher.changesOf(real);
    return changes.during(() => {
      if (!watcher.closed && !watcher.inside && isStubbing(real, key, to)) {
        if (Array.isArray(real)) changes.note('length');
        changes.note(key, assigned);
      }
      return work();
    });
  }
}
