import { Run, type Routine } from '../../support/routine.js';
import type { Node, Step } from '../wiring/graph.js';
import { AsyncContext } from './async-context.js';

/** A call from a task into user code. Promises keep this record alive, so `by.task` is cleared when the task ends. */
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

const callouts = new AsyncContext<Callout>();

/** Tracks a context's running tasks and which waits for which, to detect deadlocks. */
export class Tasks {
  /** Set on a parent context while a test has a fake clock, to build the parent's beans on the real clock. */
  surround: ((task: Task, advance: () => void) => void) | undefined;
  private readonly all = new Set<Task>();
  private onStack: Task | undefined;

  /** The tasks that have not ended. The set is live: iteration includes tasks that start meanwhile. */
  get running(): ReadonlySet<Task> {
    return this.all;
  }

  /** Starts a task. `caller` is the task whose callback asked for it. */
  start<T>(work: (task: Task) => Routine<T>, caller: Task | null = this.onStack ?? null): Task<T> {
    const task = new Task<T>(this, caller ?? undefined);
    this.all.add(task);
    return task.start(work(task));
  }

  /** The task that called the currently running user code, even after that code has awaited. */
  caller(): Task | undefined {
    if (this.onStack) return this.onStack;
    for (let callout = callouts.current; callout; callout = callout.outer) {
      const { task } = callout.by;
      if (task && this.all.has(task)) return task.step === callout.step ? task : undefined;
    }
    return undefined;
  }

  /** A guess at the caller on platforms without `AsyncLocalStorage`: the oldest running task. */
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

  /** Marks a task as the one executing, and returns the previous one, to pass to `suspend`. */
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
    // This task resumes some time after the awaited work ends, and the other task may have moved on by then.
    return this.awaited?.hasEnded ? undefined : this.awaited?.task;
  }

  /** The task that started this one, as long as it is still building the bean that made the request. */
  caller(): Task | undefined {
    const task = this.startedBy;
    return task?.state === 'running' && task.step === this.callerStep ? task : undefined;
  }

  /** Calls user code, so that the bean requests it makes are attributed to this task. */
  callUserCode<R>(code: () => R): R {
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

  /** Whether this task was started during the creation of the bean of `step`, or of one of its dependencies. */
  wasStartedDuring(step: Step): boolean {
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

  /** Makes this task fail with `error` if it goes on to build `node`. */
  forbidBuilding(node: Node, error: unknown): void {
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
