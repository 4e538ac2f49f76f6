import type { Observer } from '../definition/observer.js';
import { race } from '../../support/timers.js';
import type { Node } from '../wiring/graph.js';
import type { Job, Pending } from './job.js';
import { isAwaitable } from './members.js';
import type { Reporter } from './reporter.js';

/** Calls user code, awaits it within `callbackTimeout`, and names the failing callback in errors. */
export class Calls {
  /** Set only while a test looks for leaks. */
  observer: Observer | undefined;
  /** Set on a parent context while a test has a fake clock, to run its prototype beans' code on that clock. */
  around: ((job: Job, code: () => unknown) => unknown) | undefined;

  constructor(
    private readonly reporter: Reporter,
    private readonly limit = Infinity,
  ) {}

  /** Calls `code` and stores its result in `job.answer`. `late` receives a result that arrives after the timeout. */
  attempt(job: Job, label: string, code: () => unknown, late?: (result: unknown) => void): Pending {
    const { task, step } = job;
    try {
      job.answer = task.callUserCode(this.areWatched ? () => this.watched(job, code) : code);
      if (!isAwaitable(job.answer)) return undefined;
    } catch (error) {
      throw this.reporter.creationFailed(step, label, error);
    }
    return this.withinLimit(job.answer, step.node, label, late).then(
      (answer) => void (job.answer = answer),
      (error: unknown) => {
        throw this.reporter.creationFailed(step, label, error);
      },
    );
  }

  /** Whether code has to be called through `watched`. */
  get areWatched(): boolean {
    return this.observer !== undefined || this.around !== undefined;
  }

  /** Calls the code that builds a bean, through `around` and the observer. */
  watched<R>(job: Job, code: () => R): R {
    const observed = (): R => this.observed(job.step.node, code);
    return this.around ? (this.around(job, observed) as R) : observed();
  }

  /** Calls a bean's code, through the leak observer if there is one. */
  observed<R>(node: Node, code: () => R): R {
    return this.observer ? this.observer.run(node.definition, code) : code();
  }

  /** Reports a bean's new instance to the leak observer. */
  made(node: Node, instance: unknown): void {
    this.observer?.made(node.definition, instance);
  }

  withinLimit(
    work: PromiseLike<unknown>,
    node: Node,
    label: string,
    late?: (result: unknown) => void,
  ): Promise<unknown> {
    return race(work, this.limit, () => this.reporter.timeout(node, label, this.limit), late);
  }
}
