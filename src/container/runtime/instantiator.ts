import type { Listener, Recipe } from '../definition/definition.js';
import { loadParser } from '../definition/expression-path.js';
import { HOOKS, PROCESSOR_METHODS } from '../definition/extensions.js';
import { classOf, type Class } from '../definition/key.js';
import type { Routine } from '../../support/routine.js';
import {
  findDescriptor,
  isObject,
  NONE,
  type Callable,
  type Indexable,
} from '../../support/values.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Node, Step } from '../wiring/graph.js';
import { originOf, type Plan } from '../wiring/plan.js';
import { lifecycleOf, type Disposal } from './callbacks.js';
import type { Calls } from './calls.js';
import type { Disposer } from './disposer.js';
import type { Handles } from './handles.js';
import {
  andThen,
  type PlaceholderResolver,
  type Job,
  type Pending,
  type Resolving,
} from './job.js';
import { isLazyProxy } from './lazy-proxy.js';
import type { Links } from './links.js';
import { invoke } from './members.js';
import type { Phase } from './phase.js';
import type { Processors } from './processors.js';
import type { Reporter } from './reporter.js';
import type { Store } from './store.js';

/** What a child context needs of its parent. */
export interface ParentResolver {
  /** Gets a bean that the child inherits. The parent builds and owns the instance. */
  resolveForChild(name: string, step: Step, args: readonly unknown[]): Routine<unknown>;
  /** Whether an object is a bean of the parent or of one of its ancestors. */
  hasBean(object: unknown): boolean;
}

interface Parts {
  readonly plan: Plan;
  readonly fill: PlaceholderResolver;
  readonly phase: Phase;
  readonly store: Store;
  readonly links: Links;
  readonly calls: Calls;
  readonly handles: Handles;
  readonly disposer: Disposer;
  readonly reporter: Reporter;
  readonly resolver: Resolving;
  readonly processors: Processors;
  readonly parent: ParentResolver | undefined;
}

type Manufacture = Recipe & { kind: 'factory' | 'method' };

/** Creates the raw instance of a bean from its recipe: a class, factory, `@Bean` method, value or parent's bean. */
export class Instantiator {
  /** The event listeners of singletons whose factory returned a class other than the declared one. */
  private listeners: Map<Node, readonly Listener[]> | undefined;

  constructor(private readonly parts: Parts) {}

  get productListeners(): ReadonlyMap<Node, readonly Listener[]> | undefined {
    return this.listeners;
  }

  /** Sets the job's `made` and `members`. */
  make(job: Job, owner: unknown, args: unknown[]): Pending {
    const { node } = job.step;
    const { recipe } = node.definition;
    if (recipe.kind === 'value') return void (job.made = this.parts.fill(recipe.value));
    if (recipe.kind === 'inherited') return this.getFromParent(job, recipe.name, args);
    this.parts.phase.allowBuilding(node);
    if (recipe.kind !== 'class') return this.createFromFactory(job, recipe, owner, args);
    const { calls } = this.parts;
    try {
      job.made =
        this.needsCallerTracking(node) || calls.areWatched
          ? job.task.callUserCode(() =>
              calls.watched(job, () => this.intercepted(node, () => this.construct(node, args))),
            )
          : this.construct(node, args);
    } catch (error) {
      throw this.parts.reporter.creationFailed(job.step, 'its constructor', error);
    }
    calls.made(node, job.made);
    job.members = node.members;
    return undefined;
  }

  /** The destroy callbacks for a factory's result that will not be initialised. */
  disposalOf(node: Node, instance: unknown): Disposal {
    const { plan, reporter } = this.parts;
    // A fault in the definition is not reported here, where it would hide the error that came first.
    try {
      const members = plan.membersOfProduct(node, classOf(instance));
      const uninitialised = { ...node, definition: { ...node.definition, initMethod: undefined } };
      const { destroy } = lifecycleOf(reporter, uninitialised, instance, members);
      return { node, instance, callbacks: destroy };
    } catch {
      return { node, instance, callbacks: NONE };
    }
  }

  // Whether the constructor must run through `callUserCode`: an init callback may await work that the constructor starts,
  // and a spy has to see the construction.
  private needsCallerTracking({
    simple,
    prototypeWithoutCallbacks,
    members,
    definition,
    interceptedBy,
  }: Node): boolean {
    if (simple) return false;
    const hasInit =
      !prototypeWithoutCallbacks || members.postConstruct.length > 0 || !!definition.initMethod;
    return hasInit || interceptedBy.length > 0;
  }

  private *getFromParent(job: Job, name: string, args: unknown[]): Routine {
    job.made = yield this.parts.parent!.resolveForChild(name, job.step, args);
  }

  private intercepted(node: Node, make: () => unknown): unknown {
    let outermost = make;
    for (const { wrap } of node.interceptedBy) {
      const [inner, { around }] = [outermost, this.parts.fill(wrap)!];
      if (around) outermost = () => around(inner);
    }
    return outermost();
  }

  private construct(node: Node, args: unknown[]): unknown {
    const { handles, fill } = this.parts;
    const { lookups } = node.members;
    const base = (node.replacedBy ? fill(node.definition.type) : node.definition.type) as Class;
    if (lookups.length === 0) return Reflect.construct(base, args);
    const instance = Reflect.construct(handles.classWithLookups(node, base), args) as object;
    const hiddenByFields = lookups.filter(({ key }) => Object.hasOwn(instance, key));
    handles.addLookups(instance, hiddenByFields);
    return instance;
  }

  private createFromFactory(
    job: Job,
    recipe: Manufacture,
    owner: unknown,
    args: unknown[],
  ): Pending {
    const { calls, handles, disposer } = this.parts;
    const { node } = job.step;
    const label = recipe.kind === 'method' ? originOf(node) : 'its factory';
    const pending = calls.attempt(
      job,
      label,
      () => this.intercepted(node, () => this.callFactory(node, recipe, owner, args)),
      (late) => disposer.disposeLate(this.disposalOf(node, late)),
    );
    const take = (): Pending => {
      const product = (job.made = job.answer);
      if (product === undefined) throw this.nothingReturned(job.step, label);
      if (!isObject(product) || args.includes(product) || product === owner) return;
      calls.made(node, product);
      if ((recipe.kind === 'method' && recipe.unmanaged) || this.isAlias(job, product)) return;
      const parser = loadParser();
      return parser ? andThen(parser, () => this.adopt(job, product)) : this.adopt(job, product);
    };
    if (pending) handles.notePromised(node);
    return pending ? andThen(pending, take) : take();
  }

  private nothingReturned({ node, edge, up }: Step, label: string): Error {
    return this.parts.reporter.error({
      code: 'CREATION_FAILED',
      headline: `Creating ${node.definition.name} failed: ${label} returned undefined`,
      rows: [beanRow('declared', node), ...pathRows(edge, up)],
      advice: 'Return the bean, or null if there is meant to be none.',
    });
  }

  private callFactory(node: Node, recipe: Manufacture, owner: unknown, args: unknown[]): unknown {
    const { fill, processors } = this.parts;
    if (recipe.kind === 'factory') return Reflect.apply(fill(recipe.factory), undefined, args);
    const { key } = recipe.member;
    const holder = node.owner?.targets[0];
    // On a configuration instance the `@Bean` method is overridden by a lookup, which would recurse into this call.
    if (!holder?.members.lookups.some((lookup) => lookup.key === key))
      return invoke(owner ?? recipe.class, recipe.member, args);
    const method = (fill(holder.definition.type)!.prototype as Indexable)[key] as Callable;
    return Reflect.apply(method, processors.originalOf(owner), args);
  }

  /** Whether a factory returned another bean, already injected and initialised. If so, records the dependency on it. */
  private isAlias(job: Job, product: object): boolean {
    const { plan, store, disposer, links, parent } = this.parts;
    const { node } = job.step;
    const id = store.idOf(product);
    const other = id === undefined ? disposer.transient(product)?.node : plan.nodes[id];
    if (!other) return isLazyProxy(product) || (parent?.hasBean(product) ?? false);
    const { recipe, scope } = other.definition;
    // A value bean has had no callbacks, so it is treated like any other factory result.
    if (other === node || (recipe.kind === 'value' && !other.replacedBy)) return false;
    links.add(other, node, true);
    // Nothing else destroys a prototype bean, and `close()` is inferred only for a factory's result, not a class bean.
    const { callbacks } = this.disposalOf(node, product);
    if (scope === 'prototype' && !other.inherited) job.destroy = callbacks;
    else if (recipe.kind === 'class') job.destroy = callbacks.filter(({ inferred }) => inferred);
    return true;
  }

  private adopt(job: Job, product: object): undefined {
    const { plan, resolver, handles } = this.parts;
    job.cleanupOnFailure = 'product';
    const { node } = job.step;
    const type = classOf(product);
    if ((!type || type !== node.definition.type) && !node.replacedBy)
      this.refuseHiddenProcessor(node, product);
    const members = plan.membersOfProduct(node, type);
    if (members !== node.members) {
      if (members.listeners.length > 0 && node.singleton)
        (this.listeners ??= new Map()).set(node, members.listeners);
      for (const { needs } of members.injections)
        for (const edge of needs) if (!edge.need.deferred) resolver.check(edge, 0, job.step);
    }
    handles.addLookups(product, members.lookups);
    job.members = members;
  }

  private refuseHiddenProcessor(node: Node, product: object): void {
    const { plan, reporter } = this.parts;
    const hook = PROCESSOR_METHODS.find((name) => name in product && findDescriptor(product, name));
    if (!hook || plan.processors.flat().includes(node)) return;
    if (node.definition.keys.some((key) => '~role' in key)) return;
    const type = HOOKS.includes(hook as never) ? 'BeanPostProcessor' : 'DefinitionPostProcessor';
    throw reporter.error({
      code: 'UNKNOWN_TYPE',
      headline: `${node.definition.name} has ${hook}(), but was not known as a post-processor before it was built, so that would never be called`,
      rows: [beanRow('declared', node)],
      advice: `Declare its class, or add provides: ${type}.`,
    });
  }
}
