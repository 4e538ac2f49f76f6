import type { AWARE } from '../definition/lifecycle.js';
import { classOf } from '../definition/key.js';
import type { Routine } from '../../support/routine.js';
import { hold, isShared } from '../../support/sharing.js';
import { isObject } from '../../support/values.js';
import { isBound, remainingArguments, type Node } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import { lifecycleOf, type Callback, type Disposal, type Lifecycle } from './callbacks.js';
import type { Calls } from './calls.js';
import type { Disposer } from './disposer.js';
import type { Finisher } from './finisher.js';
import type { Injector } from './injector.js';
import type { Instantiator } from './instantiator.js';
import {
  andThen,
  type PlaceholderResolver,
  type Job,
  type Pending,
  type Resolving,
} from './job.js';
import { refuseLookalike, type Inspected } from './lookalikes.js';
import { invoke } from './members.js';
import type { Phase } from './phase.js';
import type { Hooks, Processors } from './processors.js';
import type { Reporter } from './reporter.js';

/** For each aware callback, a function that returns the argument to pass to a given bean. */
export type AwareValues = Record<(typeof AWARE)[number], (node: Node) => unknown>;

interface Parts extends Inspected {
  readonly plan: Plan;
  readonly fill: PlaceholderResolver;
  readonly phase: Phase;
  readonly calls: Calls;
  readonly aware: AwareValues;
  readonly disposer: Disposer;
  readonly finisher: Finisher;
  readonly injector: Injector;
  readonly reporter: Reporter;
  readonly resolver: Resolving;
  readonly processors: Processors;
  readonly instantiator: Instantiator;
}

/** Takes a bean through its stages: construct, inject, initialise. The result is left in `job.bean`. */
export class Builder {
  constructor(private readonly parts: Parts) {}

  create(job: Job, passed: readonly unknown[]): Pending {
    const { node } = job.step;
    const hooks = this.parts.processors.for(node);
    // A test's replacement wins over a bean from `postProcessBeforeInstantiation`.
    if (!hooks?.postProcessBeforeInstantiation.length || node.replacedBy)
      return this.gatherArguments(job, passed);
    return andThen(this.parts.finisher.supply(job, hooks), (supplied) =>
      supplied ? undefined : this.gatherArguments(job, passed),
    );
  }

  /** Takes a new object through injection and its init callbacks. */
  initialise(job: Job): Pending {
    const { step, made } = job;
    refuseLookalike(this.parts, step, made);
    if (!isBound(step.node) || made === null) return this.inject(job);
    return andThen(this.parts.injector.bindProperties(job), () => this.inject(job));
  }

  /** Destroys the instance of a bean whose creation failed, if the instance may hold a resource. */
  *abandon(job: Job): Routine {
    const { disposer, instantiator } = this.parts;
    const { cleanupOnFailure, step, made, task, build } = job;
    if (!cleanupOnFailure) return;
    const disposal =
      cleanupOnFailure === 'product' ? instantiator.disposalOf(step.node, made) : cleanupOnFailure;
    yield disposer.discard(task, disposal, build);
  }

  private gatherArguments(job: Job, passed: readonly unknown[]): Pending {
    const { node } = job.step;
    const edges = remainingArguments(node, passed.length);
    const values: unknown[] = [];
    const all = node.owner ? [node.owner, ...edges] : edges;
    const pending = this.parts.resolver.satisfyAll(job.task, all, job.step, values);
    if (!pending) return this.make(job, passed, values);
    return andThen(pending, () => this.make(job, passed, values));
  }

  private make(job: Job, passed: readonly unknown[], values: unknown[]): Pending {
    const owner = job.step.node.owner && values.shift();
    job.task.step = job.step;
    const args = passed.length > 0 ? [...passed, ...values] : values;
    const pending = this.parts.instantiator.make(job, owner, args);
    return pending ? andThen(pending, () => this.initialise(job)) : this.initialise(job);
  }

  private inject(job: Job): Pending {
    const { processors, injector, reporter } = this.parts;
    const { step, members, build } = job;
    const hooks = members && processors.for(step.node);
    // Find the lifecycle callbacks before a spy replaces the methods.
    const lifecycle = lifecycleOf(reporter, step.node, job.made, members);
    job.bean = job.instance = this.adopted(job);
    if (build) build.early = job.instance;
    let pending = members && injector.inject(job, hooks);
    if (lifecycle.aware.length > 0) pending = this.makeAware(job, lifecycle, pending);
    if (!pending) return this.beforeInit(job, lifecycle, hooks);
    return andThen(pending, () => this.beforeInit(job, lifecycle, hooks));
  }

  private *makeAware(job: Job, { aware }: Lifecycle, injecting: Pending): Routine {
    if (injecting) yield injecting;
    for (const key of aware) {
      const call = (): unknown =>
        invoke(job.instance, { key }, [this.parts.aware[key](job.step.node)]);
      const pending = this.parts.calls.attempt(job, `${key}()`, call);
      if (pending) yield pending;
    }
  }

  private beforeInit(job: Job, lifecycle: Lifecycle, hooks: Hooks | undefined): Pending {
    const pending =
      hooks && this.parts.processors.passThrough(job, hooks.postProcessBeforeInitialization);
    if (!pending) return this.init(job, lifecycle, hooks);
    return andThen(pending, () => this.init(job, lifecycle, hooks));
  }

  private init(job: Job, lifecycle: Lifecycle, hooks: Hooks | undefined): Pending {
    const { step, instance, bean } = job;
    const { node } = step;
    const init = bean === instance ? lifecycle.init : this.initCallbacksOf(node, bean);
    const own = job.destroy ? [...job.destroy, ...lifecycle.destroy] : lifecycle.destroy;
    const callbacks = hooks?.postProcessBeforeDestruction.length
      ? [...this.parts.processors.destructionHooks(hooks, node, instance), ...own]
      : own;
    const disposal = { node, instance, callbacks };
    job.cleanupOnFailure = undefined;
    const pending = this.callInit(job, disposal, init, 0);
    if (!pending) return this.parts.finisher.finish(job, disposal, hooks);
    return andThen(pending, () => this.parts.finisher.finish(job, disposal, hooks));
  }

  private callInit(
    job: Job,
    disposal: Disposal,
    init: readonly Callback[],
    index: number,
  ): Pending {
    if (index === init.length) return undefined;
    const { calls, disposer } = this.parts;
    const { member, label } = init[index]!;
    const late = (): void => disposer.disposeLate(disposal);
    const pending = calls.attempt(job, label, () => invoke(job.bean, member), late);
    const next = (): Pending => this.callInit(job, disposal, init, index + 1);
    return pending ? andThen(pending, next) : next();
  }

  /** The instance to inject and initialise: the constructed object, or the spy that wraps it. */
  private adopted({ made, members, step: { node } }: Job): unknown {
    const { phase, fill, finisher } = this.parts;
    const isForeign = node.definition.recipe.kind !== 'class' && isObject(made);
    let instance = isForeign ? hold(made, phase.holder) : made;
    if (node.interceptedBy.length === 0 || finisher.hasWrapBean(node)) return instance;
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
}
