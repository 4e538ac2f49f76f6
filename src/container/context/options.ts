import type { ConfigEntry } from '../definition/bean.js';
import { isClass, type Class } from '../definition/key.js';
import { checkFilter, type ScanFilter } from '../definition/scan.js';
import { A_PATH } from '../definition/property-files.js';
import type { EnvironmentOptions } from '../environment/standard-environment.js';
import { is, rule, type Rules } from '../../support/errors/options.js';
import { isThenable } from '../../support/values.js';
import type { ApplicationContext } from './application-context.js';
import type { PropertiesOption } from './properties.js';
import { runtimeOf, type Settings } from './standard-context.js';

/** The options of `createContext`. */
export interface ContextOptions extends EnvironmentOptions, Settings {
  /** The classes and `bean()` declarations to start from. */
  config?: readonly ConfigEntry[];
  /** Values for placeholders, or a function that gives them. They win over environment variables and files. */
  properties?: PropertiesOption;
  /** Classes that no scan picks up, or filters for them. */
  excludeFromScan?: readonly (Class | ScanFilter)[];
  /** A context whose beans, profiles and properties this one inherits. Closing this one leaves the parent open. */
  parent?: ApplicationContext;
}

const PATHS = rule(
  'an array of paths and file: URLs',
  (value) => Array.isArray(value) && value.every(A_PATH.accepts),
);

/** The validation rules for `ContextOptions`. */
export const CONTEXT_RULES: Rules = {
  config: is.array,
  profiles: rule(
    'an array of names',
    (value) => Array.isArray(value) && value.every(is.string.accepts),
  ),
  properties: rule(
    'an object, or a function that gives one',
    (value) => is.function.accepts(value) || (is.record.accepts(value) && !isThenable(value)),
  ),
  propertyFiles: PATHS,
  resourceRoots: PATHS,
  env: is.record,
  parent: rule(
    'a context (did you forget to await it?)',
    (value) => runtimeOf(value) !== undefined,
  ),
  excludeFromScan: rule('an array of classes and filters', (value) => {
    if (!Array.isArray(value)) return false;
    value.forEach(
      (entry, index) => isClass(entry) || checkFilter(`excludeFromScan[${index}]`, entry),
    );
    return true;
  }),
  lazy: is.boolean,
  destroyPrototypes: is.boolean,
  callbackTimeout: rule(
    'a positive number of milliseconds',
    (value) => typeof value === 'number' && value > 0,
  ),
  eventExecutor: is.function,
  eventErrorHandler: is.function,
};
