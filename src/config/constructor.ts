import type { ConfigurationOptions } from '../decorators/components.js';
import { designType, recordOf } from '../decorators/metadata.js';
import { lineageOf, type Class } from '../definition/key.js';
import { NO_METADATA } from '../definition/need.js';
import type { Site } from '../errors/site.js';
import type { Signature } from './parameters.js';

/** The options of the stereotypes that a class has itself. */
export function componentOptions(type: Class): ConfigurationOptions {
  const { marks } = recordOf(type);
  let merged: ConfigurationOptions | undefined;
  for (let index = 0; index < marks.length; index++) {
    const { id, args } = marks[index]!;
    if (id === 'Component')
      merged = merged ? { ...(args[0] as object), ...merged } : (args[0] as object);
  }
  return merged ?? {};
}

/** The parameters that constructing a class takes, which may be those of a base class. */
export function constructorSignature(
  type: Class,
  inject: Signature['inject'],
  site: Site | undefined,
): Signature {
  const owner = constructorOwner(type);
  const { marks, parameters } = recordOf(owner);
  return {
    inject: inject ?? componentOptions(owner).inject,
    types: designType('paramtypes', owner),
    length: owner.length,
    parameters,
    place: {
      kind: 'argument',
      declaringClass: owner,
      member: 'constructor',
      index: 0,
      site: inject ? site : (marks[0]?.site ?? site),
    },
  };
}

function constructorOwner(type: Class): Class {
  const lineage = lineageOf(type);
  if (lineage.length === 1) return type;
  for (const next of lineage) {
    const described =
      componentOptions(next).inject !== undefined ||
      designType('paramtypes', next) !== NO_METADATA ||
      recordOf(next).parameters.length > 0;
    if (described) return next;
    const source = Function.prototype.toString.call(next);
    // Built-in and function-style bases, such as EventEmitter, take optional settings, not beans.
    if (!source.startsWith('class')) return type;
    // Reflection cannot tell a constructor without parameters from an inherited one.
    const declares = /(?<![.\w])constructor\s*\(/.test(source) && !/super\(\.\.\./.test(source);
    if (declares || next.length > 0) return next;
  }
  return type;
}
