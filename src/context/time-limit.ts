import type { BeanError } from '../errors/bean-error.js';
import { race } from '../support/timers.js';
import { beanRow } from '../wiring/explain.js';
import type { Node } from '../wiring/graph.js';
import type { Container } from './container.js';

const timeouts = new WeakSet<object>();

/** Waits for a callback, up to `callbackTimeout`. `late` gets a result that comes after that. */
export function withinLimit(
  container: Container,
  work: PromiseLike<unknown>,
  node: Node,
  label: string,
  late?: (result: unknown) => void,
): Promise<unknown> {
  const { callbackTimeout = Infinity } = container.settings;
  return race(
    work,
    callbackTimeout,
    () => timeoutError(container, node, label, callbackTimeout),
    late,
  );
}

/** Whether `withinLimit` made this error, as opposed to the callback. */
export function isTimeout(error: unknown): error is BeanError {
  return timeouts.has(error as object);
}

function timeoutError(container: Container, node: Node, label: string, limit: number): BeanError {
  const error = container.error({
    code: 'CALLBACK_TIMEOUT',
    headline: `${node.definition.name} did not finish ${label} within ${limit} ms`,
    rows: [beanRow('declared', node)],
    advice: 'See what it is waiting for (a timer on a fake clock?), or raise callbackTimeout.',
  });
  timeouts.add(error);
  return error;
}
