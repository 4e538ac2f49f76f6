import type { Provider } from '../definition/dependency.js';
import { isClass, labelOf, type Class } from '../definition/key.js';
import type { Routine } from '../support/routine.js';
import { NONE } from '../support/values.js';
import { Check } from '../wiring/check.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Edge, Step } from '../wiring/graph.js';
import { singletonOf } from '../wiring/plain.js';
import { ABSENT, type Container } from './container.js';
import { satisfy } from './injection.js';
import { lazyProxy, memoized } from './lazy-proxy.js';
import { existingStore } from './scoping.js';
import type { Task } from './task.js';

/** A request for what an edge leads to, from outside the creation of a bean. */
export interface Request {
  readonly edge: Edge;
  readonly args: readonly unknown[];
  /** The step of the bean that holds the lazy proxy or provider. */
  readonly holder?: Step | undefined;
}

/** Throws the wiring faults on the way through an edge, before anything is built for it. */
export function checkEdge(container: Container, edge: Edge, supplied: number, step?: Step): void {
  const { plan, environment } = container;
  const { checked } = container.notes;
  if (checked.get(edge) === supplied) return;
  const check = new Check(plan, (node) => container.has(node));
  const problems = check.edge(edge, supplied, step).problems(environment);
  if (problems.length > 0) throw container.wiringError(`Cannot get ${subjectOf(edge)}`, problems);
  // Whether a prototype may keep a scoped bean depends on who keeps the prototype.
  if (
    !step ||
    edge.from?.definition.scope !== 'prototype' ||
    !edge.targets.some((node) => node.scope)
  )
    checked.set(edge, supplied);
}

function subjectOf({ need }: Edge): string {
  return need.key === undefined ? 'a bean' : labelOf(need.key);
}

// Knowing the caller is what tells a cycle from two requests that merely overlap.
function callerOf(container: Container, edge: Edge): Task | undefined {
  const { tasks, state } = container;
  if (tasks.current || tasks.running.size === 0) return tasks.current;
  const holder =
    edge.from && (existingStore(container, edge.from) ?? container).building[edge.from.id]?.task;
  if (holder) return holder;
  const betweenBeanMethods = edge.from !== undefined && edge.need.place.kind === 'request';
  const presumed = state === 'starting' || betweenBeanMethods ? tasks.presumedCaller() : undefined;
  return presumed?.step?.node === edge.targets[0] ? undefined : presumed;
}

/** Starts a task for a request. */
export function begin(
  container: Container,
  { edge, args, holder }: Request,
  hurried: boolean,
): Task {
  container.requireOpen(`get ${subjectOf(edge)}`);
  const [target] = edge.targets;
  let passed = args;
  if (args.length > 0 && target?.singleton) {
    const overridden = target.replacedBy !== undefined || target.interceptedBy.length > 0;
    if (!edge.from || edge.need.place.kind !== 'request') {
      if (!overridden) throw argumentsError(container, edge);
    }
    if (target.replacedBy) passed = NONE;
  }
  checkEdge(container, edge, passed.length);
  const work = (task: Task): Routine<unknown> => {
    task.hurried = hurried;
    const { kind } = edge.need.place;
    // What a bean looks up while it is being built, it may well keep.
    const keeps = kind === 'request' || (kind === 'lookup' && task.step?.node === edge.from);
    const user = edge.from && keeps ? task.step : holder;
    return satisfy(container, task, edge, task.step, passed, user);
  };
  return container.tasks.start(work, callerOf(container, edge));
}

function argumentsError(container: Container, edge: Edge): Error {
  const target = edge.targets[0]!;
  return container.error({
    code: 'INVALID_OPTION',
    headline: `${target.definition.name} is a singleton, so it cannot take arguments`,
    rows: [beanRow('declared', target), ...pathRows(edge, undefined)],
    advice: "Give it the scope 'prototype', or ask for it without arguments.",
  });
}

/** The result of a task that has to be there at once. If it is not, the task goes on for later callers. */
export function resultNow(container: Container, task: Task, edge: Edge): unknown {
  if (task.state !== 'running') return task.result();
  task.hurried = false;
  const slow = (task.waitingFor ?? task).step?.node;
  const { kind, member } = edge.need.place;
  let advice = 'Use await context.getBeanAsync(…) instead.';
  if (edge.need.deferred)
    advice = 'Use getAsync() of a providerOf(…), or getBeanAsync before this point.';
  else if (kind === 'lookup') advice = `Make ${member}() async, or use getBeanAsync.`;
  else if (edge.from)
    advice = `Make ${member}() async, or take its bean as an argument instead of calling it.`;
  throw container.error({
    code: 'ASYNC_BEAN',
    headline: `Creating ${subjectOf(edge)} has to be awaited`,
    rows: [...(slow ? [beanRow('waits for', slow)] : []), ...pathRows(edge, undefined)],
    advice,
  });
}

/** The singleton that a request is for, if it is there already, or else `ABSENT`. */
export function existing(container: Container, { edge, args }: Request): unknown {
  const node = args.length === 0 ? singletonOf(edge) : undefined;
  return node ? container.singletons[node.id] : ABSENT;
}

/** What an edge leads to, at once. */
export function fetchNow(container: Container, request: Request): unknown {
  const bean = existing(container, request);
  return bean === ABSENT
    ? resultNow(container, begin(container, request, true), request.edge)
    : bean;
}

/** What an edge leads to, once it is built. */
export async function fetchAsync(container: Container, request: Request): Promise<unknown> {
  return begin(container, request, false).promise();
}

/** The lazy proxy or provider that stands for an edge. */
export function deferredValue(container: Container, edge: Edge, holder: Step | undefined): unknown {
  const { need, targets } = edge;
  const get = (...args: unknown[]): unknown => fetchNow(container, { edge, args, holder });
  if (need.deferred === 'provider') {
    const getAsync = (...args: unknown[]): Promise<unknown> =>
      fetchAsync(container, { edge, args, holder });
    return { get, getAsync } satisfies Provider<unknown>;
  }
  if (need.kind === 'one' && need.optional && targets.length === 0 && !edge.fault) return undefined;
  const collection = need.kind === 'all' ? Array : need.kind === 'map' ? Map : undefined;
  const type = targets[0]?.definition.type ?? (isClass(need.key) ? need.key : undefined);
  return lazyProxy(
    (collection as Class | undefined) ?? type,
    targets.some((node) => node.scope) ? get : memoized(get),
  );
}
