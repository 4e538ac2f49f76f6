// Works out a class's constructor parameters, including those that it inherits or forwards to a base class.
import { classMarks } from '../decorators/class-marks.js';
import type { ConfigurationOptions } from '../decorators/components.js';
import { designType, recordOf } from '../decorators/metadata.js';
import { nestParameters } from '../decorators/nest.js';
import { isErased, lineageOf, type Class } from '../definition/key.js';
import { NO_METADATA } from '../definition/need.js';
import type { Site } from '../../support/errors/site.js';
import { sourceOf, wrappedIn } from '../../support/classes.js';
import { constructorCode } from '../../support/constructor-code.js';
import type { Signature } from './parameters.js';

/** The merged options of a class's own stereotypes (`@Component`, `@Service`...), ignoring its base classes. */
export function componentOptions(type: Class): ConfigurationOptions {
  const marks = classMarks(type);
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
  const signature = effectiveSignature(lineageOf(type), 0) ?? ownSignature(type);
  return {
    ...signature,
    inject: inject ?? signature.inject,
    place: { ...signature.place, site: inject ? site : (signature.place.site ?? site) },
  };
}

function ownSignature(owner: Class): Signature {
  return {
    inject: componentOptions(owner).inject,
    types: designType('paramtypes', owner),
    length: owner.length,
    parameters: recordOf(owner).parameters,
    nest: nestParameters(owner),
    place: {
      kind: 'argument',
      declaringClass: owner,
      member: 'constructor',
      index: 0,
      site: classMarks(owner)[0]?.site,
    },
  };
}

function isDescribed({ inject, types, parameters }: Signature): boolean {
  return inject !== undefined || types !== NO_METADATA || parameters.length > 0;
}

function typesOf({ types }: Signature): readonly unknown[] {
  return Array.isArray(types) ? types : [];
}

/** The constructor signature of `lineage[depth]`. `undefined` if neither it nor a base class takes beans. */
function effectiveSignature(lineage: readonly Class[], depth: number): Signature | undefined {
  const type = lineage[depth];
  if (!type) return undefined;
  const own = ownSignature(type);
  if (lineage.length === 1) return own;
  const isDeclaredClass = /^class\b/.test(sourceOf(type));
  const isWrapper = wrappedIn(type) !== undefined;
  if (own.inject && !isWrapper) return own;
  const base = effectiveSignature(lineage, depth + 1);
  if (!base) {
    if (isDescribed(own)) return own;
    // Built-in and function-style bases, such as EventEmitter, take optional settings, not beans.
    return isDeclaredClass && own.length > 0 ? own : undefined;
  }
  const code = isWrapper && !isDeclaredClass ? undefined : constructorCode(type);
  if (!code || (isWrapper && code.kind === 'rearranges'))
    return { ...base, inject: own.inject ?? base.inject };
  if (code.kind === 'own') return own;

  const { named } = code;
  const describesRest =
    own.parameters.length > named || (!isDescribed(base) && !isErased(typesOf(own)[named]));
  if (describesRest) return own;
  if (code.kind === 'rearranges') {
    // The types of the rest parameter cannot be inferred, so it is reported as a parameter of unknown type.
    const needsMore = base.inject ? base.inject.length > 0 : base.length > 0;
    return needsMore && named === 0 ? { ...own, types: NO_METADATA, length: 1 } : own;
  }
  if (named === 0 && code.from === 0) return { ...base, inject: own.inject ?? base.inject };
  return joined(own, named, base, code.from);
}

/** Joins a constructor's first `named` parameters with its base class's parameters from index `from` on. */
function joined(own: Signature, named: number, base: Signature, from: number): Signature {
  const join = <T>(first: readonly T[], second: readonly T[], absent: T): T[] => [
    ...Array.from({ length: named }, (_, index) => (index < first.length ? first[index]! : absent)),
    ...second.slice(from),
  ];
  if (base.inject?.length === 0) return own;
  return {
    inject: base.inject && join([], base.inject, undefined),
    types: join(typesOf(own), typesOf(base), NO_METADATA),
    length: base.length > from ? named + base.length - from : own.length,
    parameters: join(own.parameters, base.parameters, undefined),
    nest: join(own.nest ?? [], base.nest ?? [], undefined),
    place: own.place,
  };
}
