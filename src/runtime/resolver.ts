import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { Check } from '../wiring/check.js';
import { subjectOf } from '../wiring/explain.js';
import type { Edge, Step } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import { isProxied } from '../wiring/scopes.js';
import type { Handles } from './handles.js';
import type { Resolving } from './job.js';
import type { Links } from './links.js';
import type { Scopes } from './scopes.js';
import { ABSENT, type Store } from './store.js';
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

/** Turns edges into values, by way of the beans that they lead to. */
export class Resolver implements Resolving {
  /** The edges whose wiring has been checked, with the number of arguments that was passed. */
  private checked: WeakMap<Edge, number> | undefined;

  constructor(private readonly parts: Parts) {}

  obtain(task: Task, step: Step, args: readonly unknown[]): Routine<unknown> {
    return this.parts.supplier.obtain(task, step, args);
  }

  ready(edges: readonly Edge[], { node }: Step): unknown[] | undefined {
    const { store, links } = this.parts;
    const values = new Array<unknown>(edges.length);
    for (let index = 0; index < edges.length; index++) {
      const { singleton } = edges[index]!;
      if (!singleton || (values[index] = store.get(singleton)) === ABSENT) return undefined;
    }
    if (node.simple && edges === node.args) links.addArgumentsOf(node);
    else for (const { singleton } of edges) links.add(singleton!, node, !node.singleton);
    return values;
  }

  *satisfyAll(task: Task, edges: readonly Edge[], step: Step): Routine<unknown[]> {
    const { plan, store, links, handles, supplier } = this.parts;
    const values = new Array<unknown>(edges.length);
    for (let index = 0; index < edges.length; index++) {
      const edge = edges[index]!;
      const { singleton, need } = edge;
      if (plan.checkedLate && !need.deferred) this.check(edge, 0, step);
      if (singleton && step.node.singleton) {
        const pending = supplier.provide(task, singleton, edge, step);
        values[index] = pending ? yield pending : store.get(singleton);
        links.add(singleton, step.node, false);
      } else {
        values[index] = need.deferred
          ? handles.deferred(edge, step)
          : yield this.satisfy(task, edge, step, NONE, step);
      }
    }
    return values;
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
      // A caller outside the scope gets the proxy too, and can use it once inside.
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
    // Whether a prototype may keep a scoped bean depends on who keeps the prototype.
    const dependsOnHolder =
      step && edge.from?.definition.scope === 'prototype' && !edge.singleton && plan.hasScopes;
    if (!dependsOnHolder) (this.checked ??= new WeakMap()).set(edge, supplied);
  }

  private *compute(task: Task, { parts, need }: Edge, holder: Step): Routine<unknown> {
    const values = (yield this.satisfyAll(task, parts!, holder)) as unknown[];
    try {
      return need.combine!(...values);
    } catch (error) {
      throw this.parts.reporter.creationFailed(holder, 'a computed() dependency', error);
    }
  }
}
