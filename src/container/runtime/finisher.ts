import type { BeanError } from '../../support/errors/bean-error.js';
import type { Routine } from '../../support/routine.js';
import { ignore, isObject, NONE } from '../../support/values.js';
import { beanRow } from '../wiring/explain.js';
import type { Node, Override, ActiveWrapper } from '../wiring/graph.js';
import type { Disposal } from './callbacks.js';
import type { Calls } from './calls.js';
import type { Disposer } from './disposer.js';
import { andThen, type Job, type Pending } from './job.js';
import { refuseLookalike, type Inspected } from './lookalikes.js';
import { ineffectiveOverride, type Parent } from './parent-overrides.js';
import type { Phase } from './phase.js';
import type { Hooks, Processors } from './processors.js';

interface Parts extends Inspected {
  readonly parent: (Inspected & Parent) | undefined;
  readonly phase: Phase;
  readonly calls: Calls;
  readonly disposer: Disposer;
  readonly processors: Processors;
}

const isGiven = (answer: unknown): boolean => answer !== undefined && answer !== null;

/** The last stage of creation: applies post-processors and `wrapBean()`, then registers the bean for destruction. */
export class Finisher {
  constructor(private readonly parts: Parts) {}

  /** Finishes a bean whose init callbacks have run. */
  finish(job: Job, disposal: Disposal, hooks: Hooks | undefined): Pending {
    const finishing = (hooks ?? this.hooksOfProduct(job))?.postProcessAfterInitialization;
    if (this.hasWrapBean(job.step.node)) return this.surround(job, disposal, finishing);
    if (!finishing) return void this.parts.disposer.keep(job.build?.store, disposal);
    job.cleanupOnFailure = disposal;
    const pending = this.parts.processors.passThrough(job, finishing);
    return pending
      ? andThen(pending, () => this.settle(job, disposal))
      : this.settle(job, disposal);
  }

  /** Runs `postProcessBeforeInstantiation`. Returns true if a hook supplied the bean, which is then not constructed. */
  *supply(job: Job, hooks: Hooks): Routine<boolean> {
    const { phase, processors, disposer } = this.parts;
    const { node } = job.step;
    phase.allowBuilding(node);
    job.task.step = job.step;
    const { type } = node.definition;
    if (!(yield processors.answers(job, hooks.postProcessBeforeInstantiation, type, isGiven)))
      return false;
    job.bean = job.answer;
    refuseLookalike(this.parts, job.step, job.bean);
    if (!this.hasWrapBean(node)) this.intercept(job);
    const pending = processors.passThrough(job, hooks.postProcessAfterInitialization);
    if (pending) yield pending;
    const disposal = { node, instance: (job.instance = job.bean), callbacks: NONE };
    if (this.hasWrapBean(node)) yield this.surround(job, disposal, undefined);
    else disposer.keep(job.build?.store, disposal);
    return true;
  }

  /** Whether a `wrapBean()` fixture wraps the finished bean. Spies then go on the wrapper, not the original. */
  hasWrapBean({ interceptedBy }: Node): boolean {
    return interceptedBy.length > 0 && interceptedBy.some((override) => this.surrounds(override));
  }

  private intercept(job: Job): void {
    for (const { wrap } of job.step.node.interceptedBy)
      job.bean = this.parts.fill(wrap)!(job.bean, false);
  }

  private surrounds({ wrap }: Override): boolean {
    return !!this.parts.fill(wrap)!.surround;
  }

  private *surround(
    job: Job,
    given: Disposal,
    finishing: Hooks['postProcessAfterInitialization'] | undefined,
  ): Routine {
    const { processors, calls, disposer, fill, plan, parent, reporter } = this.parts;
    const { node } = job.step;
    let disposal = (job.cleanupOnFailure = given);
    const finished = finishing && processors.passThrough(job, finishing);
    if (finished) yield finished;
    const original = job.bean;
    for (const { wrap, fixture } of node.interceptedBy.filter((it) => this.surrounds(it))) {
      const label = `the fixture "${fixture}"`;
      const endLate = (late: unknown): void =>
        void Promise.resolve((late as ActiveWrapper).end()).catch(ignore);
      const pending = calls.attempt(job, label, () => fill(wrap)!.surround!(job.bean), endLate);
      if (pending) yield pending;
      const activeWrapper = job.answer as ActiveWrapper;
      const end = { member: { key: 'end' }, label, target: activeWrapper };
      // The disposer tells instances apart by identity, which a primitive lacks.
      const instance = isObject(disposal.instance) ? disposal.instance : activeWrapper;
      job.cleanupOnFailure = disposal = { node, instance, callbacks: [end, ...disposal.callbacks] };
      job.bean = activeWrapper.value;
    }
    const problem = job.bean !== original && ineffectiveOverride(plan, parent, node);
    if (problem) throw reporter.explained(problem);
    this.intercept(job);
    disposer.destroyLast(node);
    this.settle(job, disposal);
  }

  // A factory bean's product has no lifecycle, and yet post-processors may replace it.
  private hooksOfProduct({ step: { node }, made }: Job): Hooks | undefined {
    const { recipe } = node.definition;
    const isProduct = recipe.kind === 'method' && recipe.unmanaged && made !== null;
    return isProduct ? this.parts.processors.for(node) : undefined;
  }

  /** Reconciles the post-processed bean with any early reference injected in a cycle, and registers its disposal. */
  private settle(job: Job, disposal: Disposal): undefined {
    const { step, build, instance } = job;
    if (job.bean !== instance) refuseLookalike(this.parts, step, job.bean);
    if (build?.exposed && job.bean !== build.early) {
      if (job.bean !== instance) throw this.replacedInCycle(step.node);
      job.bean = build.early;
    }
    if (job.bean !== instance) this.parts.processors.noteReplacement(job.bean, instance);
    job.cleanupOnFailure = undefined;
    this.parts.disposer.keep(build?.store, disposal, job.bean);
  }

  private replacedInCycle(node: Node): BeanError {
    const fixture = node.interceptedBy.find((it) => this.surrounds(it))?.fixture;
    return this.parts.reporter.error({
      code: 'CIRCULAR_DEPENDENCY',
      headline: `${fixture ? `The fixture "${fixture}"` : 'A post-processor'} replaced ${node.definition.name}, but a bean in a cycle with it already has the original`,
      rows: [beanRow('declared', node)],
      advice: `Break the cycle with lazy(…)${fixture ? '' : ', or give the post-processor a getEarlyBeanReference()'}.`,
    });
  }
}
