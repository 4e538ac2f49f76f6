import { checkOptions, is } from '../../support/errors/options.js';
import { onBehalfOf } from '../../support/errors/site.js';
import { BeanError, Import, Scope, type Decorator } from '../../index.js';
import { isObject } from '../../support/values.js';
import { WebScopes } from './web-scopes.js';

function scoped(
  callee: () => Decorator,
  name: string,
  scope: string,
  options: { proxy?: boolean },
): Decorator {
  if (typeof options === 'function' || (isObject(options) && Object.hasOwn(options, 'constructor')))
    throw new BeanError('INVALID_DEFINITION', `@${name} needs parentheses. Write @${name}().`);
  checkOptions(`@${name}`, options, { proxy: is.boolean });
  const proxy = options.proxy ?? scope !== 'application';
  const setScope = onBehalfOf(callee, () => Scope(scope, { proxy }));
  const addScopes = onBehalfOf(callee, () => Import(WebScopes));
  return (target, context, detail) => {
    setScope(target, context, detail);
    const onClass = isObject(context) ? context.kind === 'class' : context === undefined;
    if (onClass) addScopes(target, context, detail);
  };
}

/** Gives a bean one instance per request, injected as a scoped proxy unless `proxy` is `false`. */
export function RequestScope(options: { proxy?: boolean } = {}): Decorator {
  return scoped(RequestScope, 'RequestScope', 'request', options);
}

/** Gives a bean one instance per session, injected as a scoped proxy unless `proxy` is `false`. */
export function SessionScope(options: { proxy?: boolean } = {}): Decorator {
  return scoped(SessionScope, 'SessionScope', 'session', options);
}

/** Gives a bean one instance for the life of the context, created on first use. */
export function ApplicationScope(options: { proxy?: boolean } = {}): Decorator {
  return scoped(ApplicationScope, 'ApplicationScope', 'application', options);
}
