import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { isClass, type Class, type Key } from '../../../src/container/definition/key.js';
import { errorFrom } from '../../../src/support/errors/problem.js';
import { lazyProxy, memoized } from '../../../src/container/runtime/lazy-proxy.js';
import { isPromise } from '../../../src/support/methods.js';
import { type Callable, type Indexable } from '../../../src/support/values.js';
import { isMock } from '../../../src/testing/doubles/mocks/inert-object.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import { classFor, Exposure } from './exposure.js';
import { asWritten, intercept } from './intercept.js';
import type { Live } from '../internals.js';
import { labelOfPart, labelOfToken, typeOf, type Part } from '../graph/model.js';
import { isHelper } from '../own-beans.js';
import { askerRows } from '../plan/problems.js';
import type { Plan } from '../plan/plan.js';
import { exposeSpies, factoryLike } from './stand-ins.js';
import { Surroundings } from './surroundings.js';
import type { Link, Replacement, Wiring } from '../plan/wiring.js';

type Box = readonly [unknown];

/** Has one test's container make the parts that its overrides are on. */
export class Recipes {
  /** Objects whose life is not Nest's: values that fixtures gave, and beanbed's own beans. */
  readonly finished = new Set<unknown>();
  /** Replacements that several modules hold, and whose hooks run once all the same. */
  readonly shared = new Set<unknown>();
  /** Those of them that outlive the test. */
  readonly borrowed = new Set<unknown>();
  readonly exposure: Exposure;
  readonly surroundings: Surroundings;
  /** Whose hooks are those of an object that Nest holds. */
  readonly behind = {
    get: (held: unknown): unknown => {
      const instance = this.surroundings.originalOf(this.exposure.fronts.get(held) ?? held);
      return this.finished.has(instance) ? instance : this.surroundings.hooksOf(instance);
    },
  };
  private readonly wiring: Wiring;
  private readonly firsts = new Map<Override, Box>();
  private readonly makings = new Map<Override, Promise<Box>>();
  private readonly wrapped = new Map<Override, Map<unknown, unknown>>();

  constructor(
    private readonly live: Live,
    plan: Plan,
    private readonly own: ApplicationContext,
    private readonly parent: ApplicationContext | undefined,
    /** What to do with each new instance of a real provider, before any fixture has it. */
    private readonly adjusters: ReadonlyMap<Part, (instance: unknown) => unknown>,
  ) {
    this.wiring = plan.wiring;
    this.surroundings = new Surroundings(live, plan.wiring);
    this.exposure = new Exposure(live, plan);
  }

  /** Redefines a part, if an override is on it. */
  install(part: Part): void {
    const [surrounder] = this.surroundings.of(part);
    const replacement =
      this.wiring.replacements.get(part) ??
      (surrounder && asWritten(part, surrounder, this.wiring));
    if (replacement) this.replace(part, replacement);
    else if (this.wiring.wraps.has(part) || this.adjusters.has(part))
      intercept(this.live, this.wiring, part, {
        around: (make) => this.around(part, make),
        wrap: (instance) =>
          this.wrap(
            part,
            this.adjust(part, instance),
            part.way !== 'value' && !this.finished.has(instance),
          ),
      });
  }

  /** The singleton that an override is on, or for a replacement of another scope one made on first use. */
  objectOf(override: Override, part: Part | undefined): unknown {
    if (!part) return this.onceLoaded(override);
    const replacement = this.wiring.replacements.get(part);
    const isOne = replacement?.shared ?? this.wiring.scopeOf(part) === 'singleton';
    const first = this.firsts.get(override);
    if (isOne && first) return first[0];
    const refuse = (): never => {
      throw errorFrom({
        code: 'SCOPE_INACTIVE',
        headline: `${labelOfPart(part)} has no single instance that this fixture could give`,
        rows: askerRows(override),
        advice: 'Add a fixture with inRequest(), or with its token alone.',
      });
    };
    const given = ({ sight, own }: Link): unknown =>
      own
        ? unboxed(own, this.own.getBean(own))
        : sight && (this.live.singleton(sight.part) ?? refuse())[0];
    const make = (): unknown => {
      const links = this.wiring.linksOf(part);
      const made = replacement ? this.made(part, replacement, links.map(given)) : refuse();
      return isPromise(made) ? refuse() : this.wrap(part, made, true);
    };
    return lazyProxy(replacement?.override.source!.class ?? typeOf(part), memoized(make));
  }

  private onceLoaded(override: Override): unknown {
    const { key, source } = override;
    return lazyProxy(source?.class ?? (isClass(key) ? key : undefined), () => {
      const first = this.firsts.get(override);
      if (first) return first[0];
      throw errorFrom({
        code: 'NO_SUCH_BEAN',
        headline: `No module that is loaded so far provides ${labelOfToken(key)}`,
        rows: askerRows(override),
        advice: 'Use this fixture after LazyModuleLoader has loaded its module.',
      });
    });
  }

  private replace(part: Part, replacement: Replacement): void {
    const { live } = this;
    const { override, scope, shared } = replacement;
    const type = part.way === 'class' ? (part.recipe as Class) : undefined;
    const hand = (instance: unknown): unknown => {
      if (shared && !this.firsts.has(override)) this.firsts.set(override, [instance]);
      const held = this.exposure.handOver(part, instance);
      live.leaveUndecorated(held);
      return held;
    };
    const like = (make: Callable, mock?: object): unknown =>
      type ? factoryLike(type, make, mock) : make;
    const source = override.source!;
    const asClass = classFor(part, override);
    if (asClass) this.exposure.note(part, asClass);
    if ('value' in source) this.finished.add(source.value);
    if (this.wiring.isShared(part)) this.borrowed.add(source.value);
    if ('value' in source && this.surroundings.of(part).length === 0) {
      const value = hand(this.wrap(part, source.value, false));
      const factory = like(() => value, isMock(value) ? (value as object) : undefined);
      const how =
        scope === 'singleton'
          ? { value, type: type ? factory : null }
          : { factory, inject: [], scope };
      if (!asClass) return live.redefine(part, how);
    }
    const links = this.wiring.linksOf(part);
    const near = links.filter(({ sight, far }) => sight && !far);
    const make = async (args: unknown[]): Promise<Box> => {
      const values: unknown[] = [];
      for (const link of links)
        values.push(near.includes(link) ? args[near.indexOf(link)] : (await this.fetch(link))[0]);
      const made = this.made(part, replacement, values);
      const given = source.factory ? await made : made;
      const instance = this.finished.has(given) ? given : live.decorate(this.adjust(part, given));
      if (this.surroundings.of(part).length === 0)
        return [this.wrap(part, instance, !this.finished.has(instance))];
      return this.surroundings.begin(part, [instance], (value) => this.wrap(part, value, false));
    };
    const provide = async (args: unknown[]): Promise<unknown> => {
      const making = (shared && this.makings.get(override)) || make(args);
      if (shared) this.makings.set(override, making);
      const [instance] = await making;
      if (shared) this.shared.add(this.behind.get(instance));
      return hand(instance);
    };
    const inject = near.map(({ need }) => need.token);
    const how = asClass
      ? { class: asClass, make: provide }
      : { factory: like((...args) => provide(args)) };
    live.redefine(part, { ...how, inject, scope });
  }

  private async fetch({ sight, own }: Link): Promise<Box> {
    if (own) {
      const bean = unboxed(own, await this.own.getBeanAsync(own));
      this.finished.add(bean);
      if (this.parent?.containsBean(own)) this.borrowed.add(bean);
      return [bean];
    }
    if (!sight) return [undefined];
    const { live } = this;
    const { part } = sight;
    if (this.wiring.scopeOf(part) === 'transient')
      return [await live.refOf(part.unit).resolve(part.token as string)];
    await live.load([part]);
    const [instance] = live.singleton(part)!;
    return [instance instanceof Promise ? await instance : instance];
  }

  private made(part: Part, { override, links }: Replacement, given: readonly unknown[]): unknown {
    const { factory, class: type = override.key, value } = override.source!;
    if ('value' in override.source!) return value;
    const args = given.filter((_, index) => typeof links[index]!.need.place === 'number');
    return this.around(part, () => {
      if (factory) return factory(...args);
      const instance = Reflect.construct(type as Class, args) as Indexable;
      for (const [index, { need }] of links.entries())
        if (typeof need.place !== 'number' && given[index] !== undefined)
          instance[need.place] = given[index];
      return instance;
    });
  }

  private adjust(part: Part, instance: unknown): unknown {
    return this.adjusters.get(part)?.(instance) ?? instance;
  }

  private around(part: Part, make: () => unknown): unknown {
    const wraps = this.wiring.wraps.get(part) ?? [];
    return wraps.reduce(
      (inner, { wrap }) => (wrap!.around ? () => wrap!.around!(inner) : inner),
      make,
    )();
  }

  private wrap(part: Part, given: unknown, owned: boolean): unknown {
    let instance = given;
    const wraps = this.wiring.wraps.get(part) ?? [];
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
  return typeof key === 'string' && isHelper(key) ? (bean as Box)[0] : bean;
}
