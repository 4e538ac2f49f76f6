import { BeanError, messageOf } from '../errors/bean-error.js';
import type { Routine } from '../support/routine.js';
import { isThenable } from '../support/values.js';
import { beanRow, pathRows } from '../wiring/explain.js';
import type { Step } from '../wiring/graph.js';
import type { Container } from './container.js';
import { isTimeout, withinLimit } from './time-limit.js';

const explained = new WeakSet<object>();

/** Marks an error of the container's own, which `attempt` passes on as it is. */
export function asExplained(error: BeanError): BeanError {
  explained.add(error);
  return error;
}

/** Runs users' code for a bean, awaits it if it is async, and says in a failure which code it was. */
export function* attempt(
  container: Container,
  step: Step,
  label: string,
  callback: () => unknown,
  late?: (result: unknown) => void,
): Routine<unknown> {
  try {
    const result = callback();
    return isThenable(result)
      ? yield withinLimit(container, result, step.node, label, late)
      : result;
  } catch (error) {
    throw creationFailed(container, step, label, error);
  }
}

/** The error for users' code that threw while the bean of a step was made. */
export function creationFailed(
  container: Container,
  { node, edge, up }: Step,
  label: string,
  cause: unknown,
): BeanError {
  if (isTimeout(cause)) return cause;
  if (explained.delete(cause as object)) return cause as BeanError;
  if (cause instanceof BeanError && ['CIRCULAR_DEPENDENCY', 'CONTEXT_CLOSED'].includes(cause.code))
    return cause;
  return container.error({
    code: 'CREATION_FAILED',
    headline: `Creating ${node.definition.name} failed in ${label}: ${messageOf(cause)}`,
    rows: [beanRow('declared', node), ...pathRows(edge, up)],
    cause,
  });
}
