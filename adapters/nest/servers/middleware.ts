import type { MiddlewareConsumer, NestModule } from '@nestjs/common';
import type { Class } from '../../../src/container/definition/key.js';
import type { Problem } from '../../../src/support/errors/problem.js';
import { hasFixedPrototype } from '../../../src/support/classes.js';
import type { Callbacks } from '../callbacks.js';
import { chainRows } from '../plan/chain.js';
import { faultsOf } from '../plan/check.js';
import { isPartial } from '../plan/contents.js';
import { scopeOfClass, type Live } from '../internals.js';
import { faultsOfOmitting } from '../slices/keep-omit.js';
import { declaresUse, nameOfPart, type Part, type Unit } from '../graph/model.js';
import type { Plan } from '../plan/plan.js';
import type { Recipes } from '../overrides/recipes.js';
import { middlewareFront } from '../overrides/stand-ins.js';
import { completeSlice } from '../slices/uninjected.js';

/** What it takes to follow an application's middleware. */
export interface Following {
  readonly plan: Plan;
  readonly live: Live;
  readonly recipes: Recipes;
  readonly callbacks: Callbacks;
  /** The tokens that fixtures name. Such middleware becomes a provider, which overrides can reach. */
  readonly named: ReadonlySet<unknown>;
  refuse(problems: readonly Problem[]): never;
}

/**
 * Hears each module's `configure`: to name it if it fails or hangs, to override its middleware, and
 * to build what a slice lacks for that.
 */
export function followMiddleware(following: Following): void {
  const { plan, live, named, callbacks } = following;
  const isChanged = isPartial(plan) || [...named].some(declaresUse);
  let turn: Promise<void> = Promise.resolve();
  for (const unit of plan.wiring.graph.blueprint.units) {
    const module = unit.parts[0]!;
    const instance = live.singleton(module)?.[0] as Partial<NestModule> | undefined;
    if (typeof instance?.configure !== 'function') continue;
    const configure = instance.configure.bind(instance);
    const applied = new Map<unknown, { part: Part; front: unknown }>();
    const frontFor = (type: unknown): unknown => {
      if (typeof type !== 'function') return type;
      if (!hasFixedPrototype(type) && !declaresUse(type)) return type;
      if (!applied.has(type)) {
        const part = partFor(plan, unit, type as Class);
        const front = named.has(type) ? middlewareFront(type as Class, part.token as symbol) : type;
        applied.set(type, { part, front });
      }
      return applied.get(type)!.front;
    };
    const value = async (consumer: MiddlewareConsumer): Promise<void> => {
      const apply = consumer.apply.bind(consumer);
      consumer.apply = (...list) => apply(...(list.flat().map(frontFor) as Class[]));
      const doing = (): string => `Starting ${nameOfPart(module)} failed in configure()`;
      await callbacks.starting(
        doing,
        () => configure(consumer),
        () => module,
      );
      if (!isChanged || callbacks.stopped) return;
      // In turn, since Nest orders middleware by when each module has finished.
      await (turn = turn.then(() =>
        admit(
          following,
          Array.from(applied.values(), ({ part }) => part),
        ),
      ));
    };
    Object.defineProperty(instance, 'configure', { value, configurable: true, writable: true });
  }
}

function partFor({ wiring }: Plan, unit: Unit, type: Class): Part {
  return {
    unit,
    token: Symbol(type.name),
    kind: 'middleware',
    way: 'class',
    recipe: type,
    scope: scopeOfClass(type) ?? 'singleton',
    needs: wiring.graph.blueprint.needsOf(type),
  };
}

async function admit(following: Following, parts: readonly Part[]): Promise<void> {
  const { plan, live, recipes, named } = following;
  const { wiring, slice } = plan;
  await wiring.admit(parts, plan.overrides);
  const before = slice.kept.size;
  for (const part of parts) slice.keep([part], slice.reasonOf(part)!);
  if (plan.lazy) completeSlice(slice);
  const fresh = [...slice.kept.keys()].slice(before);
  const problems = [
    ...wiring.problems.splice(0),
    ...faultsOfOmitting(wiring, slice.omitted, plan.lists, parts),
    ...faultsOf(wiring, fresh, (part) => chainRows(slice, part)),
  ];
  if (problems.length > 0) following.refuse(problems);
  const ours = fresh.filter(({ kind, recipe }) =>
    kind === 'middleware' ? named.has(recipe) : kind !== 'builtin',
  );
  for (const part of ours) live.register(part);
  for (const part of ours) recipes.install(part);
  await live.load(ours, true);
}
