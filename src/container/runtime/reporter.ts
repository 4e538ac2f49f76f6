import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { errorFrom, type Problem } from '../../support/errors/problem.js';
import { warnOnce } from '../../support/warn.js';
import { wiringError } from '../wiring/check.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Node, Step } from '../wiring/graph.js';
import type { PlaceholderResolver } from './job.js';

const explained = new WeakSet<object>();
const timeouts = new WeakSet<object>();

/** Whether an error is the container's own callback timeout, as opposed to one that the callback threw. */
export function isTimeout(error: unknown): error is BeanError {
  return timeouts.has(error as object);
}

/** Creates a context's errors, replacing the plan's placeholders with this context's source locations. */
export class Reporter {
  constructor(
    private readonly fill: PlaceholderResolver,
    private readonly environment: StandardEnvironment,
  ) {}

  error(problem: Problem): BeanError {
    return errorFrom(this.located(problem));
  }

  /** Warns of a likely mistake, once per process. */
  warn(problem: Problem): void {
    warnOnce(this.error(problem).message);
  }

  /** Creates an error that `creationFailed` returns as it is, without wrapping it. */
  explained(problem: Problem): BeanError {
    const error = this.error(problem);
    explained.add(error);
    return error;
  }

  /** One error for wiring problems. `outcome` says what they prevent. */
  wiringError(outcome: string, problems: readonly Problem[]): BeanError {
    const located = problems.map((problem) => this.located(problem));
    return wiringError(outcome, located, this.environment);
  }

  /** The error for user code that threw while a bean was being created. */
  creationFailed({ node, edge, up }: Step, label: string, cause: unknown): BeanError {
    if (isTimeout(cause) || explained.delete(cause as object)) return cause as BeanError;
    const passed = ['CIRCULAR_DEPENDENCY', 'CONTEXT_CLOSED'];
    if (cause instanceof BeanError && passed.includes(cause.code)) return cause;
    return this.error({
      code: 'CREATION_FAILED',
      headline: `Creating ${node.definition.name} failed in ${label}: ${messageOf(cause)}`,
      rows: [beanRow('declared', node), ...pathRows(edge, up)],
      cause,
    });
  }

  timeout(node: Node, label: string, limit: number): BeanError {
    const error = this.error({
      code: 'CALLBACK_TIMEOUT',
      headline: `${node.definition.name} did not finish ${label} within ${limit} ms`,
      rows: [beanRow('declared', node)],
      advice: 'See what it is waiting for (a timer on a fake clock?), or raise callbackTimeout.',
    });
    timeouts.add(error);
    return error;
  }

  private located(problem: Problem): Problem {
    const rows = problem.rows?.map((row) => ({ ...row, site: this.fill(row.site) }));
    return { ...problem, rows };
  }
}
