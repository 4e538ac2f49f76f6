import type { AWARE } from '../definition/lifecycle.js';
import { classOf } from '../definition/key.js';
import type { BeanError } from '../errors/bean-error.js';
import type { Routine } from '../support/routine.js';
import { hold, isShared } from '../support/sharing.js';
import { isObject, NONE } from '../support/values.js';
import { beanRow } from '../wiring/explain.js';
import { isBound, remainingArguments, type Node } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import { lifecycleOf, type Callback } from './callbacks.js';
import type { Calls } from './calls.js';
import type { Disposal, Disposer } from './disposer.js';
import type { Injector } from './injector.js';
import type { Instantiator } from './instantiator.js';
import type { Fill, Job, Resolving } from './job.js';
import { refuseLookalike, type Inspected } from './lookalikes.js';
import { invoke } from './members.js';
import type { Phase } from './phase.js';
import type { Hooks, Processors } from './processors.js';
import type { Reporter } from './reporter.js';

/** The argument of each aware callback, for a bean. */
export type AwareValues = Record<(typeof AWARE)[number], (node: Node) => unknown>;

interface Parts extends Inspected {
  readonly plan: Plan;
  readonly fill: Fill;
  readonly phase: Phase;
  readonly calls: Calls;
  readonly aware: AwareValues;
  readonly disposer: Disposer;
  readonly injector: Injector;
  readonly reporter: Reporter;
  readonly resolver: Resolving;
  readonly processors: Processors;
  readonly instantiator: Instantiator;
}

const isGiven = (answer: unknown): boolean => answer !== undefined && answer !== null;

/** Takes a bean through its stages: construct, inject, initialise. It leaves the bean in the job. */
export class Builder {
  constructor(private readonly parts: Parts) {}

  *create(job: Job, passed: readonly unknown[]): Routine {
    const { resolver, processors, instantiator, disposer } = this.parts;
    const { task, step } = job;
    const { node } = step;
    const hooks = processors.for(node);
    // A test's replacement wins over a post-processor's.
    if (hooks?.postProcessBeforeInstantiation.length && !node.replacedBy) {
      if (yield this.supply(job, hooks)) return;
    }
    const owners =
      node.owner && ((yield resolver.satisfyAll(task, [node.owner], step)) as unknown[]);
    const edges = remainingArguments(node, passed.length);
    const args =
      resolver.ready(edges, step) ?? ((yield resolver.satisfyAll(task, edges, step)) as unknown[]);
    task.step = step;
    const making = instantiator.make(job, owners?.[0], passed.length ? [...passed, ...args] : args);
    if (making) yield making;
    try {
      yield this.initialise(job);
    } catch (error) {
      if (job.unclaimed) {
        yield disposer.discard(task, instantiator.disposalOf(node, job.made), job.build);
      }
      throw error;
    }
  }

  /** Takes a new object through injection and its init callbacks. */
  *initialise(job: Job): Routine {
    const { parts } = this;
    const { processors, injector, calls, disposer, reporter } = parts;
    const { step, members, build } = job;
    const { node } = step;
    const hooks = members && processors.for(node);
    refuseLookalike(parts, step, job.made);
    if (isBound(node) && job.made !== null) yield injector.bindProperties(job);

    // Read before a spy replaces the methods.
    const lifecycle = lifecycleOf(reporter, node, job.made, members);
    const instance = (job.bean = job.instance = this.adopted(job));
    if (build) build.early = instance;
    if (members && (members.injections.length > 0 || editsFields(hooks)))
      yield injector.inject(job, hooks);
    for (const key of lifecycle.aware) {
      const call = (): unknown => invoke(instance, { key }, [parts.aware[key](node)]);
      const pending = calls.attempt(job, `${key}()`, call);
      if (pending) yield pending;
    }

    let { init, destroy } = lifecycle;
    if (hooks) {
      const pending = processors.passThrough(job, hooks.postProcessBeforeInitialization);
      if (pending) yield pending;
      if (job.bean !== instance) init = this.initCallbacksOf(node, job.bean);
      if (hooks.postProcessBeforeDestruction.length > 0)
        destroy = [...processors.destructionHooks(hooks, node, instance), ...destroy];
    }
    const disposal: Disposal = { node, instance, callbacks: destroy };
    job.unclaimed = false;
    for (const { member, label } of init) {
      const late = (): void => disposer.disposeLate(disposal);
      const pending = calls.attempt(job, label, () => invoke(job.bean, member), late);
      if (pending) yield pending;
    }

    const finishing = (hooks ?? this.hooksOfProduct(job))?.postProcessAfterInitialization;
    if (finishing) {
      try {
        const pending = processors.passThrough(job, finishing);
        if (pending) yield pending;
        this.settle(job);
      } catch (error) {
        yield disposer.discard(job.task, disposal, build);
        throw error;
      }
    }
    disposer.keep(build?.store, disposal, job.bean);
  }

  /** Whether a post-processor gives the bean, so that it is not made at all. */
  private *supply(job: Job, hooks: Hooks): Routine<boolean> {
    const { phase, processors, disposer, fill } = this.parts;
    const { node } = job.step;
    phase.allowBuilding(node);
    job.task.step = job.step;
    const { type } = node.definition;
    if (!(yield processors.answers(job, hooks.postProcessBeforeInstantiation, type, isGiven)))
      return false;
    job.bean = job.answer;
    refuseLookalike(this.parts, job.step, job.bean);
    for (const { wrap } of node.interceptedBy) job.bean = fill(wrap)!(job.bean, false);
    const pending = processors.passThrough(job, hooks.postProcessAfterInitialization);
    if (pending) yield pending;
    disposer.keep(job.build?.store, { node, instance: job.bean, callbacks: NONE });
    return true;
  }

  /** The object to go on with: the one that was made, or what spies put in front of it. */
  private adopted({ made, members, step: { node } }: Job): unknown {
    const { phase, fill } = this.parts;
    const isForeign = node.definition.recipe.kind !== 'class' && isObject(made);
    let instance = isForeign ? hold(made, phase.holder) : made;
    for (const { wrap } of node.interceptedBy)
      instance = fill(wrap)!(instance, members !== undefined && !isShared(made as object));
    return instance;
  }

  private initCallbacksOf(node: Node, replacement: unknown): readonly Callback[] {
    const { plan, reporter } = this.parts;
    const members = plan.membersOfProduct(node, classOf(replacement));
    const undestroyed = { ...node, definition: { ...node.definition, destroyMethod: undefined } };
    return lifecycleOf(reporter, undestroyed, replacement, members).init;
  }

  // A factory bean's product has no lifecycle, and yet post-processors may replace it.
  private hooksOfProduct({ step: { node }, made }: Job): Hooks | undefined {
    const { recipe } = node.definition;
    const isProduct = recipe.kind === 'method' && recipe.unmanaged && made !== null;
    return isProduct ? this.parts.processors.for(node) : undefined;
  }

  /** Squares what post-processors have made of a bean with what a cycle has been given. */
  private settle(job: Job): void {
    const { step, build, instance } = job;
    if (job.bean !== instance) refuseLookalike(this.parts, step, job.bean);
    if (build?.exposed && job.bean !== build.early) {
      if (job.bean !== instance) throw this.replacedInCycle(step.node);
      job.bean = build.early;
    }
    if (job.bean !== instance) this.parts.processors.noteReplacement(job.bean, instance);
  }

  private replacedInCycle(node: Node): BeanError {
    return this.parts.reporter.error({
      code: 'CIRCULAR_DEPENDENCY',
      headline: `A post-processor replaced ${node.definition.name}, but a bean in a cycle with it already has the original`,
      rows: [beanRow('declared', node)],
      advice: 'Break the cycle with lazy(…), or give the post-processor a getEarlyBeanReference().',
    });
  }
}

function editsFields(hooks: Hooks | undefined): boolean {
  if (!hooks) return false;
  return hooks.postProcessAfterInstantiation.length + hooks.postProcessProperties.length > 0;
}
