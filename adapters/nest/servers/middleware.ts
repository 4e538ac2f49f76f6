import type { MiddlewareConsumer, NestModule } from '@nestjs/common';
import type { Class } from '../../../src/container/definition/key.js';
import type { Problem } from '../../../src/support/errors/problem.js';
import { hasFixedPrototype } from '../../../src/support/classes.js';
import type { Callbacks } from '../callbacks.js';
import { chainRows } from '../plan/chain.js';
import { faultsOf } from '../plan/check.js';
import { isPartial } from '../plan/contents.js';
import { scopeOfClass, type TestContainer } from '../internals.js';
import { faultsOfOmitting } from '../slices/keep-omit.js';
import { declaresUse, nameOfNode, type ProviderNode, type ModuleNode } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import type { OverrideInstaller } from '../overrides/installer.js';
import { middlewareFacade } from '../overrides/stand-ins.js';
import { completeSlice } from '../slices/uninjected.js';

/** What it takes to follow an application's middleware. */
export interface MiddlewareInputs {
  readonly plan: Plan;
  readonly testContainer: TestContainer;
  readonly installer: OverrideInstaller;
  readonly callbacks: Callbacks;
  /** The tokens that fixtures name. Such middleware becomes a provider, which overrides can reach. */
  readonly named: ReadonlySet<unknown>;
  refuse(problems: readonly Problem[]): never;
}

/**
 * Hears each module's `configure`: to name it if it fails or hangs, to override its middleware, and
 * to build what a slice lacks for that.
 */
export function followMiddleware(inputs: MiddlewareInputs): void {
  const { plan, testContainer, named, callbacks } = inputs;
  const isChanged = isPartial(plan) || [...named].some(declaresUse);
  let turn: Promise<void> = Promise.resolve();
  for (const moduleNode of plan.wiring.graph.moduleScan.moduleNodes) {
    const module = moduleNode.nodes[0]!;
    const instance = testContainer.singleton(module)?.[0] as Partial<NestModule> | undefined;
    if (typeof instance?.configure !== 'function') continue;
    const configure = instance.configure.bind(instance);
    const applied = new Map<unknown, { node: ProviderNode; front: unknown }>();
    const facadeFor = (type: unknown): unknown => {
      if (typeof type !== 'function') return type;
      if (!hasFixedPrototype(type) && !declaresUse(type)) return type;
      if (!applied.has(type)) {
        const node = nodeFor(plan, moduleNode, type as Class);
        const front = named.has(type)
          ? middlewareFacade(type as Class, node.token as symbol)
          : type;
        applied.set(type, { node, front });
      }
      return applied.get(type)!.front;
    };
    const value = async (consumer: MiddlewareConsumer): Promise<void> => {
      const apply = consumer.apply.bind(consumer);
      consumer.apply = (...list) => apply(...(list.flat().map(facadeFor) as Class[]));
      const doing = (): string => `Starting ${nameOfNode(module)} failed in configure()`;
      await callbacks.starting(
        doing,
        () => configure(consumer),
        () => module,
      );
      if (!isChanged || callbacks.stopped) return;
      // In turn, since Nest orders middleware by when each module has finished.
      await (turn = turn.then(() =>
        admit(
          inputs,
          Array.from(applied.values(), ({ node }) => node),
        ),
      ));
    };
    Object.defineProperty(instance, 'configure', { value, configurable: true, writable: true });
  }
}

function nodeFor({ wiring }: Plan, moduleNode: ModuleNode, type: Class): ProviderNode {
  return {
    moduleNode,
    token: Symbol(type.name),
    kind: 'middleware',
    providerKind: 'class',
    recipe: type,
    scope: scopeOfClass(type) ?? 'singleton',
    dependencies: wiring.graph.moduleScan.declaredDependenciesOf(type),
  };
}

async function admit(inputs: MiddlewareInputs, nodes: readonly ProviderNode[]): Promise<void> {
  const { plan, testContainer, installer, named } = inputs;
  const { wiring, slice } = plan;
  await wiring.admit(nodes, plan.overrides);
  const before = slice.kept.size;
  for (const node of nodes) slice.keep([node], slice.reasonOf(node)!);
  if (plan.lazy) completeSlice(slice);
  const fresh = [...slice.kept.keys()].slice(before);
  const problems = [
    ...wiring.problems.splice(0),
    ...faultsOfOmitting(wiring, slice.omitted, plan.lists, nodes),
    ...faultsOf(wiring, fresh, (node) => chainRows(slice, node)),
  ];
  if (problems.length > 0) inputs.refuse(problems);
  const ours = fresh.filter(({ kind, recipe }) =>
    kind === 'middleware' ? named.has(recipe) : kind !== 'builtin',
  );
  for (const node of ours) testContainer.register(node);
  for (const node of ours) installer.install(node);
  await testContainer.load(ours, true);
}
