import type { Callable } from '../../../support/values.js';
import { bareFunction, forward, type Member, type Stubs } from '../stubs/stubs.js';
import { InertObject, type Imitation } from './inert-object.js';

/** What a function with members is, beside an object. */
export interface FunctionImitation extends Imitation {
  readonly stubs: Stubs;
  /** Whether it is known to be a function, so that `name`, `length`, `call` and the like are no members. */
  readonly certain: boolean;
  /** Makes the stub that takes its own calls, on first use. */
  stub(): Callable;
  /** With `fallback`, the member does that until it is stubbed. */
  member(key: Member, fallback?: Callable): unknown;
}

const OF_FUNCTIONS = new Set<Member>(['name', 'length', 'prototype', 'call', 'apply', 'bind']);

/** The traps of a mock that is a stub and has members too. */
export class InertFunction extends InertObject<Callable> {
  private made: Callable | undefined;

  constructor(private readonly kind: FunctionImitation) {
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
    return super.has(target, key) || (this.isStubs(key) && key in this.stub);
  }

  protected override imitate(key: Member, isRead?: boolean): unknown {
    if (this.kind.certain && OF_FUNCTIONS.has(key)) return Reflect.get(this.stub, key);
    return this.isStubs(key) ? forward(this.stub, key, this.proxy) : super.imitate(key, isRead);
  }

  private get stub(): Callable {
    return (this.made ??= this.kind.stub());
  }

  private isStubs(key: Member): boolean {
    return this.kind.stubs.claim(key) === 'stub';
  }

  // `client.call(…)` may be a client's method or the language's, so it is a stub that acts as the latter.
  private fallbackFor(key: Member): Callable | undefined {
    if (this.kind.stubs.claim(key) === 'both')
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
