// Reads the advice that an aspect declares, through decorators or `aspect()`.
import { BeanError, decoratorsOf, marker } from '../../index.js';
import type { BeanDefinition, Class, Decorator } from '../../index.js';
import type { Matcher } from './pointcut.js';

/** The kinds of advice, outermost first. */
export const KINDS = ['around', 'before', 'after', 'afterReturning', 'afterThrowing'] as const;

/** When advice runs. */
export type Kind = (typeof KINDS)[number];

/** One advice method of an aspect, with its compiled pointcut. */
export interface Advice {
  readonly kind: Kind;
  readonly member: string | symbol;
  readonly matches: Matcher;
}

/** Says that a class is an aspect. */
export const IsAspect: () => Decorator = marker('Aspect', {
  id: 'beanbed.aop.aspect',
  inherited: true,
  on: ['class'],
});

/** The marker behind the decorator for a kind of advice. */
export function markerFor(kind: Kind): (matches: Matcher) => Decorator {
  const name = kind.charAt(0).toUpperCase() + kind.slice(1);
  return marker(name, { id: `beanbed.aop.${kind}`, on: ['method'] });
}

/** The property that holds the pointcut, on the token that `aspect()` adds to the bean's keys. */
export const POINTCUT = '~pointcut';

const MARKERS = KINDS.map((kind) => ({ kind, marker: markerFor(kind) }));

/** The advice of a bean, outermost first, or `undefined` if it is not an aspect. */
export function adviceOf({ name, type, keys }: BeanDefinition): Advice[] | undefined {
  const declared = keys.find((key) => POINTCUT in key) as { [POINTCUT]: Matcher } | undefined;
  if (declared) return KINDS.map((kind) => ({ kind, member: kind, matches: declared[POINTCUT] }));
  // Search the keys too: a test's replacement has another type, but keeps the keys of the aspect it replaces.
  const aspect = [type, ...keys].find(
    (key): key is Class =>
      typeof key === 'function' && decoratorsOf(key).some((use) => use.is(IsAspect)),
  );
  if (!aspect) return undefined;
  const uses = decoratorsOf(aspect);
  return MARKERS.flatMap(({ kind, marker }) => {
    const own = uses.filter((use) => use.is(marker));
    const members = [...new Set(own.map(({ member }) => member!))];
    // Advice that runs on the way out has to be nested backwards to run in declaration order.
    if (kind.startsWith('after')) members.reverse();
    return members.map((member): Advice => {
      if (!(member in aspect.prototype)) throw unreachable(name, own[0]!.name, member);
      const tests = own
        .filter((use) => use.member === member)
        .map(({ args }) => args[0] as Matcher);
      return { kind, member, matches: (bean, method) => tests.some((test) => test(bean, method)) };
    });
  });
}

function unreachable(aspect: string, decorator: string, member: string | symbol): BeanError {
  return new BeanError(
    'INVALID_DEFINITION',
    `@${decorator} is on ${String(member)}() of the aspect ${aspect}, which is static or #private. Make it an ordinary method.`,
  );
}
