import { isObject, type Callable } from '../../../src/support/values.js';
import { isMock } from '../../../src/testing/doubles/mocks/handlers.js';
import type { Override, ActiveWrapper } from '../../../src/container/wiring/graph.js';
import type { TestContainer } from '../internals.js';
import { HOOKS, labelOfNode, STARTING_HOOKS, type ProviderNode } from '../graph/model.js';
import type { Wiring } from '../plan/wiring.js';

type Box = readonly [unknown];
type Hooks = Record<string, Callable | undefined>;

interface Step {
  readonly doing: string;
  readonly work: () => unknown;
}

/** What `wrapBean` has put around providers. Those stay open until it has ended. */
export class ActiveWrappers {
  private readonly originals = new Map<unknown, unknown>();
  private readonly begun = new Map<Override, Map<unknown, Promise<ActiveWrapper>>>();
  private readonly endings: Step[] = [];
  private readonly postponed: Step[] = [];
  private readonly nodes = new Set<ProviderNode>();
  private readonly fronts = new Map<unknown, Hooks>();

  constructor(
    private readonly testContainer: TestContainer,
    private readonly wiring: Wiring,
  ) {}

  /** The `wrapBean` overrides on a node. */
  of(node: ProviderNode): Override[] {
    return (this.wiring.wraps.get(node) ?? []).filter(({ wrap }) => wrap!.surround);
  }

  /** Runs the functions of `wrapBean` on an instance, and gives what the last of them passed to `use`. */
  async begin(
    node: ProviderNode,
    [original]: Box,
    spied: (value: unknown) => unknown,
  ): Promise<Box> {
    let instance = original;
    for (const override of this.of(node)) {
      const known = this.begun.get(override) ?? new Map<unknown, Promise<ActiveWrapper>>();
      this.begun.set(override, known);
      if (!known.has(instance)) known.set(instance, this.surround(node, override, instance));
      instance = (await known.get(instance)!).value;
    }
    instance = spied(instance);
    if (isObject(instance)) this.originals.set(instance, original);
    return [instance];
  }

  /** The instance that Nest made, given the value that was passed to `use` in its place. */
  originalOf(instance: unknown): unknown {
    return this.originals.get(instance) ?? instance;
  }

  /** What to call an instance's hooks on. Those that could close a wrapped provider wait for `end`. */
  hooksOf(instance: unknown): unknown {
    if (this.nodes.size === 0 || !isObject(instance) || isMock(instance)) return instance;
    const node = [...this.nodes].find(
      (it) => this.originalOf(this.testContainer.singleton(it)?.[0]) === instance,
    );
    if (!node) return instance;
    if (this.fronts.has(instance)) return this.fronts.get(instance);
    const front: Hooks = {};
    for (const hook of HOOKS) {
      if (typeof instance[hook] !== 'function') continue;
      const call: Callable = (...args) => (instance as Hooks)[hook]!(...args);
      const doing = `Destroying ${labelOfNode(node)} failed in ${hook}()`;
      const postpone: Callable = (...args) =>
        void this.postponed.push({ doing, work: () => call(...args) });
      front[hook] = STARTING_HOOKS.includes(hook as never) ? call : postpone;
    }
    this.fronts.set(instance, front);
    return front;
  }

  /** Lets each function of `wrapBean` finish, the latest first, and then runs the hooks that have waited for that. */
  async end(run: (doing: () => string, work: () => unknown) => unknown): Promise<void> {
    for (const { doing, work } of [
      ...this.endings.splice(0).reverse(),
      ...this.postponed.splice(0),
    ])
      await run(() => doing, work);
  }

  private async surround(
    node: ProviderNode,
    { wrap, fixture }: Override,
    instance: unknown,
  ): Promise<ActiveWrapper> {
    const activeWrapper = await wrap!.surround!(instance);
    const doing = `Destroying ${labelOfNode(node)} failed in the fixture "${fixture}"`;
    this.endings.push({ doing, work: () => activeWrapper.end() });
    // A module's class often closes what its factories have made, as TypeORM's does.
    for (const needed of this.wiring.reachedFrom(node)) {
      this.nodes.add(needed);
      if (needed.providerKind === 'factory') this.nodes.add(needed.moduleNode.nodes[0]!);
    }
    return activeWrapper;
  }
}
