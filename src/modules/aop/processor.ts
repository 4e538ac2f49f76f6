import { messageOf } from '../../support/errors/bean-error.js';
import { BeanError } from '../../index.js';
import type { ApplicationContext } from '../../index.js';
import '../../support/symbols.js';
import { isThenable } from '../../support/values.js';
import { AspectBean } from './aspects.js';
import { advise, type Link } from './chain.js';
import { useOf, type Subject } from './pointcut.js';
import { createProxy, type Member } from './proxy.js';
import { AspectIndex } from './aspect-index.js';

interface Match {
  readonly subject: Subject;
  readonly chains: ReadonlyMap<Member, readonly Link[]>;
  readonly aspects: readonly AspectBean[];
}

/** The post-processor that wraps each bean that an aspect matches in a proxy. */
export class AspectProcessor {
  readonly #context: ApplicationContext;
  readonly #index: AspectIndex;
  readonly #aspects: readonly AspectBean[];
  /** Aspects that advise their own dependencies, and so could not be built ahead of them. */
  readonly #waiting = new Set<AspectBean>();
  readonly #made = new WeakMap<object, { beanName: string; proxy: object }>();
  readonly #proxies = new WeakSet<object>();
  readonly #background = new Set<Promise<unknown>>();
  readonly #failures: BeanError[] = [];
  #started = false;

  constructor(context: ApplicationContext) {
    this.#context = context;
    this.#index = AspectIndex.of(context);
    this.#aspects = this.#index.aspects.map((declared) => new AspectBean(context, declared));
  }

  getEarlyBeanReference(bean: unknown, name: string): unknown {
    this.#setUnfinished(name, true);
    const match = this.#match(bean, name);
    return match && this.#proxyFor(bean as object, name, match);
  }

  // Builds a bean's aspects before the bean is initialised, so that they are destroyed after it.
  postProcessBeforeInitialization(bean: unknown, name: string): unknown {
    if (this.#setUnfinished(name, true)) return undefined;
    if (this.#aspects.every(({ prepared }) => prepared)) return undefined;
    for (const aspect of this.#match(bean, name)?.aspects ?? []) this.#waiting.add(aspect);
    if (this.#waiting.size === 0) return undefined;
    return prepare([...this.#waiting].filter(({ needs }) => !needs.has(name)));
  }

  postProcessAfterInitialization(bean: unknown, name: string): unknown {
    this.#setUnfinished(name, false);
    const match = this.#match(bean, name);
    if (!match) return undefined;
    const proxy = this.#proxyFor(bean as object, name, match);
    for (const aspect of match.aspects) this.#waiting.add(aspect);
    // After start-up, build every matching aspect here: there is no later chance to await an async one.
    const ready = prepare(match.aspects.filter(({ needs }) => this.#started || !needs.has(name)));
    return ready ? ready.then(() => proxy) : proxy;
  }

  /** Builds the aspects that had to wait for their dependencies. */
  prepareWaiting(): unknown {
    this.#started = true;
    return prepare([...this.#waiting]);
  }

  /** Waits for async advice that is running in the background, and throws its failures. */
  settle(): unknown {
    if (this.#background.size > 0) return Promise.all(this.#background).then(() => this.settle());
    const problems = this.#failures.splice(0);
    if (problems.length === 0) return undefined;
    if (problems.length === 1) throw problems[0]!;
    throw new BeanError('LISTENER_FAILED', problems.map(messageOf).join('\n'), { problems });
  }

  // Other beans' destroy callbacks may call advised methods too, and this processor is destroyed after them.
  [Symbol.asyncDispose](): unknown {
    return this.settle();
  }

  #setUnfinished(name: string, unfinished: boolean): boolean {
    const aspect = this.#aspects.find((other) => other.name === name);
    if (aspect) aspect.unfinished = unfinished;
    return aspect !== undefined;
  }

  #match(bean: unknown, name: string): Match | undefined {
    if (typeof bean !== 'object' || bean === null) return undefined;
    if (Array.isArray(bean) || ArrayBuffer.isView(bean)) return undefined;
    const advised = this.#index.match(bean, name, this.#context);
    if (!advised || this.#proxies.has(bean) || isThenable(bean)) return undefined;
    if (this.#aspects.some((aspect) => aspect.name === name)) return undefined;
    const chains = new Map<Member, Link[]>();
    for (const [method, applied] of advised.methods) {
      const chain = applied.map(({ position, advice }) => ({
        aspect: this.#aspects[position]!,
        advice,
      }));
      chains.set(method, chain);
    }
    const aspects = new Set([...chains.values()].flat().map(({ aspect }) => aspect));
    return { subject: advised.subject, chains, aspects: [...aspects] };
  }

  // Cached, so that the early reference in a cycle and the finished bean are the same proxy.
  #proxyFor(target: object, beanName: string, { subject, chains }: Match): object {
    const known = this.#made.get(target);
    if (known?.beanName === beanName) return known.proxy;
    const proxy: object = createProxy(target, (method, real, isAsync) => {
      const chain = chains.get(method);
      if (!chain) return real;
      const markerArgs = (marker: never): never =>
        useOf(subject.decorators, marker, method)?.args as never;
      const place = { target, proxy, beanName, method, markerArgs };
      return advise({ place, chain, isAsync, detach: this.#detach }, real);
    });
    this.#proxies.add(proxy);
    this.#made.set(target, { beanName, proxy });
    return proxy;
  }

  readonly #detach = (work: PromiseLike<unknown>, label: string): void => {
    const watched: Promise<unknown> = Promise.resolve(work)
      .catch((cause: unknown) => {
        const message = `${label} failed after the call had returned: ${messageOf(cause)}`;
        this.#failures.push(new BeanError('LISTENER_FAILED', message, { cause }));
      })
      .then(() => this.#background.delete(watched));
    this.#background.add(watched);
  };
}

// Builds the aspects in sequence. Returns a promise only if one of them is async.
function prepare(aspects: readonly AspectBean[]): Promise<undefined> | undefined {
  for (const [index, aspect] of aspects.entries()) {
    const work = aspect.prepare();
    if (work) return work.then(() => prepare(aspects.slice(index + 1)));
  }
  return undefined;
}
