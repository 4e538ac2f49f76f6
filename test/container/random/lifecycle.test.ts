import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { knots, scenarios, type Scenario } from './graphs.js';
import { play } from './play.js';
import { runs, TIMEOUT } from './support.js';
import type { Thing, World } from './world.js';

function reaches({ beans }: Scenario, from: number, to: number) {
  const seen = new Set([from]);
  for (const id of seen) for (const edge of beans[id]!.edges) seen.add(edge.to);
  return seen.has(to);
}

/** What a bean was given or depends on by name, also through beans that are never destroyed. */
function dependenciesOf(thing: Thing) {
  const ordered = thing.spec.edges.filter(({ how }) => how === 'dependsOn').map(({ to }) => to);
  const named = thing.world.things.filter(
    ({ id, spec, initialised = Infinity, destroyBegan: [began = 0] }) =>
      ordered.includes(id) &&
      (spec.scope === 'singleton' || spec.scope === 'lazy') &&
      initialised < thing.made &&
      began > thing.made,
  );
  const found = new Set([...thing.holds, ...named]);
  for (const next of found)
    if (next.destroyBegan.length === 0) next.holds.forEach((held) => found.add(held));
  return found;
}

function* destructionFaults({ destroyPrototypes }: Scenario, thing: Thing) {
  const { id, spec, initialised, produced, initBegan, destroyBegan } = thing;
  const owed = initialised !== undefined || (produced !== undefined && initBegan === undefined);
  const kept = spec.scope !== 'prototype' || destroyPrototypes;
  if (destroyBegan.length > (owed ? 1 : 0) || (owed && kept && destroyBegan.length === 0))
    yield `b${id} was destroyed ${destroyBegan.length} times`;
  if (destroyBegan[0]! < initialised!) yield `b${id} was destroyed before its init had ended`;
}

function isLost({ initialised, destroyBegan, world }: Thing) {
  return initialised === undefined || destroyBegan[0]! < world.settled!;
}

// Whoever is given a bean counts on it to work, and on the context to have no second one.
function* livenessFaults(thing: Thing) {
  const { id, spec, world } = thing;
  if (world.settled === undefined || isLost(thing)) return;
  if (spec.scope === 'prototype' || spec.scope === 'job') return;
  if (world.things.some((other) => other !== thing && other.id === id && !isLost(other)))
    yield `b${id} has two instances at once`;
  for (const held of thing.holds.filter((other) => other.world === world)) {
    if (held.spec.scope === 'job' || held.spec.scope === 'prototype') continue;
    if ((held.spec.kind === 'class' || held.spec.kind === 'factory') && isLost(held))
      yield `b${id} lives on with b${held.id}, which failed`;
  }
}

function* closingFaults({ id, spec, made, initialised, destroyed, world }: Thing) {
  if (spec.kind === 'value') return;
  if (made > world.closeCalled && spec.scope !== 'prototype') yield `b${id} was built on close`;
  if (Math.max(made, initialised ?? 0, destroyed ?? 0) > world.closed)
    yield `b${id} was still at work after close`;
}

function* orderFaults(scenario: Scenario, thing: Thing, parent: World | undefined) {
  for (const held of dependenciesOf(thing)) {
    if (held.world !== thing.world && held.world !== parent)
      yield `b${thing.id} holds b${held.id} of another context`;
    // A cycle has no right order, a job may end at any time, and a parent may be closed too soon.
    if (reaches(scenario, held.id, thing.id) || held.world !== thing.world) continue;
    if (held.spec.scope === 'job' && thing.spec.scope !== 'job') continue;
    // A prototype that is asked for during teardown is destroyed last.
    if (thing.spec.scope === 'prototype' && thing.made > thing.world.ending) continue;
    if (thing.destroyed! > held.destroyBegan[0]!)
      yield `b${held.id} was destroyed before b${thing.id}, which depends on it`;
  }
}

async function holdsFor(graphs: fc.Arbitrary<Scenario>, count: number) {
  let destroyed = 0;
  const property = fc.asyncProperty(graphs, fc.scheduler(), async (scenario, order) => {
    const { faults, worlds, parent } = await play(scenario, order);
    for (const thing of worlds.flatMap((world) => world.things)) {
      destroyed += thing.destroyBegan.length;
      faults.push(
        ...destructionFaults(scenario, thing),
        ...livenessFaults(thing),
        ...closingFaults(thing),
        ...orderFaults(scenario, thing, parent),
      );
    }
    expect(faults).toEqual([]);
  });
  await fc.assert(property, runs(count));
  // Graphs that never started would pass as well.
  expect(destroyed).toBeGreaterThan(runs(count).numRuns / 2);
}

describe('a random graph is destroyed once, dependents first, and leaves nothing behind', () => {
  test.for([
    ['under concurrent requests and closes', scenarios({ troubled: false }), 150],
    ['when callbacks fail or close the context', scenarios({}), 300],
    ['when beans in cycles fail under concurrent requests', knots, 300],
    ['when three contexts run one plan at once', scenarios({ contexts: 3 }), 60],
    ['when two contexts share a parent', scenarios({ contexts: 2, parent: true }), 100],
  ] as const)('%s', { timeout: TIMEOUT }, ([, graphs, count]) => holdsFor(graphs, count));
});
