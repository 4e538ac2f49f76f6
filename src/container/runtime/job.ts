import type { Members } from '../definition/definition.js';
import type { Routine } from '../../support/routine.js';
import type { Edge, Step } from '../wiring/graph.js';
import type { Callback, Disposal } from './callbacks.js';
import type { Build } from './store.js';
import type { Task } from './tasks.js';

/** What a routine has to yield before it goes on. Most steps need nothing, and give `undefined`. */
export type Pending = Routine<unknown> | Promise<unknown> | undefined;

/**
 * Goes on with `next` once a step that has to wait is done. Building is written as plain functions
 * that end in this where they must, because a generator for each step would cost more than the bean.
 */
export function* andThen(
  pending: NonNullable<Pending>,
  next: (result: unknown) => Pending,
): Routine {
  const further = next(yield pending);
  if (further) yield further;
}

/** The making of one instance, which the stages of its creation fill in. */
export class Job {
  /** The object as it was made. */
  made: unknown;
  /** That object, or its spy. */
  instance: unknown;
  /** What others are to get for it, which post-processors may change. */
  bean: unknown;
  /** Absent for an object that is someone else's, which is neither injected nor initialised. */
  members: Members<Edge> | undefined;
  /** How to destroy it if it fails now: as a factory's product, which may be open, or once it is initialised. */
  cleanupOnFailure: 'product' | Disposal | undefined;
  /** For another bean's object, the destroy callbacks that it would not get as that bean. */
  destroy: readonly Callback[] | undefined;
  /** The result of the users' code that was last called for it. */
  answer: unknown;

  constructor(
    readonly task: Task,
    readonly step: Step,
    /** A prototype has none. */
    readonly build: Build | undefined,
  ) {}
}

/** Gets the dependencies of beans. It is the one recursion, so its parts know it by this alone. */
export interface Resolving {
  /** The bean of a step: the one that its scope has, or else a new one. */
  obtain(task: Task, step: Step, args: readonly unknown[]): Routine<unknown>;
  /** Adds the values for a list of edges to `values`, left to right. */
  satisfyAll(task: Task, edges: readonly Edge[], step: Step, values: unknown[]): Pending;
  /** The value for an edge. `holder` is the bean that gets it, and is destroyed before it. */
  satisfy(
    task: Task,
    edge: Edge,
    up: Step | undefined,
    args: readonly unknown[],
    holder: Step | undefined,
  ): Routine<unknown>;
  /** Throws the wiring faults on the way through an edge, before anything is built for it. */
  check(edge: Edge, supplied: number, step?: Step): void;
}

/** A context's own value, factory, class or source line for a placeholder in its shared plan. */
export type Fill = <T>(item: T) => T;
