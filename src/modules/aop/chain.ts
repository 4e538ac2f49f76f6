// Runs a method call through its chain of advice.
import { checkValue, is } from '../../support/errors/options.js';
import { BeanError } from '../../index.js';
import { ignore, isThenable, type Callable } from '../../support/values.js';
import type { Advice } from './advice.js';
import type { AspectBean } from './aspects.js';
import type { JoinPoint, ProceedingJoinPoint } from './join-point.js';
import { isPromise } from '../../support/methods.js';
import type { Invoke } from './proxy.js';

/** One piece of advice that applies to a method. */
export interface Link {
  readonly aspect: AspectBean;
  readonly advice: Advice;
}

/** A method of one bean, with its advice. */
export interface Advised {
  readonly place: Omit<JoinPoint, 'args'>;
  /** Outermost first. */
  readonly chain: readonly Link[];
  /** Whether the method is declared `async`, and so is known to return a promise before it is called. */
  readonly isAsync: boolean;
  /** Tracks async advice that a synchronous caller cannot await, so that its failure is reported on close. */
  readonly detach: (work: PromiseLike<unknown>, label: string) => void;
}

/** One piece of advice in one call. */
interface Step extends Pick<Advised, 'isAsync' | 'detach'> {
  readonly call: JoinPoint;
  readonly label: string;
  readonly next: Invoke;
  readonly run: Callable;
  /** Whether the advice is a mock's stub. */
  readonly mocked: boolean;
}

/** Wraps a method in its chain of advice. */
export function advise({ place, chain, isAsync, detach }: Advised, real: Invoke): Invoke {
  // Advice on an async method may rely on getting a promise, whatever a stub or inner advice returns or throws.
  const promising = (invoke: Invoke): Invoke =>
    isAsync ? (args) => new Promise((resolve) => resolve(invoke(args))) : invoke;
  return chain.reduceRight((next, { aspect, advice: { kind, member } }) => {
    const label = `The advice ${aspect.name}.${String(member)}() on ${place.beanName}.${String(place.method)}()`;
    return promising((args) => {
      const instance = aspect.get();
      const method = instance && member in instance ? instance[member] : undefined;
      if (typeof method !== 'function') return next(args);
      const step: Step = {
        call: { ...place, args: Object.freeze([...args]) },
        run: (...given): unknown => Reflect.apply(method, instance, given),
        mocked: aspect.replaced && ('_isMockFunction' in method || 'isSinonProxy' in method),
        label,
        next,
        isAsync,
        detach,
      };
      if (kind === 'around') return around(step);
      return kind === 'before' ? before(step) : after(step, kind);
    });
  }, promising(real));
}

function before({ call, run, next, isAsync, label }: Step): unknown {
  const work = run(call);
  if (!isThenable(work)) return next(call.args);
  if (isAsync) return Promise.resolve(work).then(() => next(call.args));
  // The advice may be a permission check, so the method must not run before it finishes.
  throw cannotWait(work, label, 'The method was not called.');
}

function around({ call, run, next, isAsync, label, mocked }: Step): unknown {
  let proceeded = false;
  let synchronous = false;
  const proceeding: ProceedingJoinPoint = {
    ...call,
    proceed(args = call.args) {
      checkValue('The argument of proceed()', args, is.array);
      proceeded = true;
      synchronous = !isAsync;
      const result = next(args);
      synchronous = !isThenable(result);
      return result;
    },
  };
  const result = run(proceeding);
  if (mocked && !proceeded && result === undefined) return next(call.args);
  if (synchronous && isPromise(result))
    throw cannotWait(result, label, 'The method has run, and its result is lost.');
  return result;
}

function after({ call, run, next, label, detach }: Step, kind: Advice['kind']): unknown {
  const notify = (failed: boolean, outcome: unknown): unknown => {
    if (kind === 'after') return run(call);
    return failed === (kind === 'afterThrowing') ? run(call, outcome) : undefined;
  };
  const notifyNow = (failed: boolean, outcome: unknown): void => {
    const work = notify(failed, outcome);
    if (isPromise(work)) detach(work, label);
  };
  let result: unknown;
  try {
    result = next(call.args);
  } catch (error) {
    notifyNow(true, error);
    throw error;
  }
  if (!isPromise(result)) {
    notifyNow(false, result);
    return result;
  }
  return result.then(
    async (value) => {
      await notify(false, value);
      return value;
    },
    async (error: unknown) => {
      await notify(true, error);
      throw error;
    },
  );
}

function cannotWait(work: PromiseLike<unknown>, label: string, consequence: string): BeanError {
  // The caller gets the error below, so a later failure of the advice has nothing to add.
  work.then(ignore, ignore);
  return new BeanError(
    'INVALID_DEFINITION',
    `${label} returned a promise, but the method is not async and cannot wait for it. ${consequence}\n` +
      'Declare the method async, make the advice synchronous, or narrow the pointcut.',
  );
}
