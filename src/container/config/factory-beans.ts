import { NO_MEMBERS, type Definition } from '../definition/definition.js';
import { keyWithRole, type FactoryBean } from '../definition/extensions.js';
import { isClass, isTypeKey, keysOf, lineageOf, type TypeKey } from '../definition/key.js';
import { errorFrom } from '../../support/errors/problem.js';
import { kindOf } from '../../support/errors/options.js';

/** Splits a `FactoryBean` definition into the factory (`&name`) and its product. Others are returned as is. */
export function withProduct(definition: Definition): Definition[] {
  const type = keyWithRole(definition, 'factory');
  if (!type) return [definition];
  const { objectType, singleton } = type as unknown as typeof FactoryBean;
  if (objectType !== undefined && !isTypeKey(objectType)) {
    throw errorFrom({
      code: 'INVALID_DEFINITION',
      headline: `${type.name}.objectType must be a class or a token, but is ${kindOf(objectType)}`,
      rows: [{ label: 'declared', text: definition.name, site: definition.site }],
    });
  }
  const own: readonly TypeKey[] = lineageOf(type);
  const owner = `&${definition.name}`;
  const provided = definition.keys.filter((key) => !own.includes(key));
  const product: Definition = {
    ...definition,
    type: isClass(objectType) ? objectType : undefined,
    keys: [...new Set([...keysOf(objectType), ...provided])],
    erased: objectType || provided.length > 0 ? undefined : `${type.name} has no static objectType`,
    recipe: { kind: 'method', class: type, member: { key: 'getObject' }, owner, unmanaged: true },
    args: [],
    arity: 0,
    members: NO_MEMBERS,
    scope: singleton ? definition.scope : 'prototype',
    dependsOn: [],
    binding: undefined,
    initMethod: undefined,
    destroyMethod: undefined,
  };
  // Lazy, so that the factory of a product that a test replaces is never constructed.
  const lazy = definition.lazy || singleton;
  return [{ ...definition, name: owner, aliases: [], keys: own, lazy, proxy: false }, product];
}
