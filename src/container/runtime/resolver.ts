import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import { Check } from '../wiring/check.js';
import { subjectOf } from '../wiring/explain.js';
import type { Edge, Step } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import { isProxied } from '../wiring/scopes.js';
import type { Handles } from './handles.js';
import { andThen, type Pending, type Resolving } from './job.js';
import type { Links } from './links.js';
import type { Scopes } from './scopes.js';
import type { Store } from './store.js';
import type { Supplier } from './supplier.js';
import type { Task } from './tasks.js';
import { valueOf, valueWithoutBeans, type ValueParts } from './values.js';

interface Parts extends ValueParts {
  readonly plan: Plan;
  readonly store: Store;
  readonly links: Links;
  readonly scopes: Scopes;
  readonly handles: Handles;
  readonly supplier: Supplier;
}

/** Resolves dependencies (edges) to the values to inject, building their target beans as needed. */
export class Resolver implements Resolving {
  /** The edges whose wiring has been checked, with the number of arguments that was passed. */
  private checked: WeakMap<Edge, number> | undefined;

  constructor(private readonly parts: Parts) {}

  obtain(task: Task, step: Step, args: readonly unknown[]): Routine<unknown> {
    return this.parts.supplier.obtain(task, step, args);
  }

  satisfyAll(task: Task, edges: readonly Edge[], step: Step, values: unknown[], from = 0): Pending {
    const { plan, store, handles, supplier } = this.parts;
    for (let index = from; index < edges.length; index++) {
      const edge = edges[index]!;
      const { singleton } = edge;
      if (plan.defersWiringCheck && !edge.need.deferred) this.check(edge, 0, step);
      let pending: Pending;
      if (singleton) {
        pending = supplier.provide(task, singleton, edge, step);
        if (!pending) values.push(store.get(singleton));
      } else if (edge.need.deferred) values.push(handles.deferred(edge, step));
      else if (edge.targets.length > 0 || edge.parts)
        pending = this.satisfy(task, edge, step, NONE, step);
      else values.push(valueWithoutBeans(this.parts, edge, step));
      if (pending) {
        this.link(edges, step, from, index);
        return this.satisfyLater(pending, task, edges, step, values, index);
      }
    }
    this.link(edges, step, from, edges.length);
    return undefined;
  }

  *satisfy(
    task: Task,
    edge: Edge,
    up: Step | undefined,
    args: readonly unknown[],
    holder: Step | undefined,
  ): Routine<unknown> {
    const { scopes, handles, links } = this.parts;
    const { need, targets } = edge;
    if (edge.parts) return yield this.compute(task, edge, holder!);
    if (targets.length === 0) return valueWithoutBeans(this.parts, edge, holder);
    const beans: unknown[] = [];
    for (const node of targets) {
      const step = { node, edge, up };
      // A request from outside the scope also gets the scoped proxy, which works once the scope is active.
      const mayBeOutside = !edge.from && node.scope && node.definition.proxy && !need.deferred;
      const outside = mayBeOutside && !(yield scopes.current(task, step));
      beans.push(
        outside || (args.length === 0 && isProxied(node, edge))
          ? handles.scopedProxy(node, edge)
          : yield this.obtain(task, step, args),
      );
    }
    if (holder) {
      const mayRepeat =
        !holder.node.singleton || need.deferred !== undefined || need.place.kind === 'request';
      for (const node of targets) links.add(node, holder.node, mayRepeat);
    }
    return valueOf(this.parts, edge, beans, up);
  }

  check(edge: Edge, supplied: number, step?: Step): void {
    const { plan, store, environment, reporter } = this.parts;
    if (this.checked?.get(edge) === supplied) return;
    const check = new Check(plan, (node) => store.has(node));
    const problems = check.edge(edge, supplied, step).problems(environment);
    if (problems.length > 0) throw reporter.wiringError(`Cannot get ${subjectOf(edge)}`, problems);
    // Not cached: whether a prototype bean may hold a scoped bean depends on which bean holds the prototype.
    const dependsOnHolder =
      step && edge.from?.definition.scope === 'prototype' && !edge.singleton && plan.hasScopes;
    if (!dependsOnHolder) (this.checked ??= new WeakMap()).set(edge, supplied);
  }

  // Records singleton dependencies once all are resolved or one has to wait, to match the order of the `Starter`.
  private link(edges: readonly Edge[], { node }: Step, from: number, to: number): void {
    for (let index = from; index < to; index++) {
      const { singleton } = edges[index]!;
      if (singleton) this.parts.links.add(singleton, node, !node.singleton);
    }
  }

  private satisfyLater(
    pending: NonNullable<Pending>,
    task: Task,
    edges: readonly Edge[],
    step: Step,
    values: unknown[],
    index: number,
  ): Routine {
    return andThen(pending, (value) => {
      values.push(value);
      this.link(edges, step, index, index + 1);
      return this.satisfyAll(task, edges, step, values, index + 1);
    });
  }

  private *compute(task: Task, { parts, need }: Edge, holder: Step): Routine<unknown> {
    const values: unknown[] = [];
    const pending = this.satisfyAll(task, parts!, holder, values);
    if (pending) yield pending;
    try {
      return need.combine!(...values);
    } catch (error) {
      throw this.parts.reporter.creationFailed(holder, 'a computed() dependency', error);
    }
  }
}
