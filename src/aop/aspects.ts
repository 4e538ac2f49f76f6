import { BeanError } from '../index.js';
import type { ApplicationContext, BeanDefinition, BeanDescription } from '../index.js';
import type { Indexable } from '../support/values.js';
import { adviceOf, KINDS, type Advice } from './advice.js';

const hasCode = (error: unknown, code: string): boolean =>
  error instanceof BeanError && error.code === code;
// The check that precedes a request lists its problems; a cycle met while building comes alone.
const isWiringFault = (error: unknown): boolean => (error as BeanError).problems !== undefined;

/** One aspect of a context, which is built when a bean first needs it. */
export class AspectBean {
  readonly name: string;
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
    { name, scope }: BeanDefinition,
    readonly advice: readonly Advice[],
    beans: ReadonlyMap<string, BeanDescription>,
  ) {
    if (scope === 'prototype') {
      throw new BeanError(
        'INVALID_DEFINITION',
        `The aspect ${name} is a prototype, so each call would get a new one. Make it a singleton, or give it a scope such as 'request'.`,
      );
    }
    this.name = name;
    this.replaced = beans.get(name)?.override?.replacedBy !== undefined;
    this.needs = dependenciesOf(name, beans);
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

/** The aspects of a context, outermost first. It builds none of them. */
export function findAspects(context: ApplicationContext): AspectBean[] {
  const beans = new Map(context.describe().beans.map((bean) => [bean.name, bean]));
  const rank = ({ order = Infinity }: BeanDefinition): number => order;
  return context
    .getBeanNames()
    .map((name) => context.getBeanDefinition(name))
    .sort((a, b) => (rank(a) === rank(b) ? 0 : rank(a) < rank(b) ? -1 : 1))
    .flatMap((definition) => {
      const advice = adviceOf(definition);
      return advice ? [new AspectBean(context, definition, advice, beans)] : [];
    });
}

function dependenciesOf(name: string, beans: ReadonlyMap<string, BeanDescription>): Set<string> {
  const direct = (of: string): string[] =>
    (beans.get(of)?.dependencies ?? [])
      .filter(({ deferred, kind }) => !deferred && kind !== 'lookup')
      .flatMap((dependency) => dependency.beans);
  const found = new Set(direct(name));
  for (const next of found) for (const further of direct(next)) found.add(further);
  return found;
}
