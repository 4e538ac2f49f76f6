import { isObject, type Callable } from '../../../src/support/values.js';
import { isMock } from '../../../src/testing/doubles/mocks/inert-object.js';
import type { Override, Surrounding } from '../../../src/container/wiring/graph.js';
import type { Live } from '../internals.js';
import { HOOKS, labelOfPart, STARTING_HOOKS, type Part } from '../graph/model.js';
import type { Wiring } from '../plan/wiring.js';

type Box = readonly [unknown];
type Hooks = Record<string, Callable | undefined>;

interface Step {
  readonly doing: string;
  readonly work: () => unknown;
}

/** What `wrapBean` has put around providers. Those stay open until it has ended. */
export class Surroundings {
  private readonly originals = new Map<unknown, unknown>();
  private readonly begun = new Map<Override, Map<unknown, Promise<Surrounding>>>();
  private readonly endings: Step[] = [];
  private readonly postponed: Step[] = [];
  private readonly parts = new Set<Part>();
  private readonly fronts = new Map<unknown, Hooks>();

  constructor(
    private readonly live: Live,
    private readonly wiring: Wiring,
  ) {}

  /** The overrides that surround a part. */
  of(part: Part): Override[] {
    return (this.wiring.wraps.get(part) ?? []).filter(({ wrap }) => wrap!.surround);
  }

  /** Gives what the application is to have for an instance. */
  async begin(part: Part, [original]: Box, spied: (value: unknown) => unknown): Promise<Box> {
    let instance = original;
    for (const override of this.of(part)) {
      const known = this.begun.get(override) ?? new Map<unknown, Promise<Surrounding>>();
      this.begun.set(override, known);
      if (!known.has(instance)) known.set(instance, this.surround(part, override, instance));
      instance = (await known.get(instance)!).value;
    }
    instance = spied(instance);
    if (isObject(instance)) this.originals.set(instance, original);
    return [instance];
  }

  /** The instance that Nest made, for what stands for it. */
  originalOf(instance: unknown): unknown {
    return this.originals.get(instance) ?? instance;
  }

  /** What to call an instance's hooks on. Those that could close a surrounded provider wait for `end`. */
  hooksOf(instance: unknown): unknown {
    if (this.parts.size === 0 || !isObject(instance) || isMock(instance)) return instance;
    const part = [...this.parts].find(
      (it) => this.originalOf(this.live.singleton(it)?.[0]) === instance,
    );
    if (!part) return instance;
    if (this.fronts.has(instance)) return this.fronts.get(instance);
    const front: Hooks = {};
    for (const hook of HOOKS) {
      if (typeof instance[hook] !== 'function') continue;
      const call: Callable = (...args) => (instance as Hooks)[hook]!(...args);
      const doing = `Destroying ${labelOfPart(part)} failed in ${hook}()`;
      const postpone: Callable = (...args) =>
        void this.postponed.push({ doing, work: () => call(...args) });
      front[hook] = STARTING_HOOKS.includes(hook as never) ? call : postpone;
    }
    this.fronts.set(instance, front);
    return front;
  }

  /** Ends each, the latest first, and then runs the hooks that have waited for that. */
  async end(run: (doing: () => string, work: () => unknown) => unknown): Promise<void> {
    for (const { doing, work } of [
      ...this.endings.splice(0).reverse(),
      ...this.postponed.splice(0),
    ])
      await run(() => doing, work);
  }

  private async surround(
    part: Part,
    { wrap, fixture }: Override,
    instance: unknown,
  ): Promise<Surrounding> {
    const surrounding = await wrap!.surround!(instance);
    const doing = `Destroying ${labelOfPart(part)} failed in the fixture "${fixture}"`;
    this.endings.push({ doing, work: () => surrounding.end() });
    // A module's class often closes what its factories have made, as TypeORM's does.
    for (const needed of this.wiring.reachedFrom(part)) {
      this.parts.add(needed);
      if (needed.way === 'factory') this.parts.add(needed.unit.parts[0]!);
    }
    return surrounding;
  }
}
