// The types and validation rules for binding properties to a bean's fields, as `@ConfigurationProperties` does.
import {
  checkOptions,
  checkValue,
  is,
  isRecord,
  rule,
  type Rule,
} from '../../support/errors/options.js';
import { isObject } from '../../support/values.js';

/** One validation error reported by a schema. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** The result of validating with a schema: the output value, or the issues. */
export interface SchemaResult {
  readonly value?: unknown;
  readonly issues?: readonly SchemaIssue[] | undefined;
}

/** A schema of any library that follows Standard Schema, such as Zod, Valibot or ArkType. */
export interface StandardSchema {
  readonly '~standard': {
    readonly validate: (value: unknown) => SchemaResult | Promise<SchemaResult>;
  };
}

/** Selects the configuration properties that are bound to a bean's fields. */
export interface Binding {
  /** The prefix of the property keys, such as `shop.delivery`. */
  readonly prefix: string;
  /** Validates the values. The fields are set from its output. */
  readonly schema?: StandardSchema | undefined;
}

/** The rule for a prefix. */
export const A_PREFIX: Rule = rule(
  'the start of a key, such as "shop.delivery"',
  (value) =>
    typeof value === 'string' && /^[\p{L}\d][^\s${}]*$/u.test(value) && !value.endsWith('.'),
);

/** The rule for a schema. */
export const A_SCHEMA: Rule = rule(
  'a Standard Schema',
  (value) =>
    isObject(value) &&
    isObject(value['~standard']) &&
    is.function.accepts(value['~standard'].validate),
);

/** The rule for the `configurationProperties` option. */
export const A_BINDING: Rule = rule('a prefix such as "shop", or { prefix, schema }', (value) => {
  if (!isRecord(value)) return A_PREFIX.accepts(value);
  checkOptions('configurationProperties', value, { prefix: A_PREFIX, schema: A_SCHEMA });
  checkValue('The option "prefix" of configurationProperties', value.prefix, A_PREFIX);
  return true;
});
