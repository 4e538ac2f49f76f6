import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { isClass, type Class, type Key } from '../../../src/container/definition/key.js';
import { errorFrom } from '../../../src/support/errors/problem.js';
import { lazyProxy, memoized } from '../../../src/container/runtime/lazy-proxy.js';
import { isPromise } from '../../../src/support/methods.js';
import { type Callable, type Indexable } from '../../../src/support/values.js';
import { isMock } from '../../../src/testing/doubles/mocks/handlers.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { classFor, Exposure } from './exposure.js';
import { asWritten, intercept } from './intercept.js';
import type { TestContainer } from '../internals.js';
import { labelOfNode, labelOfToken, typeOf, type ProviderNode } from '../graph/model.js';
import { isInjectHelper } from '../own-beans.js';
import { requesterRows } from '../plan/problems.js';
import type { Plan } from '../plan/plan.js';
import { exposeSpies, factoryLike } from './stand-ins.js';
import { ActiveWrappers } from './active-wrappers.js';
import type { Link, Replacement, Wiring } from '../plan/wiring.js';

type Box = readonly [unknown];

/** Redefines the overridden providers in one test's Nest container, before Nest builds them. */
export class OverrideInstaller {
  /** Objects on which Nest must call no lifecycle hook: values that fixtures gave, and beanbed's own beans. */
  readonly finished = new Set<unknown>();
  /** Replacements that several modules hold, and whose hooks run once all the same. */
  readonly shared = new Set<unknown>();
  /** Objects from a shared context, which outlive the test. */
  readonly borrowed = new Set<unknown>();
  readonly exposure: Exposure;
  readonly activeWrappers: ActiveWrappers;
  /** Maps an object that Nest holds to the one whose lifecycle hooks are to run. */
  readonly behind = {
    get: (held: unknown): unknown => {
      const instance = this.activeWrappers.originalOf(this.exposure.fronts.get(held) ?? held);
      return this.finished.has(instance) ? instance : this.activeWrappers.hooksOf(instance);
    },
  };
  private readonly wiring: Wiring;
  private readonly firsts = new Map<Override, Box>();
  private readonly creations = new Map<Override, Promise<Box>>();
  private readonly wrapped = new Map<Override, Map<unknown, unknown>>();

  constructor(
    private readonly testContainer: TestContainer,
    plan: Plan,
    private readonly own: ApplicationContext,
    private readonly parent: ApplicationContext | undefined,
    /** What to do with each new instance of a real provider, before any fixture has it. */
    private readonly adjusters: ReadonlyMap<ProviderNode, (instance: unknown) => unknown>,
  ) {
    this.wiring = plan.wiring;
    this.activeWrappers = new ActiveWrappers(testContainer, plan.wiring);
    this.exposure = new Exposure(testContainer, plan);
  }

  /** Redefines a node, if an override is on it. */
  install(node: ProviderNode): void {
    const [wrappingOverride] = this.activeWrappers.of(node);
    const replacement =
      this.wiring.replacements.get(node) ??
      (wrappingOverride && asWritten(node, wrappingOverride, this.wiring));
    if (replacement) this.replace(node, replacement);
    else if (this.wiring.wraps.has(node) || this.adjusters.has(node))
      intercept(this.testContainer, this.wiring, node, {
        around: (make) => this.around(node, make),
        wrap: (instance) =>
          this.wrap(
            node,
            this.adjust(node, instance),
            node.providerKind !== 'value' && !this.finished.has(instance),
          ),
      });
  }

  /** The singleton that an override is on, or for a replacement of another scope one made on first use. */
  objectOf(override: Override, node: ProviderNode | undefined): unknown {
    if (!node) return this.onceLoaded(override);
    const replacement = this.wiring.replacements.get(node);
    const isOne = replacement?.shared ?? this.wiring.scopeOf(node) === 'singleton';
    const first = this.firsts.get(override);
    if (isOne && first) return first[0];
    const refuse = (): never => {
      throw errorFrom({
        code: 'SCOPE_INACTIVE',
        headline: `${labelOfNode(node)} has no single instance that this fixture could give`,
        rows: requesterRows(override),
        advice: 'Add a fixture with inRequest(), or with its token alone.',
      });
    };
    const given = ({ visible, own }: Link): unknown =>
      own
        ? unboxed(own, this.own.getBean(own))
        : visible && (this.testContainer.singleton(visible.node) ?? refuse())[0];
    const make = (): unknown => {
      const links = this.wiring.linksOf(node);
      const made = replacement ? this.made(node, replacement, links.map(given)) : refuse();
      return isPromise(made) ? refuse() : this.wrap(node, made, true);
    };
    return lazyProxy(replacement?.override.source!.class ?? typeOf(node), memoized(make));
  }

  private onceLoaded(override: Override): unknown {
    const { key, source } = override;
    return lazyProxy(source?.class ?? (isClass(key) ? key : undefined), () => {
      const first = this.firsts.get(override);
      if (first) return first[0];
      throw errorFrom({
        code: 'NO_SUCH_BEAN',
        headline: `No module that is loaded so far provides ${labelOfToken(key)}`,
        rows: requesterRows(override),
        advice: 'Use this fixture after LazyModuleLoader has loaded its module.',
      });
    });
  }

  private replace(node: ProviderNode, replacement: Replacement): void {
    const { testContainer } = this;
    const { override, scope, shared } = replacement;
    const type = node.providerKind === 'class' ? (node.recipe as Class) : undefined;
    const hand = (instance: unknown): unknown => {
      if (shared && !this.firsts.has(override)) this.firsts.set(override, [instance]);
      const held = this.exposure.handOver(node, instance);
      testContainer.leaveUndecorated(held);
      return held;
    };
    const like = (make: Callable, mock?: object): unknown =>
      type ? factoryLike(type, make, mock) : make;
    const source = override.source!;
    const asClass = classFor(node, override);
    if (asClass) this.exposure.note(node, asClass);
    if ('value' in source) this.finished.add(source.value);
    if (this.wiring.isShared(node)) this.borrowed.add(source.value);
    if ('value' in source && this.activeWrappers.of(node).length === 0) {
      const value = hand(this.wrap(node, source.value, false));
      const factory = like(() => value, isMock(value) ? (value as object) : undefined);
      const how =
        scope === 'singleton'
          ? { value, type: type ? factory : null }
          : { factory, inject: [], scope };
      if (!asClass) return testContainer.redefine(node, how);
    }
    const links = this.wiring.linksOf(node);
    const near = links.filter(({ visible, far }) => visible && !far);
    const make = async (args: unknown[]): Promise<Box> => {
      const values: unknown[] = [];
      for (const link of links)
        values.push(near.includes(link) ? args[near.indexOf(link)] : (await this.fetch(link))[0]);
      const made = this.made(node, replacement, values);
      const given = source.factory ? await made : made;
      const instance = this.finished.has(given)
        ? given
        : testContainer.decorate(this.adjust(node, given));
      if (this.activeWrappers.of(node).length === 0)
        return [this.wrap(node, instance, !this.finished.has(instance))];
      return this.activeWrappers.begin(node, [instance], (value) => this.wrap(node, value, false));
    };
    const provide = async (args: unknown[]): Promise<unknown> => {
      const creation = (shared && this.creations.get(override)) || make(args);
      if (shared) this.creations.set(override, creation);
      const [instance] = await creation;
      if (shared) this.shared.add(this.behind.get(instance));
      return hand(instance);
    };
    const inject = near.map(({ dependency }) => dependency.token);
    const how = asClass
      ? { class: asClass, make: provide }
      : { factory: like((...args) => provide(args)) };
    testContainer.redefine(node, { ...how, inject, scope });
  }

  private async fetch({ visible, own }: Link): Promise<Box> {
    if (own) {
      const bean = unboxed(own, await this.own.getBeanAsync(own));
      this.finished.add(bean);
      if (this.parent?.containsBean(own)) this.borrowed.add(bean);
      return [bean];
    }
    if (!visible) return [undefined];
    const { testContainer } = this;
    const { node } = visible;
    if (this.wiring.scopeOf(node) === 'transient')
      return [await testContainer.refOf(node.moduleNode).resolve(node.token as string)];
    await testContainer.load([node]);
    const [instance] = testContainer.singleton(node)!;
    return [instance instanceof Promise ? await instance : instance];
  }

  private made(
    node: ProviderNode,
    { override, links }: Replacement,
    given: readonly unknown[],
  ): unknown {
    const { factory, class: type = override.key, value } = override.source!;
    if ('value' in override.source!) return value;
    const args = given.filter((_, index) => typeof links[index]!.dependency.place === 'number');
    return this.around(node, () => {
      if (factory) return factory(...args);
      const instance = Reflect.construct(type as Class, args) as Indexable;
      for (const [index, { dependency }] of links.entries())
        if (typeof dependency.place !== 'number' && given[index] !== undefined)
          instance[dependency.place] = given[index];
      return instance;
    });
  }

  private adjust(node: ProviderNode, instance: unknown): unknown {
    return this.adjusters.get(node)?.(instance) ?? instance;
  }

  private around(node: ProviderNode, make: () => unknown): unknown {
    const wraps = this.wiring.wraps.get(node) ?? [];
    return wraps.reduce(
      (inner, { wrap }) => (wrap!.around ? () => wrap!.around!(inner) : inner),
      make,
    )();
  }

  private wrap(node: ProviderNode, given: unknown, owned: boolean): unknown {
    let instance = given;
    const wraps = this.wiring.wraps.get(node) ?? [];
    for (const override of wraps) {
      const known = this.wrapped.get(override) ?? new Map<unknown, unknown>();
      this.wrapped.set(override, known);
      if (!known.has(instance)) known.set(instance, override.wrap!(instance, owned));
      instance = known.get(instance);
    }
    if (owned && wraps.length > 0) exposeSpies(instance);
    for (const set of [this.finished, this.borrowed]) if (set.has(given)) set.add(instance);
    for (const override of wraps)
      if (!this.firsts.has(override)) this.firsts.set(override, [instance]);
    return instance;
  }
}

function unboxed(key: Key, bean: unknown): unknown {
  return typeof key === 'string' && isInjectHelper(key) ? (bean as Box)[0] : bean;
}
