import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { explainCycle } from '../wiring/explain.js';
import type { Edge, Node, Simple, Step } from '../wiring/graph.js';
import type { Builder } from './builder.js';
import { lacksNamedCallbacks } from './callbacks.js';
import { Job, type Pending } from './job.js';
import type { Phase } from './phase.js';
import type { Processors } from './processors.js';
import type { Reporter } from './reporter.js';
import { rollBack, type RollbackParts } from './rollback.js';
import { ABSENT, Build, type Store } from './store.js';
import type { Task } from './tasks.js';

interface Parts extends RollbackParts {
  readonly phase: Phase;
  readonly builder: Builder;
  readonly reporter: Reporter;
  readonly processors: Processors;
}

// Spelt out for the usual lengths, which saves an array for each bean.
function construct({ type, takes }: Simple, beans: readonly unknown[]): object {
  switch (takes.length) {
    case 0:
      return new type();
    case 1:
      return new type(beans[takes[0]!]);
    case 2:
      return new type(beans[takes[0]!], beans[takes[1]!]);
    case 3:
      return new type(beans[takes[0]!], beans[takes[1]!], beans[takes[2]!]);
    default:
      return new type(...takes.map((id) => beans[id]));
  }
}

/** Gives the instance of a bean that its scope has, and has it built once if there is none. */
export class Supplier {
  /** What marks the simple bean that a task is constructing. */
  private constructing: Build | undefined;

  constructor(private readonly parts: Parts) {}

  /**
   * Gets a singleton into the store. Most beans are simple and find their arguments there, and those
   * are built on the spot. For any other, this gives the routine that has to be run.
   */
  provide(task: Task, node: Node, edge: Edge | undefined, up: Step | undefined): Pending {
    const { store, processors, phase, links, disposer, reporter } = this.parts;
    const { beans } = store;
    const { simple } = node;
    if (beans[node.id] !== ABSENT) return undefined;
    const step = { node, edge, up };
    if (
      !simple ||
      store.buildOf(node) ||
      processors.any ||
      !phase.active ||
      task.isBarredFrom(node)
    )
      return this.obtain(task, step, NONE);
    for (let index = 0; index < simple.takes.length; index++)
      if (beans[simple.takes[index]!] === ABSENT) return this.obtain(task, step, NONE);

    let instance: object;
    task.step = step;
    // The constructor may call a bean that asks for this one.
    if (this.constructing?.task !== task) this.constructing = new Build(task, store, true);
    store.begin(node, this.constructing);
    try {
      instance = construct(simple, beans);
    } catch (error) {
      this.barRetries(step, error);
      throw reporter.creationFailed(step, 'its constructor', error);
    } finally {
      store.end(node);
    }
    links.addArgumentsOf(node);
    if (!lacksNamedCallbacks(node, instance)) return this.obtain(task, step, NONE, instance);
    store.put(node, instance);
    disposer.finished(node);
    return undefined;
  }

  /** The bean of a step: the one that its scope has, or else a new one, which may be `made` already. */
  *obtain(task: Task, step: Step, args: readonly unknown[], made?: object): Routine<unknown> {
    const { builder, scopes, tasks } = this.parts;
    const { node } = step;
    let store = node.singleton ? this.parts.store : undefined;
    if (node.scope && node.definition.recipe.kind !== 'inherited')
      store = (yield scopes.storeFor(task, step)) as Store;
    // The bean does not count as under way yet, so one of these may take it through a field.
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

    const build = store.begin(node, new Build(task, store));
    const job = new Job(task, step, build);
    let failure: unknown;
    try {
      if (made) {
        job.made = made;
        job.members = node.members;
      }
      yield made ? builder.initialise(job) : builder.create(job, args);
      if (build.failure) throw build.failure as Error;
      store.put(node, job.bean);
      return job.bean;
    } catch (error) {
      failure = error;
      this.barRetries(step, error);
      // Beans that were given the unfinished instance must not outlive it.
      if (build.exposed || build.failure) yield rollBack(this.parts, node, build, error);
      throw error;
    } finally {
      store.end(node);
      build.announceEnd(failure);
    }
  }

  private *prerequisites(task: Task, step: Step): Routine {
    for (const edge of step.node.prerequisites) {
      const node = edge.targets[0]!;
      // The link to a factory bean is made when its product takes it.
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
      yield builder.create(job, args);
    } catch (error) {
      this.barRetries(step, error);
      throw error;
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

  /** Stops the requests that a failed bean left behind from building it again, and so on without end. */
  private barRetries(step: Step, error: unknown): void {
    for (const task of this.parts.tasks.running)
      if (task.stemsFrom(step)) task.bar(step.node, error);
  }
}
