import { didYouMean } from '../../support/errors/suggest.js';
import type { Class } from '../../index.js';
import { invalid, type Element } from './element.js';

/** The entries of the `classes` option, as pairs of name and class. */
export type ClassEntries = readonly (readonly [name: string, value: unknown])[];

const JAVA: readonly (readonly [RegExp, unknown])[] = [
  [/^java\.(lang\.Object|util\.Properties)$/, Object],
  [/^java\.lang\.String$/, String],
  [/^java\.lang\.(Integer|Long|Short|Byte|Double|Float)$/, Number],
  [/^java\.lang\.Boolean$/, Boolean],
  [/^java\.util\.(Array|Linked)List$/, Array],
  [/^java\.util\.(Linked)?HashSet$/, Set],
  [/^java\.util\.(Linked|concurrent\.Concurrent)?HashMap$/, Map],
];

/** Resolves class names in XML against the `classes` option, then against Java's basic value and collection types. */
export class Classes {
  /** The qualified name that each short class name has matched, to detect two that match the same class. */
  private readonly claims = new Map<string, string>();

  constructor(private readonly entries: ClassEntries) {}

  /** The entries for a name: exact ones, or else those that differ only by a leading package. */
  matching(name: string): ClassEntries {
    const exact = this.entries.filter(([key]) => key === name);
    const found =
      exact.length > 0
        ? exact
        : this.entries.filter(([key]) => endsIn(name, key) || endsIn(key, name));
    return found.filter(
      ([, value], index) => found.findIndex((other) => other[1] === value) === index,
    );
  }

  /** The class or decorator for a name. */
  entry(element: Element, name: string): unknown {
    const [found, rival] = this.matching(name);
    if (!found) {
      const plain = JAVA.find(([pattern]) => pattern.test(name));
      if (plain) return plain[1];
      const known = this.entries.map(([key]) => key);
      const hint = didYouMean(name, known) || didYouMean(lastSegment(name), known.map(lastSegment));
      throw invalid(
        element,
        `the class "${name}" is not known.${hint} Add it to the option "classes".`,
      );
    }
    const [key, value] = found;
    const fix = 'Give "classes" as a map with the full names, and write those.';
    if (rival)
      throw invalid(element, `"${name}" fits several classes (${key}, ${rival[0]}). ${fix}`);
    if (endsIn(name, key)) {
      const other = this.claims.get(key) ?? name;
      if (other !== name)
        throw invalid(element, `"${name}" and "${other}" both fit the class ${key}. ${fix}`);
      this.claims.set(key, name);
    }
    return value;
  }

  /** The class for a name. */
  get(element: Element, name: string): Class {
    const found = this.entry(element, name);
    if ((found as Class).prototype !== undefined) return found as Class;
    throw invalid(
      element,
      `"${name}" is a function, not a class. Make it a static factory-method of one.`,
    );
  }
}

/** `Cart` for `com.shop.Cart`. */
export function lastSegment(name: string): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

function endsIn(long: string, short: string): boolean {
  return long.endsWith(`.${short}`) || long.endsWith(`$${short}`);
}

/** Validates a property or method name. Rejects paths, and built-in members such as `__proto__` or `constructor`. */
export function memberName(element: Element, name: string): string {
  if (name in Object.prototype || name === 'prototype') {
    throw invalid(
      element,
      `"${name}" belongs to JavaScript itself. Name a member that the class declares.`,
    );
  }
  if (/^[\p{ID_Start}$_][\p{ID_Continue}$]*$/u.test(name)) return name;
  throw invalid(
    element,
    `"${name}" is not the name of a member. Paths such as a.b are not supported.`,
  );
}
