import {
  A_DEPENDENCY,
  A_KEY_REFERENCE,
  propertyFor,
  type Dependency,
  type KeyReference,
  type PropertyType,
} from '../definition/dependency.js';
import { checkValue, is } from '../../support/errors/options.js';
import { decorator, requireParentheses, type Decorator, type Target } from './apply.js';

const INJECTABLE: readonly Target[] = ['field', 'method', 'parameter'];

/** Injects a field, a parameter, or the parameters of a method, by default by declared type. */
export function Autowired(...dependencies: Dependency[]): Decorator {
  requireParentheses('Autowired', dependencies);
  for (const dependency of dependencies) {
    // An undefined dependency comes from an import cycle. Wiring reports it later, with its injection point.
    if (dependency !== undefined)
      checkValue('The argument of @Autowired', dependency, A_DEPENDENCY);
  }
  return decorator(Autowired, 'Autowired', INJECTABLE, dependencies);
}

/** Injects the bean of this name. With none: the bean named like the field, or else by type. */
export function Resource(name?: string): Decorator {
  requireParentheses('Resource', [name], false);
  if (name !== undefined) checkValue('The argument of @Resource', name, is.name);
  return decorator(Resource, 'Resource', INJECTABLE, [name]);
}

/** Injects text with its `${key:default}` and `#{bean.property}` filled in, as the declared or given type. */
export function Value(text: string, type?: PropertyType): Decorator {
  requireParentheses('Value', [text], false);
  return decorator(Value, 'Value', INJECTABLE, [propertyFor(Value, text, type)]);
}

/** Replaces a method with one that fetches a bean on each call, by default by return type. */
export function Lookup(...key: [key?: KeyReference]): Decorator {
  requireParentheses('Lookup', key);
  if (key[0] !== undefined) checkValue('The argument of @Lookup', key[0], A_KEY_REFERENCE);
  return decorator(Lookup, 'Lookup', ['method'], key);
}

/** Runs a method once the bean is injected. It may be async. */
export function PostConstruct(...bare: []): Decorator {
  return decorator(PostConstruct, 'PostConstruct', ['method'], bare);
}

/** Runs a method when the bean is destroyed. It may be async. */
export function PreDestroy(...bare: []): Decorator {
  return decorator(PreDestroy, 'PreDestroy', ['method'], bare);
}
