import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import { explainCycle } from '../wiring/explain.js';
import type { Edge, Node, Step } from '../wiring/graph.js';
import type { Builder } from './builder.js';
import { Job, type Pending } from './job.js';
import type { Processors } from './processors.js';
import type { Reporter } from './reporter.js';
import { rollBack, type RollbackParts } from './rollback.js';
import { ABSENT, Build, type Store } from './store.js';
import type { Task } from './tasks.js';

interface Parts extends RollbackParts {
  readonly builder: Builder;
  readonly reporter: Reporter;
  readonly processors: Processors;
}

// Dependencies nested deeper than this are built on the task's own stack, so the native stack cannot overflow.
const MAX_NESTED = 64;

/** Returns a bean's instance from its scope's store, or has it built, once, if there is none. */
export class Supplier {
  private nested = 0;

  constructor(private readonly parts: Parts) {}

  /** Ensures that a singleton is in the store. If that has to wait, returns pending work whose result is the bean. */
  provide(task: Task, node: Node, edge: Edge | undefined, up: Step | undefined): Pending {
    const isThere = this.parts.store.get(node) !== ABSENT;
    return isThere ? undefined : this.singleton(task, { node, edge, up });
  }

  /** Builds the next singleton of the start-up schedule. `made` is its instance, if already constructed. */
  buildScheduled(task: Task, step: Step, made?: object): Pending {
    const { store } = this.parts;
    const build = store.buildOf(step.node);
    if (!made && !build?.implied) return this.singleton(task, step);
    const job = new Job(task, step, build ?? new Build(task, store));
    if (!made) return this.build(job, NONE);
    job.made = made;
    job.members = step.node.members;
    return this.build(job, undefined);
  }

  /** Fails the requests that wait for a singleton which start-up, having failed, will not build. */
  failScheduled(task: Task, step: Step, error: unknown): void {
    const { store } = this.parts;
    const build = store.buildOf(step.node);
    this.barRetries(step, error);
    if (build?.task !== task) return;
    store.end(step.node);
    build.announceEnd(error);
  }

  /** The instance for a step: the one cached in its scope, or else a new one. */
  *obtain(task: Task, step: Step, args: readonly unknown[]): Routine<unknown> {
    const { scopes, tasks } = this.parts;
    const { node } = step;
    let store = node.singleton ? this.parts.store : undefined;
    if (node.scope && node.definition.recipe.kind !== 'inherited')
      store = (yield scopes.storeFor(task, step)) as Store;
    // The bean is not yet marked as in creation, so a prerequisite may inject it into a field.
    if (node.prerequisites.length > 0 && !store?.has(node)) yield this.prerequisites(task, step);
    if (!store) return yield this.prototype(task, step, args);

    for (let other; (other = store.buildOf(node));) {
      if (tasks.blocks(task, other.task)) return yield this.earlyReference(task, step, other);
      const failure = yield task.waitFor(other);
      if (failure) throw failure as Error;
    }
    if (store.get(node) !== ABSENT) return store.get(node);
    if (store.closing) throw scopes.inactive(step);
    task.throwIfBarredFrom(node);
    const pending = this.build(new Job(task, step, new Build(task, store)), args);
    return pending ? yield pending : store.get(node);
  }

  private singleton(task: Task, step: Step): Pending {
    const { store } = this.parts;
    const { node } = step;
    if (store.buildOf(node) || node.prerequisites.length > 0 || this.nested >= MAX_NESTED)
      return this.obtain(task, step, NONE);
    task.throwIfBarredFrom(node);
    return this.build(new Job(task, step, new Build(task, store)), NONE);
  }

  /** Builds a singleton or scoped bean. Without `args`, the instance is already constructed. */
  private build(job: Job, args: readonly unknown[] | undefined): Pending {
    const { builder } = this.parts;
    job.build!.store.begin(job.step.node, job.build!);
    this.nested++;
    try {
      const pending = args ? builder.create(job, args) : builder.initialise(job);
      return pending ? this.finishLater(job, pending) : this.finish(job);
    } catch (error) {
      return this.fail(job, error);
    } finally {
      this.nested--;
    }
  }

  private finish({ step, build, bean }: Job): undefined {
    if (build!.failure) throw build!.failure as Error;
    build!.store.put(step.node.id, bean);
    build!.store.end(step.node);
    build!.announceEnd(undefined);
  }

  private *finishLater(job: Job, pending: NonNullable<Pending>): Routine<unknown> {
    try {
      yield pending;
      this.finish(job);
    } catch (error) {
      yield this.fail(job, error);
    }
    return job.bean;
  }

  private *fail(job: Job, error: unknown): Routine {
    const { step, build } = job;
    yield this.parts.builder.abandon(job);
    this.barRetries(step, error);
    // Beans that were given the unfinished instance must not outlive it.
    if (build?.exposed || build?.failure) yield rollBack(this.parts, step.node, build, error);
    build?.store.end(step.node);
    build?.announceEnd(error);
    throw error;
  }

  private *prerequisites(task: Task, step: Step): Routine {
    for (const edge of step.node.prerequisites) {
      const node = edge.targets[0]!;
      // The dependency on a factory bean is recorded later, when it is resolved with the product's arguments.
      if (edge !== step.node.owner) this.parts.links.add(node, step.node, true);
      yield this.obtain(task, { node, edge, up: step }, NONE);
    }
  }

  private *prototype(task: Task, step: Step, args: readonly unknown[]): Routine<unknown> {
    const { builder, disposer, reporter } = this.parts;
    const { node } = step;
    if (task.isBuildingPrototype(node))
      throw reporter.error(explainCycle(node, step.edge, step.up));
    task.throwIfBarredFrom(node);
    task.setBuildingPrototype(node, true);
    const job = new Job(task, step, undefined);
    try {
      const pending = builder.create(job, args);
      if (pending) yield pending;
    } catch (error) {
      yield this.fail(job, error);
    }
    task.setBuildingPrototype(node, false);
    const disposal = task.isBarredFrom(node) ? disposer.transient(job.bean) : undefined;
    if (disposal) yield disposer.discard(task, disposal);
    task.throwIfBarredFrom(node);
    return job.bean;
  }

  private *earlyReference(task: Task, step: Step, build: Build): Routine<unknown> {
    const { processors, reporter } = this.parts;
    const { node } = step;
    if (build.failure) throw build.failure as Error;
    if (build.early === ABSENT) throw reporter.error(explainCycle(node, step.edge, step.up));
    if (build.exposed) return build.early;
    const job = new Job(task, step, undefined);
    build.store.expose(node, build, (job.bean = build.early));
    const pending = processors.passThrough(
      job,
      processors.for(node)?.getEarlyBeanReference ?? NONE,
    );
    if (pending) yield pending;
    build.store.expose(node, build, job.bean);
    return job.bean;
  }

  /** Stops requests started by a failed bean from building that bean again, which could repeat forever. */
  private barRetries(step: Step, error: unknown): void {
    for (const task of this.parts.tasks.running)
      if (task.wasStartedDuring(step)) task.forbidBuilding(step.node, error);
  }
}
