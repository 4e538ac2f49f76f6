import { classMarks } from '../decorators/class-marks.js';
import { findMark, loadedClasses } from '../decorators/metadata.js';
import { declaration } from '../definition/bean.js';
import type { Definition, LeftOut } from '../definition/definition.js';
import { labelOf, type Class, type Key, type TypeKey } from '../definition/key.js';
import { define, defineMethods } from './define.js';
import type { ScanResult } from './scan/select.js';

/** A configuration's bean definitions in registration order, the beans it leaves out, and its scan results. */
export interface Catalog {
  readonly definitions: readonly Definition[];
  readonly leftOut: readonly LeftOut[];
  readonly scans: readonly ScanResult[];
}

/** Whether a definition matches a class, token, bean name or alias. */
export function matchesKey({ name, aliases, keys }: Definition, key: Key): boolean {
  return typeof key === 'string'
    ? name === key || aliases.includes(key)
    : keys.includes(key as TypeKey);
}

/** The definitions that a class and its `@Bean` methods would give if registered. Empty for an invalid class. */
export function wouldDefine(type: Class): Definition[] {
  try {
    const { definition } = define(declaration(type, {}, undefined));
    return [
      definition,
      ...defineMethods(definition, type).map((candidate) => candidate.definition),
    ];
  } catch {
    return [];
  }
}

/** The loaded components that match a key but that no scan found, each with the reason. */
export function unscanned(
  { definitions, leftOut, scans }: Catalog,
  key: TypeKey | string,
): LeftOut[] {
  if (scans.length === 0) return [];
  const known = new Set(
    [...definitions, ...leftOut.map(({ definition }) => definition)].map(
      ({ recipe }) => 'class' in recipe && recipe.class,
    ),
  );
  const outside = `it is a component outside the scanned folders (${scans.flatMap(({ places }) => places).join(', ')})`;
  return loadedClasses()
    .filter((type) => !known.has(type) && findMark(classMarks(type), 'Component'))
    .flatMap((type) =>
      wouldDefine(type)
        .filter((definition) => matchesKey(definition, key))
        .map((definition): LeftOut => {
          const reason = scans.map((scan) => scan.whyUnseen(type)).find(Boolean) ?? outside;
          return {
            definition,
            by: 'scan',
            reason: definition.recipe.kind === 'class' ? reason : reasonOf(type, reason),
          };
        }),
    );
}

/** Puts the class's name in place of a reason's leading "it", so that the reason fits the class's other beans. */
export function reasonOf(type: Class, reason: string): string {
  return reason.replace(/^it /, `${labelOf(type)} `).replace(/^its /, `${labelOf(type)}'s `);
}
