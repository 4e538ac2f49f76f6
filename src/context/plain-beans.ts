import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import type { Edge, Node, Step } from '../wiring/graph.js';
import { hasOwnCallback, type Plain } from '../wiring/plain.js';
import { creationFailed } from './attempt.js';
import { ABSENT, buildingBy, type Container } from './container.js';
import { obtain } from './creation.js';
import type { Task } from './task.js';

// Spelt out for the usual lengths, which saves an array for each bean.
function construct(type: Plain['type'], ids: readonly number[], beans: readonly unknown[]): object {
  switch (ids.length) {
    case 0:
      return new type();
    case 1:
      return new type(beans[ids[0]!]);
    case 2:
      return new type(beans[ids[0]!], beans[ids[1]!]);
    case 3:
      return new type(beans[ids[0]!], beans[ids[1]!], beans[ids[2]!]);
    case 4:
      return new type(beans[ids[0]!], beans[ids[1]!], beans[ids[2]!], beans[ids[3]!]);
    default:
      return new type(...ids.map((id) => beans[id]));
  }
}

/**
 * Gets a singleton into the container. Most beans are plain and find their arguments there, and
 * those are built on the spot. For any other, this gives the routine that has to be run.
 */
export function provide(
  container: Container,
  task: Task,
  node: Node,
  edge: Edge | undefined,
  up: Step | undefined,
): Routine<unknown> | undefined {
  const { singletons, building, links, state } = container;
  const { id, plain } = node;
  if (singletons[id] !== ABSENT) return undefined;
  const step = { node, edge, up };
  if (
    !plain ||
    building[id] ||
    container.processors.length > 0 ||
    (state !== 'starting' && state !== 'running')
  ) {
    return obtain(container, task, step, NONE);
  }
  const { takes, type, prototype } = plain;
  for (let index = 0; index < takes.length; index++) {
    if (singletons[takes[index]!] === ABSENT) return obtain(container, task, step, NONE);
  }

  let instance: object;
  task.step = step;
  // The constructor may call a bean that asks for this one.
  building[id] = task.constructing ??= buildingBy(task, container);
  try {
    instance = construct(type, takes, singletons);
  } catch (error) {
    throw creationFailed(container, step, 'its constructor', error);
  } finally {
    building[id] = undefined;
  }
  links.push(plain.links);
  if (Object.getPrototypeOf(instance) !== prototype || hasOwnCallback(instance)) {
    return obtain(container, task, step, NONE, { instance, members: node.members });
  }
  singletons[id] = instance;
  container.finished.push(node);
  return undefined;
}
