import type { Dependency } from '../../container/definition/dependency.js';
import type { Key } from '../../container/definition/key.js';
import { captureSite } from '../../support/errors/site.js';
import { boxThenable, located, type Fixture, type ReplaceOptions } from '../fixture.js';
import { checkReplacement } from '../session/fixture-registry.js';

/** Puts another class, factory or value in the place of a bean. The test receives that bean. */
export function replaceBean<T, S extends T, const D extends readonly (Dependency | symbol)[] = []>(
  key: Key<T> | symbol,
  options: ReplaceOptions<S, D> & ({ class: unknown } | { factory: unknown } | { value: unknown }),
): Fixture<T & S> {
  checkReplacement('replaceBean', key as Key, options as unknown as ReplaceOptions);
  return located(captureSite(replaceBean), (setup) => {
    const { get } = setup.replace(key as Key<T & S>, options as never);
    return (context) => boxThenable(get(context)) as T & S;
  });
}
