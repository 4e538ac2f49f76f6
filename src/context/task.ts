import { Run, type Routine } from '../support/routine.js';
import type { Node, Step } from '../wiring/graph.js';
import type { Building } from './container.js';

/** The work under way in one context. */
export class Tasks {
  readonly running: Set<Task> = new Set();
  /** The task whose code is on the stack right now. */
  current: Task | undefined;

  /** Starts a task. `caller` is the task whose callback asked for it. */
  start<T>(
    work: (task: Task) => Routine<T>,
    caller: Task | null | undefined = this.current,
  ): Task<T> {
    const task = new Task<T>(this, caller ?? undefined);
    this.running.add(task);
    return task.start(work(task));
  }

  /** After an `await` the caller is off the stack, but if only one callback is pending, it is that. */
  presumedCaller(): Task | undefined {
    const tasks = [...this.running];
    const pending = tasks.filter(
      (task) => !task.waitingFor && !tasks.some((other) => other.caller() === task),
    );
    return pending.length === 1 ? pending[0] : tasks[0];
  }

  /** Whether `other` cannot go on until `task` does, so that waiting for it would never end. */
  blocks(task: Task, other: Task): boolean {
    const blocked = new Set([task]);
    for (const next of blocked) {
      if (next === other) return true;
      const caller = next.caller();
      if (caller) blocked.add(caller);
      for (const waiter of this.running) if (waiter.waitingFor === next) blocked.add(waiter);
    }
    return false;
  }
}

/** One request for beans, with everything that has to be built for it. */
export class Task<T = unknown> extends Run<T> {
  /** The bean whose code is being run or awaited. */
  step: Step | undefined;
  /** The task that is building a singleton which this one needs. */
  waitingFor: Task | undefined;
  /** Whether the caller cannot wait. */
  hurried = false;
  /** The prototypes that it is in the middle of building. */
  prototypes: Set<Node> | undefined;
  /** The beans that it must not go on to build, each with the failure that is the reason. */
  declare doomed: Map<Node, unknown> | undefined;
  /** What marks the plain bean that it is constructing. */
  constructing: Building | undefined;
  private readonly callerStep: Step | undefined;

  constructor(
    private readonly tasks: Tasks,
    private readonly startedBy: Task | undefined,
  ) {
    super();
    this.step = this.callerStep = startedBy?.step;
  }

  /** The task that asked for this one, while it is still at the bean that asked. */
  caller(): Task | undefined {
    const task = this.startedBy;
    return task?.state === 'running' && task.step === this.callerStep ? task : undefined;
  }

  /** Whether it was asked for while the bean of a step was being built. */
  stemsFrom(step: Step): boolean {
    let next = this.callerStep;
    while (next && next !== step) next = next.up;
    return next !== undefined;
  }

  protected override advance(input: unknown, failed: boolean): void {
    const { tasks } = this;
    const outer = tasks.current;
    tasks.current = this;
    super.advance(input, failed);
    tasks.current = outer;
    if (this.state !== 'running') tasks.running.delete(this);
  }
}
