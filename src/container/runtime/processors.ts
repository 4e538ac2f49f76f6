import { HOOKS, type Hook } from '../definition/extensions.js';
import type { Routine } from '../../support/routine.js';
import { isObject, NONE, type Callable, type Indexable } from '../../support/values.js';
import type { Node } from '../wiring/graph.js';
import type { Callback } from './callbacks.js';
import type { Calls } from './calls.js';
import { andThen, type Job, type Pending } from './job.js';
import type { Phase } from './phase.js';

/** One hook method of one post-processor. */
export interface HookCall {
  readonly target: Indexable;
  readonly hook: Hook;
  readonly label: string;
}

/** For each hook, the calls to make, in order. */
export type Hooks = Readonly<Record<Hook, readonly HookCall[]>>;

const ALL_HOOKS = [...HOOKS, 'getEarlyBeanReference'] as const;

/** Holds the post-processors built so far, and calls their hooks. */
export class Processors {
  private ready: readonly { readonly name: string; readonly instance: unknown }[] = NONE;
  private hooks: Hooks | undefined;
  /** Maps a post-processor's replacement, such as a proxy, to the original instance. */
  private originals: WeakMap<object, unknown> | undefined;

  constructor(private readonly parts: { readonly calls: Calls; readonly phase: Phase }) {}

  get any(): boolean {
    return this.hooks !== undefined;
  }

  /** Whether any post-processor has `postProcessBeforeInstantiation`, and so may supply a bean itself. */
  get maySupply(): boolean {
    return Boolean(this.hooks?.postProcessBeforeInstantiation.length);
  }

  /** Adds a group of post-processors, which apply to all beans built afterwards. */
  add(group: Processors['ready']): void {
    this.ready = [...this.ready, ...group];
    this.hooks = this.findHooks();
  }

  clear(): void {
    this.ready = NONE;
    this.hooks = undefined;
  }

  /** The hooks that apply to a bean. Values, mocks and a parent context's beans are not post-processed. */
  for({ definition: { recipe } }: Node): Hooks | undefined {
    if (!this.hooks || recipe.kind === 'value' || recipe.kind === 'inherited') return undefined;
    // After start-up, look the hooks up again: a test may have added one to a mocked post-processor.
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
      // A hook that returns its input changes nothing. Drop the result, so that a bean with a `then` is not awaited.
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

  /** Calls the hooks until a result satisfies `accepts`, and returns whether one did. It is left in `job.answer`. */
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

  // Test with `in` first, because a mock creates any method that is read from it.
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
