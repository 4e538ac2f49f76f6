import { isPromise } from '../../../support/methods.js';
import type { Callable } from '../../../support/values.js';
import type { Member } from '../stubs/stubs.js';
import type { Use } from './field-uses.js';

interface Field {
  readonly instance: object;
  readonly key: Member;
  readonly real: Callable;
  readonly spy: Callable;
}

/**
 * Function fields that a constructor passed on, say as listeners, before a spy could replace them. The receiver
 * compares them by identity, so the bean must still find the real function in the field to unregister it.
 */
export class EscapedFunctionFields {
  private readonly swapped: Field[] = [];
  private readonly diverted: Callable[] = [];
  private running = 0;

  /** Tracks a field. Returns whether its value may be replaced by the spy. */
  add(field: Field, uses: ReadonlySet<Use>): boolean {
    this.divert(field);
    if (uses.has('method')) this.swapped.push(field);
    return !uses.has('elsewhere');
  }

  /** Runs one of the bean's methods, with the real functions in their fields until it has finished. */
  around(work: () => unknown): unknown {
    if (this.swapped.length === 0) return work();
    const leave = (): void => void (--this.running === 0 && this.put('real', 'spy'));
    if (this.running++ === 0) this.put('spy', 'real');
    let result: unknown;
    try {
      result = work();
    } finally {
      if (!isPromise(result)) leave();
    }
    return isPromise(result) ? result.finally(leave) : result;
  }

  /** Removes the `apply` and `call` overrides from the real functions. */
  release(): void {
    for (const real of this.diverted.splice(0))
      for (const key of ['apply', 'call']) Reflect.deleteProperty(real, key);
  }

  // Emitters invoke a listener through its `apply` or `call`, so override those to reach the spy.
  private divert({ real, spy }: Field): void {
    if (Object.hasOwn(real, 'apply') || Object.hasOwn(real, 'call')) return;
    const ways = {
      apply: (self: unknown, args: unknown[] = []): unknown => Reflect.apply(spy, self, args),
      call: (self: unknown, ...args: unknown[]): unknown => Reflect.apply(spy, self, args),
    };
    for (const [key, value] of Object.entries(ways))
      Reflect.defineProperty(real, key, { value, writable: true, configurable: true });
    this.diverted.push(real);
  }

  private put(from: 'real' | 'spy', to: 'real' | 'spy'): void {
    for (const field of this.swapped) {
      const { instance, key } = field;
      if (Reflect.getOwnPropertyDescriptor(instance, key)?.value === field[from])
        Reflect.defineProperty(instance, key, { value: field[to] });
    }
  }
}
