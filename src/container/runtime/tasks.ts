import { Run, type Routine } from '../../support/routine.js';
import type { Node, Step } from '../wiring/graph.js';
import { AsyncTrail } from './async-trail.js';

/** Users' code that a task has called. Promises keep this alive, so it lets go of the task. */
interface Callout {
  readonly by: { task: Task | undefined };
  readonly step: Step | undefined;
  readonly outer: Callout | undefined;
}

/** Work of another task that can be waited for. */
interface Work {
  readonly task: Task;
  readonly hasEnded: boolean;
  ended(): Promise<unknown>;
}

const callouts = new AsyncTrail<Callout>();

/** The work under way in one context, and who waits for whom. */
export class Tasks {
  /** Set on a parent while a test has a fake clock, to keep what the parent builds off that clock. */
  surround: ((task: Task, advance: () => void) => void) | undefined;
  private readonly all = new Set<Task>();
  private onStack: Task | undefined;

  /** Those that have not ended. One that starts while they are gone through is among them. */
  get running(): ReadonlySet<Task> {
    return this.all;
  }

  /** Starts a task. `caller` is the task whose callback asked for it. */
  start<T>(work: (task: Task) => Routine<T>, caller: Task | null = this.onStack ?? null): Task<T> {
    const task = new Task<T>(this, caller ?? undefined);
    this.all.add(task);
    return task.start(work(task));
  }

  /** The task that waits for the code which is running now, also after that code's `await`s. */
  caller(): Task | undefined {
    if (this.onStack) return this.onStack;
    for (let callout = callouts.current; callout; callout = callout.outer) {
      const { task } = callout.by;
      if (task && this.all.has(task)) return task.step === callout.step ? task : undefined;
    }
    return undefined;
  }

  /** The oldest task, on a platform where code cannot be followed across an `await`. */
  presumedCaller(): Task | undefined {
    return callouts.works ? undefined : [...this.all][0];
  }

  /** Whether `other` cannot go on until `task` does, so that waiting for it would never end. */
  blocks(task: Task, other: Task): boolean {
    const blocked = new Set([task]);
    for (const next of blocked) {
      if (next === other) return true;
      const caller = next.caller();
      if (caller) blocked.add(caller);
      for (const waiter of this.all) if (waiter.waitingFor === next) blocked.add(waiter);
    }
    return false;
  }

  /** Notes that a task goes on, and gives the one below it on the stack. */
  resume(task: Task): Task | undefined {
    const outer = this.onStack;
    this.onStack = task;
    return outer;
  }

  /** Notes that a task has ended or has to wait. */
  suspend(task: Task, outer: Task | undefined): void {
    this.onStack = outer;
    if (task.state !== 'running') this.all.delete(task);
  }
}

/** One request for beans, with everything that has to be built for it. */
export class Task<T = unknown> extends Run<T> {
  /** The bean whose code is being run or awaited. */
  step: Step | undefined;
  /** Whether the caller cannot wait. */
  synchronous = false;
  private awaited: Work | undefined;
  private prototypes: Set<Node> | undefined;
  private barred: Map<Node, unknown> | undefined;
  private handle: Callout['by'] | undefined;
  private readonly callerStep: Step | undefined;

  constructor(
    private readonly tasks: Tasks,
    private readonly startedBy: Task | undefined,
  ) {
    super();
    this.step = this.callerStep = startedBy?.step;
  }

  /** The task that is building a singleton which this one needs. */
  get waitingFor(): Task | undefined {
    // It wakes up later than that work ends, and the other task may have gone on by then.
    return this.awaited?.hasEnded ? undefined : this.awaited?.task;
  }

  /** The task that asked for this one, while it is still at the bean that asked. */
  caller(): Task | undefined {
    const task = this.startedBy;
    return task?.state === 'running' && task.step === this.callerStep ? task : undefined;
  }

  /** Calls users' code, whose requests then count as this task's. */
  callOut<R>(code: () => R): R {
    if (!this.handle) callouts.use();
    const by = (this.handle ??= { task: this });
    let outer = callouts.current;
    while (outer && (outer.by === by || !outer.by.task)) outer = outer.outer;
    return callouts.run({ by, step: this.step, outer }, code);
  }

  /** Waits for what another task is doing. */
  *waitFor(work: Work): Routine<unknown> {
    this.awaited = work;
    const result = yield work.ended();
    this.awaited = undefined;
    return result;
  }

  /** Whether it was asked for while the bean of a step was being built. */
  stemsFrom(step: Step): boolean {
    let next = this.callerStep;
    while (next && next !== step) next = next.up;
    return next !== undefined;
  }

  isBuildingPrototype(node: Node): boolean {
    return this.prototypes?.has(node) ?? false;
  }

  setBuildingPrototype(node: Node, building: boolean): void {
    if (building) (this.prototypes ??= new Set()).add(node);
    else this.prototypes?.delete(node);
  }

  /** Makes it fail with `error` if it goes on to build a bean. */
  bar(node: Node, error: unknown): void {
    (this.barred ??= new Map()).set(node, error);
  }

  isBarredFrom(node: Node): boolean {
    return this.barred?.has(node) ?? false;
  }

  throwIfBarredFrom(node: Node): void {
    if (this.barred?.has(node)) throw this.barred.get(node);
  }

  protected override advance(input: unknown, failed: boolean): void {
    const outer = this.tasks.resume(this);
    if (this.tasks.surround) this.tasks.surround(this, () => super.advance(input, failed));
    else super.advance(input, failed);
    this.tasks.suspend(this, outer);
    if (this.state === 'running' || !this.handle) return;
    this.handle.task = undefined;
    this.handle = undefined;
    callouts.release();
  }
}
