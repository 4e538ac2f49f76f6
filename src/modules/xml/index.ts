import {
  checkOptions,
  checkValue,
  is,
  isRecord,
  rule,
  type Rules,
} from '../../support/errors/options.js';
import { callerFile, captureSite, formatSite, onBehalfOf } from '../../support/errors/site.js';
import { Import, type Class, type ConfigSource, type Decorator, type Key } from '../../index.js';
import { nameOf } from '../../support/classes.js';
import { listOf } from '../../support/values.js';
import type { ClassEntries } from './classes.js';
import { sourceFor } from './source.js';

/** The options of `xmlConfig` and `@ImportResource`. */
export interface XmlOptions {
  /** All the classes that the files may name: a list, or a map from the names that they use. */
  classes?: readonly Class[] | ReadonlyMap<string, unknown> | Readonly<Record<string, unknown>>;
  /** Extra classes and tokens to register beans under, by bean name. Also gives a `factory-method` bean its type. */
  types?: Readonly<Record<string, Exclude<Key, string> | readonly Exclude<Key, string>[]>>;
}

type Paths = string | URL | readonly (string | URL)[];

const RULES: Rules = {
  classes: rule(
    'an array or a map of classes',
    (value) => typeof value === 'object' && value !== null,
  ),
  types: is.record,
};
const PATHS = rule(
  'a path, a file: URL or an array of them',
  (value) =>
    listOf(value).length > 0 &&
    listOf(value).every(
      (path) => is.name.accepts(path) || (isRecord(path) && path.protocol === 'file:'),
    ),
);
const A_CLASS = rule('a class', is.function.accepts);
const A_TYPE = rule('a class or a token', (value) =>
  typeof value === 'function'
    ? value.prototype !== undefined
    : isRecord(value) && value['~beanbed'] === 'token',
);

/** The beans of Spring XML files, for `config`. Paths are relative to the calling file. */
export function xmlConfig(path: Paths, options: XmlOptions = {}): ConfigSource {
  return declareXml(xmlConfig, 'xmlConfig()', path, options);
}

/** Adds the beans of Spring XML files to any context that has this class. */
export function ImportResource(path: Paths, options: XmlOptions = {}): Decorator {
  const source = declareXml(ImportResource, '@ImportResource', path, options);
  return onBehalfOf(ImportResource, () => Import(source));
}

function declareXml(
  callee: (...args: never[]) => unknown,
  owner: string,
  path: Paths,
  options: XmlOptions,
): ConfigSource {
  checkValue(`The path of ${owner}`, path, PATHS);
  checkOptions(owner, options, RULES);
  const types = Object.entries(options.types ?? {}).map(([name, given]) => {
    const keys = (Array.isArray(given) ? given : [given]) as Exclude<Key, string>[];
    for (const key of keys) checkValue(`types.${name} of ${owner}`, key, A_TYPE);
    return [name, keys] as const;
  });
  const settings = { classes: entriesOf(owner, options.classes ?? []), types: new Map(types) };
  return sourceFor(
    [...listOf(path)],
    callerFile(callee),
    `${owner} at ${formatSite(captureSite(callee))}`,
    settings,
  );
}

function entriesOf(owner: string, classes: NonNullable<XmlOptions['classes']>): ClassEntries {
  if (Array.isArray(classes)) {
    return Array.from(classes, (type: Class, index) => {
      checkValue(`classes[${index}] of ${owner}`, type, A_CLASS);
      return [nameOf(type), type];
    });
  }
  const entries =
    Symbol.iterator in classes ? [...(classes as Map<string, unknown>)] : Object.entries(classes);
  // `classes` may be a module namespace, so exports that are not functions are skipped.
  return entries.filter(([name, value]) => {
    if (value === undefined) checkValue(`The class "${name}" of ${owner}`, value, A_CLASS);
    return typeof value === 'function';
  });
}
