import type { Members } from '../definition/definition.js';
import type { Routine } from '../../support/routine.js';
import type { Edge, Step } from '../wiring/graph.js';
import type { Callback, Disposal } from './callbacks.js';
import type { Build } from './store.js';
import type { Task } from './tasks.js';

/** Work that a routine must yield before it continues. `undefined`, the usual case, means that the step is done. */
export type Pending = Routine<unknown> | Promise<unknown> | undefined;

/**
 * Calls `next` once `pending` is done. Creation steps are plain functions that use this only when they have to wait,
 * because a generator for each step would cost more than building the bean.
 */
export function* andThen(
  pending: NonNullable<Pending>,
  next: (result: unknown) => Pending,
): Routine {
  const further = next(yield pending);
  if (further) yield further;
}

/** The state of one instance during its creation. Each stage fills in more of it. */
export class Job {
  /** The raw object, before any spy or post-processor. */
  made: unknown;
  /** `made`, or the spy that wraps it. */
  instance: unknown;
  /** The object that dependents receive. Post-processors may replace it. */
  bean: unknown;
  /** Undefined for an object that this bean does not own, which is neither injected nor initialised. */
  members: Members<Edge> | undefined;
  /** What to destroy if creation fails: a factory's result, which may hold a resource, or the initialised instance. */
  cleanupOnFailure: 'product' | Disposal | undefined;
  /** If a factory returned another bean: the destroy callbacks that the other bean would not run. */
  destroy: readonly Callback[] | undefined;
  /** The result of the latest call to user code for this instance. */
  answer: unknown;

  constructor(
    readonly task: Task,
    readonly step: Step,
    /** Undefined for a prototype bean. */
    readonly build: Build | undefined,
  ) {}
}

/** Resolves dependencies. An interface, so that `Builder` and others need not import `Resolver`, which imports them. */
export interface Resolving {
  /** The instance for a step: the one cached in its scope, or else a new one. */
  obtain(task: Task, step: Step, args: readonly unknown[]): Routine<unknown>;
  /** Adds the values for a list of edges to `values`, left to right. */
  satisfyAll(task: Task, edges: readonly Edge[], step: Step, values: unknown[]): Pending;
  /** Resolves a dependency. `holder` is the bean that receives the value, and is destroyed before the dependency. */
  satisfy(
    task: Task,
    edge: Edge,
    up: Step | undefined,
    args: readonly unknown[],
    holder: Step | undefined,
  ): Routine<unknown>;
  /** Throws if the dependency, or any that it leads to, has a wiring problem. Runs before anything is built for it. */
  check(edge: Edge, supplied: number, step?: Step): void;
}

/** Swaps a placeholder in a shared plan for this context's own value, factory, class or source line. */
export type PlaceholderResolver = <T>(item: T) => T;
