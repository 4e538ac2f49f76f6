import type { AsyncLocalStorage } from 'node:async_hooks';

/** Wraps `AsyncLocalStorage`, to carry a value across `await`s on platforms that support it. */
export class AsyncContext<T> {
  private storage: AsyncLocalStorage<T> | null | undefined;
  private users = 0;

  /** Whether the platform has `AsyncLocalStorage`. Browsers do not. */
  get works(): boolean {
    if (this.storage === undefined) {
      const hooks =
        typeof process === 'undefined' ? undefined : process.getBuiltinModule?.('async_hooks');
      this.storage = hooks ? new hooks.AsyncLocalStorage() : null;
    }
    return this.storage !== null;
  }

  get current(): T | undefined {
    return this.users > 0 ? this.storage?.getStore() : undefined;
  }

  /** Calls `work` with `value` as the current value. Call `use()` first. */
  run<R>(value: T, work: () => R): R {
    return this.works ? this.storage!.run(value, work) : work();
  }

  use(): void {
    this.users++;
  }

  // Before Node 24, `AsyncLocalStorage` slows every promise in the process, so it is enabled only while in use.
  release(): void {
    if (--this.users === 0) this.storage?.disable();
  }
}
