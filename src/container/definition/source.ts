import type { Environment } from './environment.js';
import { checkValue, is } from '../../support/errors/options.js';
import { captureSite, type Site } from '../../support/errors/site.js';
import type { Awaitable } from '../../support/values.js';
import type { ConfigEntry, ConfigSource } from './bean.js';

/** The internal shape of the result of `configSource()`. */
export interface Source extends ConfigSource {
  readonly load: (given: { environment: Environment }) => Awaitable<readonly ConfigEntry[]>;
  readonly site: Site;
}

/** An entry for `config` whose beans are worked out at each start, from a file for example.
 * While `load` returns the same objects, contexts share one plan. */
export function configSource(load: Source['load']): ConfigSource {
  checkValue('The argument of configSource()', load, is.function);
  const source: Source = { '~beanbed': 'source', load, site: captureSite(configSource) };
  return source;
}
