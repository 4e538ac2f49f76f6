// The proxy handlers behind mocks: one for objects and one for functions.
import type { Class } from '../../../container/definition/key.js';
import { isMethod, withMetadataOf } from '../../../support/methods.js';
import { globalSingleton, INSPECT } from '../../../support/symbols.js';
import { findDescriptor, ignore, isObject, type Callable } from '../../../support/values.js';
import { bareFunction, forward, type Member, type Stubs } from '../stubs/stubs.js';
import { isDuckTyping } from './duck-typing.js';
import { isEmitterMethod } from './emitter.js';

/** The class or token that a mock stands for, and how its members are made. */
export interface MockShape {
  readonly label: string;
  /** The class that declares the mock's members. A token has none. */
  readonly type: Class | undefined;
  /** The replaced bean's class, which may be more specific than `type` and is only known after planning. */
  readonly replaced?: () => Class | undefined;
  /** Whether a getter returns a mock too, instead of `undefined`. */
  readonly deep?: boolean | undefined;
  /** Whether the mock has the methods of Node's `EventEmitter`. */
  readonly emitter?: boolean | undefined;
  /** Makes a member, on first use. */
  member(key: Member): unknown;
}

// Enumerable, with a value unique to each mock, so that deep equality tells two mocks apart.
const IDENTITY: unique symbol = globalSingleton('mock', () => Symbol('mock')) as never;

/** Whether a value is a mock, or a part of a deep one. */
export function isMock(value: unknown): boolean {
  return isObject(value) && Object.hasOwn(value, IDENTITY);
}

function describe(this: { [IDENTITY]?: symbol }): string {
  return `[mock ${this[IDENTITY]?.description}]`;
}

// The proxy's target inherits from this, not from the class: util.inspect bypasses traps and would run real code.
const PRINTABLE = Object.create(Object.prototype, {
  [INSPECT]: { value: describe, writable: true },
  toString: { value: describe, writable: true },
}) as object;

// JavaScript, pretty-printers and matchers use these implicitly, so they are never stubs, even if declared.
const CALLED_UNASKED = new Set<Member>([
  'then',
  'toJSON',
  'asymmetricMatch',
  Symbol.iterator,
  Symbol.toPrimitive,
  Symbol.toStringTag,
  Symbol.for('chai/inspect'),
]);

// Libraries recognise DOM nodes, React elements, Immutable collections and their own mocks by these.
const MARKER =
  /^(?:@@|\$\$|__)|^(?:nodeType|nodeName|tagName|hasAttribute|isEqualNode|_isMockFunction|isSinonProxy)$/;

/** The proxy handler of a mock object, which passes for an instance of its class but runs none of its code. */
export class MockObjectHandler<T extends object = object> implements ProxyHandler<T> {
  readonly proxy: T;
  private readonly members = new Map<Member, unknown>();
  private readonly declared: object;
  private inherited: { readonly from: object; readonly cover: object } | undefined;

  constructor(
    private readonly shape: MockShape,
    private readonly target: T = Object.create(PRINTABLE) as T,
  ) {
    if (typeof target === 'function') Reflect.setPrototypeOf(target, PRINTABLE);
    Reflect.set(target, IDENTITY, Symbol(shape.label));
    this.declared = (shape.type?.prototype as object | undefined) ?? Object.prototype;
    this.proxy = new Proxy(target, this);
  }

  get(target: T, key: Member, receiver: unknown): unknown {
    return Object.hasOwn(target, key)
      ? Reflect.get(target, key, receiver)
      : this.imitate(key, true);
  }

  has(target: T, key: Member): boolean {
    if (Object.hasOwn(target, key) || key in PRINTABLE || this.members.has(key)) return true;
    return !CALLED_UNASKED.has(key) && key in this.declared;
  }

  getPrototypeOf(target: T): object {
    if (!Reflect.isExtensible(target)) return Reflect.getPrototypeOf(target)!;
    const from = this.prototype();
    if (this.inherited?.from !== from) this.inherited = { from, cover: this.cover(from) };
    return this.inherited.cover;
  }

  // A proxy that cannot be extended must report its target's true prototype.
  preventExtensions(target: T): boolean {
    if (!Object.hasOwn(target, INSPECT))
      Reflect.defineProperty(target, INSPECT, { value: describe });
    return (
      Reflect.setPrototypeOf(target, this.getPrototypeOf(target)) &&
      Reflect.preventExtensions(target)
    );
  }

  /** The value of a property that has not been assigned. `isRead` is true when called from the `get` trap. */
  protected imitate(key: Member, isRead = false): unknown {
    let member = this.members.get(key);
    if (member) return member;
    if (key === 'constructor') return this.prototype().constructor;
    if (key in PRINTABLE) return Reflect.get(PRINTABLE, key, this.proxy);
    if (CALLED_UNASKED.has(key)) return undefined;
    const declared = findDescriptor(this.declared, key);
    const isMember = typeof declared?.value === 'function' || (declared?.get && this.shape.deep);
    if (declared && !isMember) return declared.value;
    if (!declared && (typeof key === 'symbol' || MARKER.test(key))) return undefined;
    if (!declared && isRead && this.isGuessed(key as string)) return undefined;
    this.members.set(key, (member = this.shape.member(key)));
    return member;
  }

  private isGuessed(name: string): boolean {
    const { type, replaced, deep, emitter = false } = this.shape;
    // Members of the replaced bean's class, and those that `emitter` adds, always exist.
    if (name in this.prototype() || (emitter && isEmitterMethod(name))) return false;
    const known = deep || !type ? undefined : (replaced?.() ?? type);
    return isDuckTyping(name, known, emitter, this.get);
  }

  private prototype(): object {
    const type = this.shape.replaced?.() ?? this.shape.type;
    return (type ?? (typeof this.target === 'function' ? Function : Object)).prototype as object;
  }

  // A proxy between the mock and the class's prototype, which hides the real methods. A runner's spyOn() looks
  // there for the method to wrap, Vitest 5 diffs a copy that inherits from it, and libraries call methods that
  // they find there by decorator metadata.
  private cover(prototype: object): object {
    return new Proxy(Object.create(prototype) as object, {
      get: (target, key, receiver): unknown => {
        if (CALLED_UNASKED.has(key)) return undefined;
        const real: unknown = Reflect.get(target, key, receiver);
        if (!isMethod(key, real) || real === Reflect.get(Object.prototype, key)) return real;
        const stub: unknown = Reflect.get(this.proxy, key);
        return typeof stub === 'function' ? withMetadataOf(real, new Proxy(stub, {})) : stub;
      },
      getOwnPropertyDescriptor: (_, key) => {
        const declared = findDescriptor(prototype, key);
        const value = this.imitate(key);
        if (declared?.get ?? declared?.set)
          return { get: () => value, set: ignore, configurable: true };
        return value === undefined ? undefined : { value, writable: true, configurable: true };
      },
    });
  }
}

/** The `MockShape` of a callable mock. */
export interface FunctionMockShape extends MockShape {
  readonly stubs: Stubs;
  /** Whether the mock is known to be a function, so that `name`, `length`, `call` and the like are not mocked. */
  readonly certain: boolean;
  /** Makes the stub that handles calls of the mock itself, on first use. */
  stub(): Callable;
  /** Makes a member, which runs `fallback` until it is stubbed. */
  member(key: Member, fallback?: Callable): unknown;
}

const OF_FUNCTIONS = new Set<Member>(['name', 'length', 'prototype', 'call', 'apply', 'bind']);

/** The proxy handler of a callable mock, which is a stub and has members too. */
export class MockFunctionHandler extends MockObjectHandler<Callable> {
  private made: Callable | undefined;

  constructor(private readonly kind: FunctionMockShape) {
    const target = bareFunction();
    Reflect.deleteProperty(target, 'name');
    Reflect.deleteProperty(target, 'length');
    super(
      {
        ...kind,
        member: (key) => kind.member(key, this.fallbackFor(key)),
      },
      target,
    );
  }

  apply(_: Callable, self: unknown, args: unknown[]): unknown {
    return Reflect.apply(this.stub, self, args);
  }

  construct(_: Callable, args: unknown[]): object {
    return Reflect.construct(this.stub, args) as object;
  }

  override has(target: Callable, key: Member): boolean {
    return super.has(target, key) || (this.isStubApiMember(key) && key in this.stub);
  }

  protected override imitate(key: Member, isRead?: boolean): unknown {
    if (this.kind.certain && OF_FUNCTIONS.has(key)) return Reflect.get(this.stub, key);
    return this.isStubApiMember(key)
      ? forward(this.stub, key, this.proxy)
      : super.imitate(key, isRead);
  }

  private get stub(): Callable {
    return (this.made ??= this.kind.stub());
  }

  private isStubApiMember(key: Member): boolean {
    return this.kind.stubs.ownerOfName(key) === 'stub';
  }

  // `client.call(…)` may be the mocked API's method or `Function.prototype.call`, so its stub defaults to the latter.
  private fallbackFor(key: Member): Callable | undefined {
    if (this.kind.stubs.ownerOfName(key) === 'both')
      return (...args) => void (forward(this.stub, key, this.proxy) as Callable)(...args);
    if (key !== 'call' && key !== 'apply' && key !== 'bind') return undefined;
    const { proxy } = this;
    return (self, ...args) => {
      if (key === 'bind')
        return (...more: unknown[]) => Reflect.apply(proxy, self, [...args, ...more]);
      return Reflect.apply(proxy, self, key === 'call' ? args : Array.from((args[0] ?? []) as []));
    };
  }
}
