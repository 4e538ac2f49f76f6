import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { checkValue, is } from '../../support/errors/options.js';
import { teardownError } from '../../support/errors/teardown.js';
import { ignore } from '../../support/values.js';

/** Base class of custom scopes. Declaring a subclass as a bean adds the scope to the context. */
export abstract class BeanScope {
  static readonly '~role': string = 'scope';
  /** The name to give in `@Scope`. */
  static readonly scopeName: string;
  /** The scopes whose beans live longer, and so cannot have one of this scope injected directly. */
  static readonly outlivedBy: readonly string[] = ['singleton'];
  /** Advice on how to enter the scope, shown in the `SCOPE_INACTIVE` error. */
  static readonly hint: string | undefined;

  /** The instance of the scope that the running code is in, if any. */
  abstract current(): ScopeInstance | undefined;
}

/** One request, session, tenant or the like. It holds one instance of each bean of its scope until it closes. */
export class ScopeInstance {
  readonly #callbacks: (() => unknown)[] = [];
  #closing: Promise<void> | undefined;
  #closed = false;

  /** Whether `close` has finished. */
  get closed(): boolean {
    return this.#closed;
  }

  /** Registers a callback to run on close, last registered first. Returns a function that unregisters it. */
  onClose(callback: () => unknown): () => void {
    checkValue('The argument of onClose()', callback, is.function);
    if (this.#closed)
      throw new BeanError(
        'SCOPE_INACTIVE',
        'The scope instance has closed. Call onClose() before close().',
      );
    const entry = (): unknown => callback();
    this.#callbacks.push(entry);
    return () =>
      void (
        this.#callbacks.includes(entry) && this.#callbacks.splice(this.#callbacks.indexOf(entry), 1)
      );
  }

  /** Destroys its beans, each after those that depend on it. Closing again does nothing. */
  close(): Promise<void> {
    return (
      this.#closing?.catch(ignore) ??
      (this.#closing = Promise.resolve().then(() => this.#runCallbacks()))
    );
  }

  async #runCallbacks(): Promise<void> {
    const failures: BeanError[] = [];
    for (let callback; (callback = this.#callbacks.pop());) {
      try {
        await callback();
      } catch (cause) {
        const known =
          cause instanceof BeanError && cause.code === 'DESTROY_FAILED'
            ? cause.problems
            : undefined;
        failures.push(
          ...(known ?? [
            new BeanError('DESTROY_FAILED', `An onClose callback failed: ${messageOf(cause)}`, {
              cause,
            }),
          ]),
        );
      }
    }
    this.#closed = true;
    if (failures.length > 0) throw teardownError('The scope did not close cleanly', failures);
  }
}
