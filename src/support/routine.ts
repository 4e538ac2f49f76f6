import { ignore } from './values.js';

/**
 * Work that is synchronous until something has to be awaited. It yields a promise to wait for it,
 * or another routine to call it; such calls use no native stack, however deep they nest.
 */
export type Routine<T = void> = Generator<Promise<unknown> | Routine<unknown>, T, unknown>;

/** Runs a routine. The outcome is kept here, so a result that has a `then` is never awaited. */
export class Run<T> {
  state: 'running' | 'done' | 'failed' = 'running';
  private outcome: unknown;
  private readonly stack: Routine<unknown>[] = [];
  private ending: Promise<void> | undefined;
  private announceEnd: () => void = ignore;

  start(routine: Routine<T>): this {
    this.stack.push(routine);
    this.advance(undefined, false);
    return this;
  }

  /** Resolves once the run has ended, whether it succeeded or failed. */
  ended(): Promise<void> {
    if (this.state !== 'running') return Promise.resolve();
    return (this.ending ??= new Promise((resolve) => (this.announceEnd = resolve)));
  }

  /** The return value of a run that has ended. Rethrows its error if it failed. */
  result(): T {
    if (this.state === 'failed') throw this.outcome;
    return this.outcome as T;
  }

  /** The result as a promise. */
  async promise(): Promise<T> {
    if (this.state === 'running') await this.ended();
    return this.result();
  }

  /** Lets another routine wait for this run's result. */
  *join(): Routine<T> {
    if (this.state === 'running') yield this.ended();
    return this.result();
  }

  protected advance(input: unknown, failed: boolean): void {
    const { stack } = this;
    while (stack.length > 0) {
      const routine = stack[stack.length - 1]!;
      let step;
      try {
        step = failed ? routine.throw(input) : routine.next(input);
        failed = false;
      } catch (error) {
        stack.pop();
        input = error;
        failed = true;
        continue;
      }
      if (step.done) {
        stack.pop();
        input = step.value;
      } else if ('then' in step.value) {
        step.value.then(
          (value) => this.advance(value, false),
          (error) => this.advance(error, true),
        );
        return;
      } else {
        stack.push(step.value);
      }
    }
    this.state = failed ? 'failed' : 'done';
    this.outcome = input;
    this.announceEnd();
  }
}

/** Starts a routine and gives its result as a promise. */
export function runAsync<T>(routine: Routine<T>): Promise<T> {
  return new Run<T>().start(routine).promise();
}
