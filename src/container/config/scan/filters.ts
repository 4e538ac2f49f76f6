import { isClass, type Class } from '../../definition/key.js';
import type { ScanFilter, ScannedClass } from '../../definition/scan.js';
import { messageOf } from '../../../support/errors/bean-error.js';
import { invalidOption } from '../../../support/errors/options.js';
import { replacementChainOf, lineageOf, nameOf } from '../../../support/classes.js';
import { isThenable } from '../../../support/values.js';
import { typePattern } from '../../../support/type-pattern.js';

/** A filter that is ready to run, with its name for messages. */
export interface Filter {
  readonly label: string;
  matches(found: ScannedClass): boolean;
}

/** Compiles a filter. A bare class stands for exactly that class. */
export function compileFilter(
  where: string,
  filter: ScanFilter | Class,
  dottedName: (type: Class) => string,
): Filter {
  const make = (text: string, matches: Filter['matches']): Filter => ({
    label: `${where} ${text}`,
    matches,
  });
  if (isClass(filter))
    return make(`(${nameOf(filter)})`, (found) => replacementChainOf(found.class).includes(filter));
  if ('annotation' in filter) {
    const { annotation } = filter;
    const id = (annotation as { '~id'?: { name?: string } })['~id'];
    if (!id && !/^[A-Z]/.test(annotation.name)) {
      throw invalidOption(
        `"annotation" in ${where} is not a decorator of beanbed. Pass one without parentheses, such as Service, or make one with marker().`,
      );
    }
    return make(`{ annotation: ${id?.name ?? annotation.name} }`, ({ decorators }) =>
      decorators.some((use) => use.is(annotation)),
    );
  }
  if ('assignable' in filter) {
    const base = filter.assignable as Class;
    return make(`{ assignable: ${nameOf(base)} }`, (found) =>
      lineageOf(found.class).includes(base),
    );
  }
  if ('regex' in filter) {
    const regex = regexFrom(where, filter.regex);
    return make(`{ regex: ${String(filter.regex)} }`, ({ name }) => name.search(regex) >= 0);
  }
  if ('aspectj' in filter) {
    const { matches, subtypes } = typePattern(filter.aspectj);
    return make(
      `{ aspectj: ${filter.aspectj} }`,
      ({ name, baseClasses }) =>
        matches(name) || (subtypes && baseClasses.map(dottedName).some(matches)),
    );
  }
  return make('{ custom }', (found) => {
    const result: unknown = filter.custom(found);
    if (isThenable(result)) throw new TypeError('It returned a promise. Return true or false.');
    return Boolean(result);
  });
}

// As in Spring, a regex given as a string has to match the whole name.
function regexFrom(where: string, regex: RegExp | string): RegExp {
  if (typeof regex !== 'string') return regex;
  try {
    return new RegExp(`^(?:${new RegExp(regex).source})$`);
  } catch (error) {
    throw invalidOption(`"regex" in ${where} is malformed: ${messageOf(error)}`);
  }
}
