import { createContext, ScopeInstance, type ApplicationContext } from 'beanbed';
import { withContext } from 'beanbed/testing';
import type fc from 'fast-check';
import { tick } from '../support.js';
import type { Action, Scenario } from './graphs.js';
import { declare, World, type Thing } from './world.js';

const MOST_STEPS = 5000;

/** Runs a scenario to its end in the order that the scheduler picks, and gives what happened. */
export async function play(scenario: Scenario, scheduler: fc.Scheduler) {
  const { beans, inherited, lazy, destroyPrototypes } = scenario;
  const faults: string[] = [];
  let time = 0;
  const newWorld = () => new World(scheduler, () => ++time, faults);
  const turn = (label: string) => scheduler.schedule(Promise.resolve(), label);
  const ids = beans.map((_, id) => id);
  if (scenario.reversed) ids.reverse();
  const parent = inherited > 0 ? newWorld() : undefined;
  const worlds = scenario.contexts.map(newWorld);
  const own = ids.filter((id) => id >= inherited);
  const config = declare(beans, own, 'world', !parent);
  const pending: Promise<unknown>[] = [];

  async function finish(world: World) {
    await world.tolerate(() => world.close());
    world.closed = Math.min(world.closed, ++time);
  }

  async function act(world: World, context: ApplicationContext, { what, bean }: Action) {
    const name = `b${bean % beans.length}`;
    await turn(`${what} ${name}`);
    if (what === 'close') return finish(world);
    if (what === 'closeParent') return parent && finish(parent);
    if (what === 'endJob') {
      const { job } = parent ?? world;
      await job.close().finally(() => ((parent ?? world).job = new ScopeInstance()));
      return;
    }
    const thing = what === 'get' ? context.getBean<Thing>(name) : await context.getBeanAsync(name);
    const owner = (thing as Thing).world;
    if (owner !== world && owner !== parent) faults.push(`${name} came from another context`);
    // Once teardown has begun, it is too late to come before the prototype's dependencies.
    const open = world.ending === Infinity && owner.ending === Infinity;
    if (what === 'destroyBean' && open && (thing as Thing).spec.scope === 'prototype')
      await context.destroyBean(thing);
  }

  async function run(world: World, { through, closeEarly, actions }: Scenario['contexts'][0]) {
    const options = {
      config: config(world),
      env: {},
      parent: parent?.context,
      lazy,
      destroyPrototypes,
    };
    // Half of the bodies do not wait for their requests, so that the last close() overlaps them.
    const body = async (context: ApplicationContext) => {
      world.context = context;
      for (const action of actions) pending.push(world.tolerate(() => act(world, context, action)));
      for (let count = 0; count < 4; count++) await turn('body');
      if (actions.length % 2 === 1) return;
      await Promise.all(pending);
      do await tick();
      while (scheduler.count() > 0 && steps <= MOST_STEPS);
      if (world.closeCalled === Infinity) world.settled = ++time;
    };
    if (closeEarly) pending.push(turn('early close').then(() => world.context && finish(world)));
    await world.tolerate(async () => {
      if (through === 'withContext')
        return withContext(options, ({ context }) => body(context).then(() => world.end()));
      await body(await createContext(options));
      await world.close();
    });
    world.closed = Math.min(world.closed, ++time);
  }

  async function all() {
    if (parent) {
      const shared = ids.filter((id) => id < inherited);
      const config = declare(beans, shared, 'parentWorld', true)(parent);
      const options = { config, env: {}, lazy, destroyPrototypes };
      parent.context = await parent.tolerate(() => createContext(options));
      if (!parent.context) return void (parent.closed = ++time);
    }
    await Promise.all(worlds.map((world, at) => run(world, scenario.contexts[at]!)));
    if (parent) await finish(parent);
    await Promise.all(pending);
  }

  const unhandled = (reason: unknown) => faults.push(`unhandled rejection: ${String(reason)}`);
  process.on('unhandledRejection', unhandled);
  let ended = false;
  let steps = 0;
  void all().then(() => (ended = true));
  // Nothing here waits for time or I/O, so with no step left to release, it would wait for good.
  for (let idle = 0; idle < 4; idle++) {
    for (await tick(); scheduler.count() > 0; await tick(), idle = 0) {
      if (++steps > MOST_STEPS) throw new Error('it goes on without end');
      await scheduler.waitNext(1);
    }
  }
  process.off('unhandledRejection', unhandled);
  if (!ended) faults.push('it hangs');
  return { faults, parent, worlds: parent ? [parent, ...worlds] : worlds };
}
