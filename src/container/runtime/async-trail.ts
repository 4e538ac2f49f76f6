import type { AsyncLocalStorage } from 'node:async_hooks';

/** A value that follows code across its `await`s, where the platform can do that. */
export class AsyncTrail<T> {
  private storage: AsyncLocalStorage<T> | null | undefined;
  private users = 0;

  /** Whether the platform can. Browsers cannot. */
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

  /** Calls `work` with a value. The caller has to `use` the trail first. */
  run<R>(value: T, work: () => R): R {
    return this.works ? this.storage!.run(value, work) : work();
  }

  use(): void {
    this.users++;
  }

  // Before Node 24 it slows down every promise of the process, so it is on only while it is needed.
  release(): void {
    if (--this.users === 0) this.storage?.disable();
  }
}
