import type { Class } from '../definition/key.js';
import { BeanError } from '../errors/bean-error.js';
import { isObject, type Callable } from '../support/values.js';
import { INSPECT } from '../support/symbols.js';

/** Makes one of a mocking library's recording functions. */
export type StubFactory = (
  name: string,
  implementation?: (this: unknown, ...args: unknown[]) => unknown,
) => (...args: unknown[]) => unknown;

/** What a mock stands in for. A token has a label and no class. */
export interface MockSubject {
  label: string;
  type: Class | undefined;
}

// Enumerable, with a value unique to each mock, so that deep equality tells two mocks apart.
const IDENTITY = Symbol('mock');

function describe(this: { [IDENTITY]?: symbol }): string {
  return `[mock ${this[IDENTITY]?.description}]`;
}

// The proxy's target inherits from this, not from the class: util.inspect bypasses traps and would run real code.
const PRINTABLE = Object.create(Object.prototype, {
  [INSPECT]: { value: describe, writable: true },
  toString: { value: describe, writable: true },
}) as object;

// The language, printers and matchers call these whenever they exist, so even a class's own is never a stub.
const CALLED_UNASKED = new Set<PropertyKey>([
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

/** Names a method as it appears in failure messages. */
export function methodName(label: string, key: string | symbol): string {
  return typeof key === 'string' ? `${label}.${key}` : `${label}[${key.description}]`;
}

function findDeclared(prototype: object | null, key: PropertyKey): PropertyDescriptor | undefined {
  for (let holder = prototype; holder; holder = Reflect.getPrototypeOf(holder)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
    if (descriptor) return descriptor;
  }
  return undefined;
}

class ShapeHandler implements ProxyHandler<object> {
  private readonly stubs = new Map<PropertyKey, unknown>();
  private readonly prototype: object;

  constructor(
    private readonly type: Class | undefined,
    private readonly makeStub: (key: string | symbol) => unknown,
  ) {
    this.prototype = (type?.prototype as object | undefined) ?? Object.prototype;
  }

  get(target: object, key: string | symbol, receiver: unknown): unknown {
    if (Object.hasOwn(target, key)) return Reflect.get(target, key, receiver);
    const known = this.stubs.get(key);
    if (known) return known;
    if (key === 'constructor') return this.type ?? Object;
    if (key in PRINTABLE) return Reflect.get(PRINTABLE, key, receiver);
    if (CALLED_UNASKED.has(key)) return undefined;

    const declared = findDeclared(this.prototype, key);
    if (declared && typeof declared.value !== 'function') return declared.value;
    if (!declared && (typeof key === 'symbol' || MARKER.test(key))) return undefined;
    const stub = this.makeStub(key);
    this.stubs.set(key, stub);
    return stub;
  }

  has(target: object, key: string | symbol): boolean {
    if (Object.hasOwn(target, key) || key in PRINTABLE || this.stubs.has(key)) return true;
    return !CALLED_UNASKED.has(key) && key in this.prototype;
  }

  getPrototypeOf(): object {
    return this.prototype;
  }

  // A proxy that cannot be extended must report its target's true prototype.
  preventExtensions(target: object): boolean {
    if (!Object.hasOwn(target, INSPECT))
      Reflect.defineProperty(target, INSPECT, { value: describe });
    return Reflect.setPrototypeOf(target, this.prototype) && Reflect.preventExtensions(target);
  }
}

/** An instance of the subject that runs none of its code, and asks `makeStub` for each method on first use. */
export function createShape(
  subject: MockSubject,
  makeStub: (key: string | symbol) => unknown,
): object {
  const target = Object.create(PRINTABLE) as { [IDENTITY]: symbol };
  target[IDENTITY] = Symbol(subject.label);
  // Vitest 5 diffs a copy of the own properties on the class's prototype, whose code must stay hidden.
  for (const key of ['toJSON', Symbol.toStringTag].filter(
    (name) => name in (subject.type?.prototype ?? {}),
  ))
    Reflect.defineProperty(target, key, { configurable: true, writable: true });
  return new Proxy(target, new ShapeHandler(subject.type, makeStub));
}

function refuseCall(name: string): () => never {
  return () => {
    throw new BeanError(
      'UNSTUBBED_CALL',
      `${name} was called on a strict mock, but has not been stubbed.\n` +
        `Give it a result in the test, or in the mock's "setup" option if it is called while beans start. ` +
        `Without "strict" it returns undefined.`,
    );
  };
}

// Printers call these on any object that has them, and yet an application may have such a method.
// So they are stubs, and only a printer's own call is answered here, unrecorded.
const PRINTER_CALLS = new Map<PropertyKey, (args: unknown[], label: string) => unknown>([
  ['hasAttribute', (args) => (args.length === 1 && args[0] === 'is' ? false : undefined)],
  [
    'inspect',
    ([, options], label) =>
      isObject(options) && Object.hasOwn(options, 'stylize') ? `[mock ${label}]` : undefined,
  ],
]);

function shielded(stub: object, key: PropertyKey, label: string): object {
  const answer = PRINTER_CALLS.get(key);
  if (!answer) return stub;
  return new Proxy(stub as Callable, {
    apply: (target, self, args) => answer(args, label) ?? Reflect.apply(target, self, args),
  });
}

/** A mock of the subject: an object whose methods are stubs or, with `callable`, a single stub. */
export function createMock(
  subject: MockSubject,
  stub: StubFactory,
  options: { strict?: boolean | undefined; callable?: boolean | undefined },
): object {
  const named = (name: string): object =>
    options.strict ? stub(name, refuseCall(name)) : stub(name);
  if (options.callable) return named(subject.label);
  return createShape(subject, (key) =>
    shielded(named(methodName(subject.label, key)), key, subject.label),
  );
}
