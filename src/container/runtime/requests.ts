import type { Routine } from '../../support/routine.js';
import { NONE } from '../../support/values.js';
import { beanRow, pathRows, subjectOf } from '../wiring/explain.js';
import type { Edge, Step } from '../wiring/graph.js';
import type { Resolving } from './job.js';
import type { UnusedOverrides } from './lookalikes.js';
import type { Phase } from './phase.js';
import type { Reporter } from './reporter.js';
import type { Scopes } from './scopes.js';
import { ABSENT, type Store } from './store.js';
import type { Task, Tasks } from './tasks.js';

interface Parts {
  readonly phase: Phase;
  readonly store: Store;
  readonly tasks: Tasks;
  readonly scopes: Scopes;
  readonly reporter: Reporter;
  readonly resolver: Resolving;
  readonly unusedOverrides: UnusedOverrides;
}

/**
 * Handles requests for beans outside normal injection: `getBean`, lazy proxies, providers and lookup methods. `holder`
 * is the step of the bean that owns the lazy proxy or provider.
 */
export class Requests {
  constructor(private readonly parts: Parts) {}

  /** The singleton that an edge resolves to, if it is already built, or else `ABSENT`. */
  existing({ singleton, targets }: Edge): unknown {
    this.parts.unusedOverrides.noteFetch(targets);
    return singleton ? this.parts.store.get(singleton) : ABSENT;
  }

  now(edge: Edge, args: readonly unknown[] = NONE, holder?: Step): unknown {
    const bean = args.length === 0 ? this.existing(edge) : ABSENT;
    return bean === ABSENT ? this.resultNow(this.begin(edge, args, true, holder), edge) : bean;
  }

  async later(edge: Edge, args: readonly unknown[] = NONE, holder?: Step): Promise<unknown> {
    return this.begin(edge, args, false, holder).promise();
  }

  /** Starts a task for a request. */
  begin(edge: Edge, args: readonly unknown[], synchronous: boolean, holder?: Step): Task {
    const { phase, resolver, tasks } = this.parts;
    phase.requireOpen(`get ${subjectOf(edge)}`);
    this.parts.unusedOverrides.noteFetch(edge.targets);
    const [target] = edge.targets;
    const { kind } = edge.need.place;
    let passed = args;
    if (args.length > 0 && target?.singleton) {
      const overridden = target.replacedBy !== undefined || target.interceptedBy.length > 0;
      if (!overridden && (!edge.from || kind !== 'request')) throw this.argumentsError(edge);
      if (target.replacedBy) passed = NONE;
    }
    resolver.check(edge, passed.length);
    const work = (task: Task): Routine<unknown> => {
      task.synchronous = synchronous;
      // A bean may keep what it looks up during its creation, so that counts as a dependency.
      const keeps = kind === 'request' || (kind === 'lookup' && task.step?.node === edge.from);
      return resolver.satisfy(
        task,
        edge,
        task.step,
        passed,
        edge.from && keeps ? task.step : holder,
      );
    };
    return tasks.start(work, this.callerOf(edge) ?? null);
  }

  /** The result of a synchronous request. Throws if the task is still running; the task continues for later callers. */
  resultNow(task: Task, edge: Edge): unknown {
    if (task.state !== 'running') return task.result();
    task.synchronous = false;
    const slow = (task.waitingFor ?? task).step?.node;
    const { kind, member } = edge.need.place;
    let advice = 'Use await context.getBeanAsync(…) instead.';
    if (edge.need.deferred)
      advice = 'Use getAsync() of a providerOf(…), or getBeanAsync before this point.';
    else if (kind === 'lookup') advice = `Make ${member}() async, or use getBeanAsync.`;
    else if (edge.from)
      advice = `Make ${member}() async, or take its bean as an argument instead of calling it.`;
    throw this.parts.reporter.error({
      code: 'ASYNC_BEAN',
      headline: `Creating ${subjectOf(edge)} has to be awaited, but it was requested synchronously`,
      rows: [...(slow ? [beanRow('waits for', slow)] : []), ...pathRows(edge, undefined)],
      advice,
    });
  }

  // Finds the task that made a request, which is needed to tell a cycle from two concurrent requests.
  private callerOf({ from, need, targets }: Edge): Task | undefined {
    const { tasks, scopes, store, phase } = this.parts;
    if (tasks.running.size === 0) return undefined;
    const caller = tasks.caller();
    if (caller) return caller;
    // A provider or lookup belongs to a bean, which may be the one whose callback is pending.
    const building = from && (scopes.existingStore(from) ?? store).buildOf(from)?.task;
    if (building?.step?.node === from && building) return building;
    const betweenBeanMethods = from !== undefined && need.place.kind === 'request';
    const presumed =
      phase.stage === 'starting' || betweenBeanMethods ? tasks.presumedCaller() : undefined;
    return presumed?.step?.node === targets[0] ? undefined : presumed;
  }

  private argumentsError(edge: Edge): Error {
    const target = edge.targets[0]!;
    return this.parts.reporter.error({
      code: 'INVALID_OPTION',
      headline: `${target.definition.name} is a singleton, so it cannot take arguments`,
      rows: [beanRow('declared', target), ...pathRows(edge, undefined)],
      advice: "Give it the scope 'prototype', or ask for it without arguments.",
    });
  }
}
