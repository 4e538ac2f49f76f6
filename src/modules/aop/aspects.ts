import { BeanError } from '../../index.js';
import type { ApplicationContext } from '../../index.js';
import type { Indexable } from '../../support/values.js';
import { KINDS, type Advice } from './advice.js';
import type { DeclaredAspect } from './survey.js';

const hasCode = (error: unknown, code: string): boolean =>
  error instanceof BeanError && error.code === code;
// The check that precedes a request lists its problems; a cycle met while building comes alone.
const isWiringFault = (error: unknown): boolean => (error as BeanError).problems !== undefined;

/** One aspect of a context, which is built when a bean first needs it. */
export class AspectBean {
  readonly name: string;
  readonly advice: readonly Advice[];
  /** Whether a test replaced it. */
  readonly replaced: boolean;
  /** The beans that have to exist before it can. */
  readonly needs: ReadonlySet<string>;
  /** Whether it is constructed but not yet initialised. */
  unfinished = false;
  readonly #context: ApplicationContext;
  readonly #singleton: boolean;
  #instance: Indexable | undefined;

  constructor(
    context: ApplicationContext,
    { definition, advice, replaced, needs }: DeclaredAspect,
  ) {
    const { name, scope } = definition;
    if (scope === 'prototype') {
      throw new BeanError(
        'INVALID_DEFINITION',
        `The aspect ${name} is a prototype, so each call would get a new one. Make it a singleton, or give it a scope such as 'request'.`,
      );
    }
    this.name = name;
    this.replaced = replaced;
    this.needs = needs;
    this.advice = advice;
    this.#context = context;
    this.#singleton = scope === 'singleton';
  }

  /** Whether there is nothing to build ahead of a call. */
  get prepared(): boolean {
    return !this.#singleton || this.#instance !== undefined;
  }

  /** The instance, or `undefined` for a call that is part of building it. */
  get(): Indexable | undefined {
    if (this.#instance) return this.#instance;
    const underWay = this.#singleton && this.unfinished;
    try {
      return this.#accept(this.#context.getBean(this.name));
    } catch (error) {
      if (underWay && hasCode(error, 'ASYNC_BEAN')) return undefined;
      return this.#unlessCycle(error);
    }
  }

  /** Builds it, and gives a promise only if that has to be awaited. */
  prepare(): Promise<unknown> | undefined {
    if (this.prepared) return undefined;
    try {
      this.#accept(this.#context.getBean(this.name));
      return undefined;
    } catch (error) {
      if (!hasCode(error, 'ASYNC_BEAN')) return this.#unlessCycle(error);
      return this.#context.getBeanAsync(this.name).then(
        (instance) => void this.#accept(instance),
        (cause) => this.#unlessCycle(cause),
      );
    }
  }

  #accept(bean: unknown): Indexable | undefined {
    if (this.#singleton && this.unfinished) return undefined;
    const instance = Object(bean) as Indexable;
    const { advice, replaced, name } = this;
    if (!replaced && advice.length > 0 && !advice.some(({ member }) => member in instance)) {
      throw new BeanError(
        'INVALID_DEFINITION',
        `The aspect ${name} has no advice. Give it one of the methods ${KINDS.join(', ')}.`,
      );
    }
    if (this.#singleton) this.#instance = instance;
    return instance;
  }

  // Meeting the aspect under construction is excused. A cycle in its own wiring is not.
  #unlessCycle(error: unknown): undefined {
    if (hasCode(error, 'CIRCULAR_DEPENDENCY') && !isWiringFault(error)) return undefined;
    if (!hasCode(error, 'ASYNC_BEAN')) this.unfinished = false;
    throw error;
  }
}
