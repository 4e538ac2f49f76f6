import { A_PREFIX, A_SCHEMA, type Binding, type StandardSchema } from '../definition/binding.js';
import { A_PATH, type PropertyFiles } from '../definition/property-files.js';
import { checkOptions, checkValue, is } from '../../support/errors/options.js';
import { callerFile, captureSite } from '../../support/errors/site.js';
import { listOf } from '../../support/values.js';
import { decorator, requireParentheses, type Decorator } from './apply.js';

/** The options of `@PropertySource`. */
export interface PropertySourceOptions {
  /** Whether the files may be absent. */
  optional?: boolean;
  /** Spring's name for `optional`. */
  ignoreResourceNotFound?: boolean;
}

/** Reads `.properties`, YAML, JSON or `.env` files, relative to this file. Later ones win. It may be repeated. */
export function PropertySource(
  path: string | URL | readonly (string | URL)[],
  options: PropertySourceOptions = {},
): Decorator {
  requireParentheses('PropertySource', [path], false);
  const paths = [...listOf(path)];
  for (const entry of paths.length > 0 ? paths : [path])
    checkValue('The path of @PropertySource', entry, A_PATH);
  checkOptions('@PropertySource', options, {
    optional: is.boolean,
    ignoreResourceNotFound: is.boolean,
  });
  const files: PropertyFiles = {
    paths,
    optional: options.optional ?? options.ignoreResourceNotFound,
    declaredIn: callerFile(PropertySource),
    site: captureSite(PropertySource),
  };
  return decorator(PropertySource, 'PropertySource', ['class'], [files]);
}

/** Sets the fields of a bean from the properties under a prefix. `schema` validates them. */
export function ConfigurationProperties(
  prefix: string,
  options: { schema?: StandardSchema } = {},
): Decorator {
  requireParentheses('ConfigurationProperties', [prefix], false);
  checkValue('The prefix of @ConfigurationProperties', prefix, A_PREFIX);
  checkOptions('@ConfigurationProperties', options, { schema: A_SCHEMA });
  const binding: Binding = { prefix, schema: options.schema };
  return decorator(
    ConfigurationProperties,
    'ConfigurationProperties',
    ['class', 'method'],
    [binding],
  );
}
