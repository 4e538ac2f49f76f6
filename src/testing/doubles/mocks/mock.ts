import { BeanError } from '../../../support/errors/bean-error.js';
import { globalSingleton } from '../../../support/symbols.js';
import { isObject, type Callable } from '../../../support/values.js';
import { memberName, type Member, type Stubs } from '../stubs/stubs.js';
import { emitterMethods } from './emitter.js';
import { MockFunctionHandler, MockObjectHandler, type MockShape } from './handlers.js';

/** What a mock stands in for. */
export type MockSubject = Pick<MockShape, 'label' | 'type' | 'replaced' | 'emitter'>;

/** The options that decide what a mock is like. */
export interface MockStyle {
  readonly strict?: boolean | 'verify' | undefined;
  /** Called for each unstubbed call that `strict` rejects. */
  readonly onRefusal?: ((name: string, call: Error) => void) | undefined;
  readonly deep?: boolean | undefined;
  readonly emitter?: boolean | undefined;
  readonly values?: object | undefined;
  /** `maybe`: the key does not tell whether it is for a function, so the mock serves as either. */
  readonly callable?: boolean | 'maybe' | undefined;
}

function refuseCall(name: string, { deep, onRefusal }: MockStyle): Callable {
  return function () {
    const error = new BeanError(
      'UNSTUBBED_CALL',
      `${name} was called on a strict mock, but has not been stubbed.\n` +
        `Give it a result in the test, or in the mock's "setup" option if it is called while beans start. ` +
        `Without "strict" it returns ${deep ? 'a deep mock, through which a chain can be stubbed' : 'undefined'}.`,
    );
    onRefusal?.(name, error);
    throw error;
  };
}

// Pretty-printers call these on any object that has them, but a bean may have such a method too. So they are
// stubs, and only a printer's call, recognised by its arguments, is answered here without being recorded.
const PRINTER_CALLS = new Map<Member, (args: unknown[], label: string) => unknown>([
  ['hasAttribute', (args) => (args.length === 1 && args[0] === 'is' ? false : undefined)],
  [
    'inspect',
    ([, options], label) =>
      isObject(options) && Object.hasOwn(options, 'stylize') ? `[mock ${label}]` : undefined,
  ],
]);

function shielded(stub: Callable, key: Member, label: string): Callable {
  const answer = PRINTER_CALLS.get(key);
  if (!answer) return stub;
  return new Proxy(stub, {
    apply: (target, self, args) => answer(args, label) ?? Reflect.apply(target, self, args),
  });
}

const stubsOfMocks = globalSingleton('stubs-of-mocks', () => new WeakMap<object, Callable[]>());

/** Makes the stubs and nested mocks of one mock, each on first use. */
class MockParts {
  readonly made: Callable[] = [];

  constructor(
    private readonly stubs: Stubs,
    private readonly style: MockStyle,
  ) {}

  member(owner: string, key: Member, fallback?: Callable): Callable | undefined {
    const name = memberName(owner, key);
    if (!this.style.deep) return shielded(this.stub(name, fallback), key, owner);
    // Jest takes a function that has `calls.all` for a Jasmine spy, and would read no calls from it.
    if (key === 'all' && owner.endsWith('.calls')) return undefined;
    return shielded(this.callable({ label: name, type: undefined }, fallback), key, owner);
  }

  callable(subject: MockSubject, fallback?: Callable, member = this.member): Callable {
    const { stubs, style } = this;
    return new MockFunctionHandler({
      ...subject,
      stubs,
      deep: style.deep,
      certain: style.callable === true && !style.deep,
      stub: () => this.stub(subject.label, fallback),
      member: (key, usual) => member.call(this, subject.label, key, usual),
    }).proxy;
  }

  private stub(name: string, fallback: Callable | undefined): Callable {
    const stub = this.newStub(name, fallback);
    this.made.push(stub);
    return stub;
  }

  private newStub(name: string, fallback: Callable | undefined): Callable {
    const { strict, deep } = this.style;
    if (fallback ?? !(strict || deep)) return this.stubs.create(name, fallback);
    if (strict) return this.stubs.create(name, refuseCall(name, this.style));
    let result: Callable | undefined;
    const resultOf = (): Callable =>
      (result ??= this.callable({ label: `${name}()`, type: undefined }));
    // Not an arrow, so that it can be called with `new`.
    return this.stubs.create(name, function () {
      return resultOf();
    });
  }
}

/** A mock of the subject: an object or a function whose members are stubs. */
export function createMock(subject: MockSubject, stubs: Stubs, style: MockStyle): object {
  const parts = new MockParts(stubs, style);
  const { emitter } = style;
  const working = emitter ? emitterMethods(() => mock) : undefined;
  const member = (owner: string, key: Member, fallback?: Callable): Callable | undefined =>
    parts.member(owner, key, working?.(key) ?? fallback);
  const mock: object = style.callable
    ? parts.callable({ ...subject, emitter }, undefined, member)
    : new MockObjectHandler({
        ...subject,
        emitter,
        deep: style.deep,
        member: (key) => member(subject.label, key),
      }).proxy;
  for (const key of style.values ? Reflect.ownKeys(style.values) : []) {
    const given = Reflect.getOwnPropertyDescriptor(style.values!, key)!;
    const holding = given.get
      ? { get: given.get }
      : { value: given.value as unknown, writable: true };
    Reflect.defineProperty(mock, key, { ...holding, enumerable: true, configurable: true });
  }
  stubsOfMocks.set(mock, parts.made);
  return mock;
}

/** Whether a value is a mock with a recorded call on any of its stubs. */
export function wasCalled(value: unknown): boolean {
  const stubs = (stubsOfMocks.get(value as object) ?? []) as {
    called?: boolean;
    mock?: { calls: unknown[] };
  }[];
  return stubs.some(({ called, mock }) => called ?? mock!.calls.length > 0);
}
