import { ignore, type Callable, type Indexable } from '../../../support/values.js';
import { bareFunction, type Member } from './stubs.js';

/** What `vi.fn()` and `jest.fn()` have in common. */
export interface MockFunction extends Callable {
  readonly mock: {
    readonly results: readonly { readonly value: unknown }[];
    readonly settledResults?: readonly ({ readonly type: string } | undefined)[];
  };
  getMockImplementation(): Callable | undefined;
  mockImplementation(implementation: Callable): unknown;
  mockReset(): unknown;
}

/** Where a runner's mock functions come from. */
export interface MockFunctionSource {
  /** An unused mock function, for inspecting the members that all of them have. */
  sample(): MockFunction;
  take(user: MockFunctionStub): MockFunction;
  /** Runs when a stub is given a behaviour. */
  onStubbed?(): void;
}

const RESETS = new Set<Member>(['mockReset', 'mockRestore', Symbol.dispose]);

/**
 * A proxy for a runner's mock function, which it acquires on first use. It adds a name and a fallback implementation
 * that survive a reset, as the runners differ on both.
 */
export class MockFunctionStub implements ProxyHandler<Callable> {
  readonly front: Callable = new Proxy(bareFunction(), this);
  /** True while a method is called on this stub directly, rather than by a global reset such as `resetAllMocks()`. */
  calledDirectly = false;
  /** Whether the stub has been given a behaviour since the last reset. */
  stubbed = false;
  private held: MockFunction | undefined;
  /** The recorded calls and the implementation, saved when `release()` gave up the mock function. */
  private earlier: Indexable | undefined;
  private behaviour: Callable | undefined;
  private record: object | undefined;
  /** How many `mock*Once` behaviours are queued. No runner exposes its queue. */
  private queued = 0;
  /** Whether `withImplementation()` was used, which the mock function undoes by itself. */
  private temporary = false;

  constructor(
    private readonly source: MockFunctionSource,
    private name: string,
    private readonly fallback: Callable | undefined,
  ) {}

  apply(_: Callable, self: unknown, args: unknown[]): unknown {
    if (this.queued > 0) this.queued--;
    return Reflect.apply(this.ready(), self, args);
  }

  construct(_: Callable, args: unknown[]): object {
    if (this.queued > 0) this.queued--;
    return Reflect.construct(this.ready(), args) as object;
  }

  has(target: Callable, key: Member): boolean {
    return key in target || key in this.source.sample();
  }

  get(target: Callable, key: Member): unknown {
    if (key === 'name') return this.name;
    if (key in target) return Reflect.get(target, key);
    if (key === 'mock') return (this.record ??= this.liveRecord());
    if (key === 'getMockName') return (): string => this.name;
    const usual: unknown = Reflect.get(this.source.sample(), key);
    if (typeof usual === 'function') return (...args: unknown[]) => this.invoke(key, args);
    // Vitest 3's spyOn() looks inside a mock function, to copy it. Finding nothing, it wraps the stub.
    return typeof usual === 'object' ? {} : usual;
  }

  /** Calls a method of the mock function. */
  invoke(key: Member, args: unknown[]): unknown {
    const held = this.ready();
    if (RESETS.has(key) || key === 'mockClear') this.earlier = undefined;
    if (RESETS.has(key)) [this.queued, this.stubbed] = [0, false];
    else if (key === 'mockName') this.name = (args[0] as string | undefined) ?? this.name;
    else if (key !== 'mockClear' && key !== 'getMockImplementation') this.stubbed = true;
    if (this.stubbed) this.source.onStubbed?.();
    if (String(key).endsWith('Once')) this.queued++;
    if (key === 'withImplementation') this.temporary = true;
    let result: unknown;
    this.calledDirectly = true;
    try {
      result = Reflect.apply(Reflect.get(held, key) as Callable, held, args);
    } finally {
      this.calledDirectly = false;
    }
    this.ready();
    return result === held ? this.front : result;
  }

  /** Gives up the mock function for reuse, unless its state could still change. Keeps its calls and implementation. */
  release(): MockFunction | undefined {
    const { held } = this;
    if (!held || this.temporary || this.queued > 0) return undefined;
    const { results, settledResults = [] } = held.mock;
    const isPending = ({ value }: { value: unknown }, index: number): boolean =>
      value instanceof Promise && (settledResults[index]?.type ?? 'incomplete') === 'incomplete';
    if (results.some(isPending)) return undefined;
    this.earlier = { ...held.mock };
    this.behaviour = held.getMockImplementation();
    this.held = undefined;
    return held;
  }

  private ready(): MockFunction {
    let { held } = this;
    if (!held) {
      held = this.held = this.source.take(this);
      if (this.behaviour) held.mockImplementation(this.behaviour);
    }
    if (this.fallback && !held.getMockImplementation()) held.mockImplementation(this.fallback);
    return held;
  }

  // Builds `stub.mock` from getters, so that a kept reference never shows another test's calls after reuse.
  private liveRecord(): object {
    const read = (key: string): unknown => {
      if (key === 'lastCall') return (read('calls') as unknown[]).at(-1);
      if (typeof Reflect.get(this.source.sample().mock, key) === 'function') return ignore;
      const before = this.earlier?.[key];
      if (!Array.isArray(before)) return Reflect.get(this.ready().mock, key);
      return this.held
        ? [...(before as unknown[]), ...(Reflect.get(this.held.mock, key) as [])]
        : before;
    };
    const record = {};
    for (const key of new Set([...Object.keys(this.source.sample().mock), 'lastCall']))
      Object.defineProperty(record, key, { enumerable: true, get: () => read(key) });
    return record;
  }
}
