import type { MiddlewareConsumer, NestModule } from '@nestjs/common';
import type { Class } from '../../src/definition/key.js';
import type { Problem } from '../../src/errors/problem.js';
import { hasFixedPrototype } from '../../src/support/classes.js';
import { faultsOf } from './check.js';
import { scopeOfClass, type Live } from './internals.js';
import { declaresUse, type Part, type Unit } from './model.js';
import type { Plan } from './plan.js';
import type { Recipes } from './recipes.js';
import { middlewareFront } from './stand-ins.js';

/** What it takes to follow an application's middleware. */
export interface Following {
  readonly plan: Plan;
  readonly live: Live;
  readonly recipes: Recipes;
  /** The tokens that fixtures name. Such middleware becomes a provider, which overrides can reach. */
  readonly named: ReadonlySet<unknown>;
  refuse(problems: readonly Problem[]): never;
}

/** Hears each module's `configure`, to override its middleware and to build what a slice lacks for it. */
export function followMiddleware(following: Following): void {
  const { plan, live, named } = following;
  let turn: Promise<void> = Promise.resolve();
  for (const unit of plan.wiring.graph.blueprint.units) {
    const instance = live.singleton(unit.parts[0]!)?.[0] as Partial<NestModule> | undefined;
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
      await configure(consumer);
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
  for (const part of parts)
    await wiring.admit(
      part,
      plan.overrides.filter(({ key }) => key === part.recipe),
    );
  const before = slice.kept.size;
  slice.keep(parts);
  if (plan.lazy) slice.complete();
  const fresh = [...slice.kept].slice(before);
  const problems = [...wiring.problems.splice(0), ...faultsOf(wiring, fresh)];
  if (problems.length > 0) following.refuse(problems);
  const ours = fresh.filter(({ kind, recipe }) =>
    kind === 'middleware' ? named.has(recipe) : kind !== 'builtin',
  );
  for (const part of ours) live.register(part);
  for (const part of ours) recipes.install(part);
  await live.load(ours, true);
}
