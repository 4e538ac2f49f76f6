import type { LookupMethod } from '../definition/definition.js';
import type { Provider } from '../definition/dependency.js';
import { isClass, type Class } from '../definition/key.js';
import { NONE, type Callable } from '../../support/values.js';
import { edgeTo, type Edge, type Node, type Step } from '../wiring/graph.js';
import type { PlaceholderResolver } from './job.js';
import { lazyProxy, memoized } from './lazy-proxy.js';
import type { Phase } from './phase.js';
import type { Requests } from './requests.js';
import type { Scopes } from './scopes.js';
import { ABSENT } from './store.js';

interface Parts {
  readonly fill: PlaceholderResolver;
  readonly phase: Phase;
  readonly scopes: Scopes;
  readonly requests: Requests;
}

function defineMethod(target: object, key: PropertyKey, value: unknown): void {
  const method = { value, writable: true, configurable: true, enumerable: false };
  Object.defineProperty(target, key, method);
}

/** Creates the objects that fetch a bean on demand: lazy proxies, providers, scoped proxies and lookup methods. */
export class Handles {
  private subclasses: Map<Node, Class> | undefined;
  /** The beans whose factory returned a promise. */
  private promised: Set<Node> | undefined;

  constructor(private readonly parts: Parts) {}

  /** The lazy proxy or provider to inject for a deferred dependency. */
  deferred(edge: Edge, holder: Step | undefined): unknown {
    const { requests, fill } = this.parts;
    const { need, targets } = edge;
    const get = (...args: unknown[]): unknown => requests.now(edge, args, holder);
    if (need.deferred === 'provider') {
      const getAsync = (...args: unknown[]): Promise<unknown> => requests.later(edge, args, holder);
      return { get, getAsync } satisfies Provider<unknown>;
    }
    if (need.kind === 'one' && need.optional && targets.length === 0 && !edge.fault)
      return undefined;
    const collection = need.kind === 'all' ? Array : need.kind === 'map' ? Map : undefined;
    const declared =
      fill(targets[0]?.definition.type) ?? (isClass(need.key) ? need.key : undefined);
    const type = (collection as Class | undefined) ?? declared;
    if (need.fresh && targets.some((node) => !node.singleton && !node.scope))
      return lazyProxy(type, get, true);
    return lazyProxy(type, targets.some((node) => node.scope) ? get : memoized(get));
  }

  /** A proxy that fetches the bean of the current scope on each use. */
  scopedProxy(node: Node, { from, need }: Edge): object {
    const { scopes, phase, requests, fill } = this.parts;
    const fetched = { ...need, kind: 'one', template: undefined, deferred: 'provider' } as const;
    const edge = edgeTo(from, fetched, [node]);
    // A destroy callback may use other beans of its own scope instance, even if that instance is not the current one.
    const home =
      from?.definition.scope === node.definition.scope ? scopes.existingStore(node) : undefined;
    function resolve(): unknown {
      const ending = home && (home.closing || phase.tearingDown) && phase.stage !== 'closed';
      const store = ending ? home : scopes.existingStore(node);
      const bean = store ? store.get(node) : ABSENT;
      return bean === ABSENT ? requests.now(edge, NONE) : bean;
    }
    return lazyProxy(fill(node.definition.type), resolve, !node.scope);
  }

  /**
   * The class to construct for a bean with lookup methods: a subclass for this context alone, so that
   * the methods work inside the constructor and the user's class is never touched.
   */
  classWithLookups(node: Node, base: Class): Class {
    let subclass = this.subclasses?.get(node);
    if (!subclass) {
      subclass = class extends (base as new () => object) {};
      Object.defineProperty(subclass, 'name', { value: base.name });
      defineMethod(subclass.prototype as object, 'constructor', base);
      this.addLookups(subclass.prototype as object, node.members.lookups);
      (this.subclasses ??= new Map()).set(node, subclass);
    }
    return subclass;
  }

  /** Puts lookup methods on an object. */
  addLookups(target: object, lookups: readonly LookupMethod<Edge>[]): void {
    for (const lookup of lookups) defineMethod(target, lookup.key, this.lookup(lookup));
  }

  /** Records that a factory returned a promise, so calls to its `@Bean` method return one even if it is not `async`. */
  notePromised(node: Node): void {
    (this.promised ??= new Set()).add(node);
  }

  private lookup({ need: edge, async, beanMethod }: LookupMethod<Edge>): Callable {
    const { requests } = this.parts;
    if (async) return (...args) => requests.later(edge, args);
    if (!beanMethod) return (...args) => requests.now(edge, args);
    return (...args) => {
      const task = requests.begin(edge, args, true);
      return this.promised?.has(edge.targets[0]!) ? task.promise() : requests.resultNow(task, edge);
    };
  }
}
