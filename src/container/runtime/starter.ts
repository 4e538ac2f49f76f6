import { NAMED_CALLBACKS } from '../definition/lifecycle.js';
import type { Routine } from '../../support/routine.js';
import type { Step } from '../wiring/graph.js';
import { lacksNamedCallbacks } from './callbacks.js';
import type { Calls } from './calls.js';
import type { Disposer } from './disposer.js';
import type { Pending } from './job.js';
import type { Links } from './links.js';
import type { Phase } from './phase.js';
import type { Processors } from './processors.js';
import type { Reporter } from './reporter.js';
import type { Schedule } from './schedule.js';
import { ABSENT, type Store } from './store.js';
import type { Supplier } from './supplier.js';
import type { Task } from './tasks.js';

interface Parts {
  readonly phase: Phase;
  readonly store: Store;
  readonly links: Links;
  readonly calls: Calls;
  readonly disposer: Disposer;
  readonly reporter: Reporter;
  readonly supplier: Supplier;
  readonly processors: Processors;
}

// The common argument counts are written out, to avoid allocating an array for each bean.
function construct(
  { types, takes, offsets }: Schedule,
  at: number,
  beans: readonly unknown[],
): object {
  const type = types[at]!;
  const from = offsets[at]!;
  switch (offsets[at + 1]! - from) {
    case 0:
      return new type();
    case 1:
      return new type(beans[takes[from]!]);
    case 2:
      return new type(beans[takes[from]!], beans[takes[from + 1]!]);
    case 3:
      return new type(beans[takes[from]!], beans[takes[from + 1]!], beans[takes[from + 2]!]);
    default:
      return new type(...takes.slice(from, offsets[at + 1]).map((id) => beans[id]));
  }
}

/** Builds a schedule's singletons at start-up: `Simple` beans directly, and the others through the `Supplier`. */
export class Starter {
  private position = 0;
  private constructing = false;

  constructor(
    private readonly parts: Parts,
    private readonly schedule: Schedule,
    private readonly task: Task,
  ) {}

  *run(): Routine {
    const { schedule, task } = this;
    const { store, supplier } = this.parts;
    // A bean whose arguments are being built counts as in creation, in case something requests it meanwhile.
    store.treatAsInCreation(task, (node) => {
      const isCurrent = this.constructing && node === schedule.nodes[this.position];
      return isCurrent || schedule.isFor(node, this.position);
    });
    try {
      for (let pending; (pending = this.advance()); this.position++) yield pending;
    } catch (error) {
      store.implyNoBuilds();
      for (let step: Step | undefined = schedule.steps[this.position]; step; step = step.up)
        supplier.failScheduled(task, step, error);
      throw error;
    }
    store.implyNoBuilds();
  }

  /** Builds entries until one has to be awaited, and returns its pending work. */
  private advance(): Pending {
    const { store, supplier, processors, phase, calls } = this.parts;
    const { ids, steps, types } = this.schedule;
    const { beans } = store;
    const isDirect = !processors.maySupply && !calls.observer;
    for (; this.position < ids.length; this.position++) {
      const at = this.position;
      if (beans[ids[at]!] !== ABSENT) continue;
      const pending =
        isDirect && types[at] && phase.active && this.isReady(at)
          ? this.buildSimple(at)
          : supplier.buildScheduled(this.task, steps[at]!);
      if (pending) return pending;
    }
    return undefined;
  }

  private isReady(at: number): boolean {
    const { store } = this.parts;
    const { ids, takes, offsets } = this.schedule;
    const { beans } = store;
    for (let index = offsets[at]!; index < offsets[at + 1]!; index++)
      if (beans[takes[index]!] === ABSENT) return false;
    return !store.hasBuildRecord(ids[at]!);
  }

  private buildSimple(at: number): Pending {
    const { store, links, disposer, reporter, supplier, processors } = this.parts;
    const { schedule, task } = this;
    const id = schedule.ids[at]!;
    const node = schedule.nodes[at]!;
    const step = (task.step = schedule.steps[at]!);
    let instance: object;
    links.addArgumentsOf(node);
    this.constructing = true;
    try {
      instance = construct(schedule, at, store.beans);
    } catch (cause) {
      throw reporter.creationFailed(step, 'its constructor', cause);
    } finally {
      this.constructing = false;
    }
    if (
      processors.any ||
      store.hasBuildRecord(id) ||
      !lacksNamedCallbacks(instance, schedule.prototypes[at], NAMED_CALLBACKS)
    )
      return supplier.buildScheduled(task, step, instance);
    store.put(id, instance);
    disposer.finished(node);
    return undefined;
  }
}
