import { globalSingleton } from '../../support/symbols.js';
import { checkValue, invalidOption, is } from '../../support/errors/options.js';
import {
  ApplicationContext,
  bean,
  BeanError,
  ContextClosedEvent,
  ContextStartedEvent,
  Import,
  stereotype,
  token,
} from '../../index.js';
import type {
  BeanDeclaration,
  BeanOptions,
  ComponentOptions,
  ConfigEntry,
  Decorator,
  Dependency,
  Key,
} from '../../index.js';
import { listOf } from '../../support/values.js';
import { IsAspect, markerFor, POINTCUT, type Kind } from './advice.js';
import { compile, type Pointcut } from './pointcut.js';
import { AspectProcessor } from './processor.js';

// The ESM and CommonJS builds share this declaration, or a context with an aspect from each would get two processors.
const processor: BeanDeclaration = globalSingleton('aop.processor', () =>
  bean(AspectProcessor, {
    name: 'beanbed.aspects',
    inject: [ApplicationContext],
    listeners: {
      prepareWaiting: [ContextStartedEvent, { immediate: true }],
      settle: [ContextClosedEvent, { immediate: true }],
    },
  }),
);

/** The `config` entry that enables aspects. `@Aspect` classes and `aspect()` add it automatically. */
export function enableAspects(): ConfigEntry {
  return processor;
}

/** A `@Component` whose advice methods run around the calls of other beans. */
export const Aspect: (options?: string | ComponentOptions) => Decorator = stereotype(
  'Aspect',
  IsAspect(),
  Import(processor),
);

/**
 * Declares an aspect like `bean()`. Its advice is its methods `around`, `before`, `after`, `afterReturning` and
 * `afterThrowing`.
 */
export function aspect<T, const D extends readonly Dependency[] = []>(
  key: Key<T>,
  pointcut: Pointcut,
  options: BeanOptions<NoInfer<T>, D> = {},
): ConfigEntry {
  const carrier = { ...token('aspect'), [POINTCUT]: compile('aspect()', pointcut) };
  checkValue('The options of aspect()', options, is.record);
  return [bean(key, { ...options, provides: [...listOf(options.provides), carrier] }), processor];
}

function advice(kind: Kind, name: string, args: readonly unknown[]): Decorator {
  const [pointcut, second] = args;
  const { constructor } = Object(pointcut) as object;
  if (constructor?.prototype === pointcut || 'addInitializer' in Object(second))
    throw new BeanError('INVALID_DEFINITION', `@${name} needs a pointcut. Write @${name}(…).`);
  if (args.length > 1)
    throw invalidOption(`@${name} takes one pointcut. To match any of several, pass an array.`);
  return markerFor(kind)(compile(`@${name}`, pointcut));
}

/** Advice that runs before the matched method, and receives `(call)`. If it throws, the method does not run. */
export function Before(...args: [pointcut: Pointcut]): Decorator {
  return advice('before', 'Before', args);
}

/** Advice that runs after the matched method, whether it succeeds or fails, and receives `(call)`. */
export function After(...args: [pointcut: Pointcut]): Decorator {
  return advice('after', 'After', args);
}

/** Advice that runs after the matched method returns or its promise is fulfilled, and receives `(call, result)`. */
export function AfterReturning(...args: [pointcut: Pointcut]): Decorator {
  return advice('afterReturning', 'AfterReturning', args);
}

/** Advice that runs after the matched method throws or its promise is rejected, and receives `(call, error)`. */
export function AfterThrowing(...args: [pointcut: Pointcut]): Decorator {
  return advice('afterThrowing', 'AfterThrowing', args);
}

/** Advice that runs in place of the matched method. It receives `(call)`, and runs the method with `call.proceed()`. */
export function Around(...args: [pointcut: Pointcut]): Decorator {
  return advice('around', 'Around', args);
}
