import { bind } from '../environment/binding/bind.js';
import { flatten, mergeProperties, type Properties } from '../environment/properties.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { checkValue, is } from '../../support/errors/options.js';
import type { Problem } from '../../support/errors/problem.js';
import type { Routine } from '../../support/routine.js';
import { race } from '../../support/timers.js';
import { isThenable } from '../../support/values.js';
import { beanRow } from '../wiring/explain.js';
import { isBound } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import type { ApplicationContext } from './application-context.js';

/** Gives properties that are known only at run time, such as the port of a server in `parent`. */
export type PropertiesFunction = (given: {
  parent: ApplicationContext | undefined;
}) => Properties | PromiseLike<Properties>;

/** The type of the `properties` option. */
export type PropertiesOption = Properties | PropertiesFunction;

const FIXED = Symbol.for('beanbed.fixed-properties');

/** The static part of a `properties` option: the values known without calling a function. */
export function fixedProperties(option: PropertiesOption | undefined): Properties | undefined {
  return typeof option === 'function' ? (option as { [FIXED]?: Properties })[FIXED] : option;
}

/** Merges two `properties` options; `extra` wins. Functions are called in turn when a context starts. */
export function combineProperties(
  base: PropertiesOption,
  extra: PropertiesOption,
): PropertiesOption {
  const fixed = mergeProperties(fixedProperties(base) ?? {}, fixedProperties(extra) ?? {});
  if (typeof base !== 'function' && typeof extra !== 'function') return fixed;
  const combined: PropertiesFunction = async (given) => {
    const resolve = async (option: PropertiesOption): Promise<Properties> =>
      checked(typeof option === 'function' ? await option(given) : option);
    return mergeProperties(await resolve(base), await resolve(extra));
  };
  return Object.assign(combined, { [FIXED]: fixed });
}

function checked(result: unknown): Properties {
  checkValue('Its result', result ?? null, is.record);
  flatten(result as Properties);
  return result as Properties;
}

/** Calls a `properties` function, and waits for it at most `limit` milliseconds. */
export function* callProperties(
  option: PropertiesFunction,
  parent: ApplicationContext | undefined,
  limit: number | undefined,
): Routine<Properties> {
  try {
    const result = option({ parent });
    if (!isThenable(result)) return checked(result);
    const late = (): Error => new Error(`it did not finish within ${limit} ms (callbackTimeout)`);
    return checked(yield limit === undefined ? Promise.resolve(result) : race(result, limit, late));
  } catch (cause) {
    const message = `The "properties" function failed: ${messageOf(cause)}`;
    throw new BeanError('INVALID_PROPERTY', message, { cause });
  }
}

/** Validates configuration properties against their schemas and returns the problems. It builds no bean. */
export function* bindingProblems(plan: Plan, environment: StandardEnvironment): Routine<Problem[]> {
  const problems: Problem[] = [];
  for (const node of plan.nodes) {
    if (!isBound(node) || !node.definition.binding!.schema) continue;
    const faults = (yield bind(node.definition.binding!, environment)) as BeanError[];
    for (const { code, message } of faults)
      problems.push({ code, headline: message, rows: [beanRow('bound to', node)] });
  }
  return problems;
}
