import { HOOKS, type Hook } from '../definition/extensions.js';
import type { Routine } from '../../support/routine.js';
import { isObject, NONE, type Callable, type Indexable } from '../../support/values.js';
import type { Node } from '../wiring/graph.js';
import type { Callback } from './callbacks.js';
import type { Calls } from './calls.js';
import { andThen, type Job, type Pending } from './job.js';
import type { Phase } from './phase.js';

/** One post-processor's method. */
export interface HookCall {
  readonly target: Indexable;
  readonly hook: Hook;
  readonly label: string;
}

/** For each hook, the calls to make, in order. */
export type Hooks = Readonly<Record<Hook, readonly HookCall[]>>;

const ALL_HOOKS = [...HOOKS, 'getEarlyBeanReference'] as const;

/** The post-processors that are ready, and the calling of their hooks. */
export class Processors {
  private ready: readonly { readonly name: string; readonly instance: unknown }[] = NONE;
  private hooks: Hooks | undefined;
  /** For each bean that a post-processor replaced, the object that it stands for. */
  private originals: WeakMap<object, unknown> | undefined;

  constructor(private readonly parts: { readonly calls: Calls; readonly phase: Phase }) {}

  get any(): boolean {
    return this.hooks !== undefined;
  }

  /** Whether one of them may give a bean in place of its constructor. */
  get maySupply(): boolean {
    return Boolean(this.hooks?.postProcessBeforeInstantiation.length);
  }

  /** Adds a group, which takes part in building all later beans. */
  add(group: Processors['ready']): void {
    this.ready = [...this.ready, ...group];
    this.hooks = this.findHooks();
  }

  clear(): void {
    this.ready = NONE;
    this.hooks = undefined;
  }

  /** The hooks that see a bean. Values, mocks and a parent's beans are not theirs. */
  for({ definition: { recipe } }: Node): Hooks | undefined {
    if (!this.hooks || recipe.kind === 'value' || recipe.kind === 'inherited') return undefined;
    // After the start, a test may have given a mock a further hook.
    return this.parts.phase.stage === 'starting' ? this.hooks : this.findHooks();
  }

  /** Calls one hook, and leaves its result in `job.answer`. */
  call(job: Job, { target, hook, label }: HookCall, subject: unknown, bean?: unknown): Pending {
    const { name } = job.step.node.definition;
    return this.parts.calls.attempt(job, label, () => {
      const result =
        hook === 'postProcessProperties'
          ? (target[hook] as Callable)(subject, bean, name)
          : (target[hook] as Callable)(subject, name);
      // Giving back what it got changes nothing, and a bean with a `then` must not be awaited.
      return result === subject ? undefined : result;
    });
  }

  /** Lets each hook in turn replace `job.bean`. */
  passThrough(job: Job, hooks: readonly HookCall[], from = 0): Pending {
    for (let index = from; index < hooks.length; index++) {
      const pending = this.call(job, hooks[index]!, job.bean);
      if (pending) return this.passOn(pending, job, hooks, index + 1);
      job.bean = job.answer ?? job.bean;
    }
    return undefined;
  }

  /** Whether a hook gives an answer that passes a test. That answer is left in `job.answer`. */
  *answers(
    job: Job,
    hooks: readonly HookCall[],
    subject: unknown,
    accepts: (answer: unknown) => boolean,
  ): Routine<boolean> {
    for (const hook of hooks) {
      const pending = this.call(job, hook, subject);
      if (pending) yield pending;
      if (accepts(job.answer)) return true;
    }
    return false;
  }

  /** The calls of `postProcessBeforeDestruction` for a bean. */
  destructionHooks(hooks: Hooks, { definition }: Node, bean: unknown): Callback[] {
    return hooks.postProcessBeforeDestruction.map(({ target, hook, label }) => ({
      member: { key: hook },
      label,
      target,
      args: [bean, definition.name],
    }));
  }

  noteReplacement(bean: unknown, original: unknown): void {
    if (isObject(bean)) (this.originals ??= new WeakMap()).set(bean, original);
  }

  /** The object behind a post-processor's proxy, which has the `#private` members. */
  originalOf(bean: unknown): unknown {
    return this.originals?.get(bean as object) ?? bean;
  }

  private passOn(
    pending: NonNullable<Pending>,
    job: Job,
    hooks: readonly HookCall[],
    next: number,
  ): Routine {
    return andThen(pending, () => {
      job.bean = job.answer ?? job.bean;
      return this.passThrough(job, hooks, next);
    });
  }

  // `in` comes first, as a mock makes up any method that it is asked for.
  private findHooks(): Hooks {
    const callsOf = (hook: Hook): HookCall[] =>
      this.ready.flatMap(({ name, instance: target }) =>
        isObject(target) && hook in target && typeof target[hook] === 'function'
          ? { target, hook, label: `${name}.${hook}()` }
          : [],
      );
    const hooks: Partial<Record<Hook, HookCall[]>> = {};
    for (const hook of ALL_HOOKS) hooks[hook] = callsOf(hook);
    return hooks as Hooks;
  }
}
