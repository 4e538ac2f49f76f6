import { BeanError } from '../../index.js';
import type { ApplicationContext } from '../../index.js';
import type { Indexable } from '../../support/values.js';
import { KINDS, type Advice } from './advice.js';
import type { DeclaredAspect } from './aspect-index.js';

const hasCode = (error: unknown, code: string): boolean =>
  error instanceof BeanError && error.code === code;
// Errors from the up-front wiring check have `problems`; a cycle found during creation does not.
const isWiringFault = (error: unknown): boolean => (error as BeanError).problems !== undefined;

/** One aspect of a context, which is built when a bean first needs it. */
export class AspectBean {
  readonly name: string;
  readonly advice: readonly Advice[];
  /** Whether a test replaced the aspect. */
  readonly replaced: boolean;
  /** The names of the beans that must be built before the aspect: its transitive dependencies. */
  readonly needs: ReadonlySet<string>;
  /** Whether the aspect is constructed but not yet initialised. */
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

  /** Whether the aspect needs no building before an advised call: it is built already, or is not a singleton. */
  get prepared(): boolean {
    return !this.#singleton || this.#instance !== undefined;
  }

  /** The aspect's instance, or `undefined` if the advised call happens during the aspect's own creation. */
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

  /** Builds the aspect. Returns a promise only if its creation is async. */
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

  // Ignores the cycle error from requesting an aspect that is in creation. A cycle in its own wiring is rethrown.
  #unlessCycle(error: unknown): undefined {
    if (hasCode(error, 'CIRCULAR_DEPENDENCY') && !isWiringFault(error)) return undefined;
    if (!hasCode(error, 'ASYNC_BEAN')) this.unfinished = false;
    throw error;
  }
}
