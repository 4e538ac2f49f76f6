import type { Observer } from '../definition/observer.js';
import { race } from '../../support/timers.js';
import type { Node } from '../wiring/graph.js';
import type { Job, Pending } from './job.js';
import { isAwaitable } from './members.js';
import type { Reporter } from './reporter.js';

/** Calls users' code, waits for it within the time limit, and says in a failure which code it was. */
export class Calls {
  /** Set only while a test looks for leaks. */
  observer: Observer | undefined;
  /** Set on a parent while a test has a fake clock, to put the code of its prototypes back on that clock. */
  around: ((job: Job, code: () => unknown) => unknown) | undefined;

  constructor(
    private readonly reporter: Reporter,
    private readonly limit = Infinity,
  ) {}

  /** Leaves the result in `job.answer`. `late` gets one that comes after the limit. */
  attempt(job: Job, label: string, code: () => unknown, late?: (result: unknown) => void): Pending {
    const { task, step } = job;
    try {
      job.answer = task.callOut(this.areWatched ? () => this.watched(job, code) : code);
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

  /** Calls a bean's code, under the eyes of the observer if there is one. */
  observed<R>(node: Node, code: () => R): R {
    return this.observer ? this.observer.run(node.definition, code) : code();
  }

  /** Tells the observer of a bean's object. */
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
