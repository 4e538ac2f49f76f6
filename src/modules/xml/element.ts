import { BeanError } from '../../support/errors/bean-error.js';
import { displayPath } from '../../support/errors/site.js';
import { fileError } from '../../support/text-file.js';

/** An element of a bean file. Names have the usual prefix of their namespace, as in `util:list`. */
export interface Element {
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: Element[];
  text: string;
  readonly parent: Element | undefined;
  readonly file: string;
  readonly line: number;
}

/** `file:line`, as errors show it. */
export function placeOf({ file, line }: Element): string {
  return `${displayPath(file)}:${line}`;
}

/** An error that points at an element. */
export function invalid({ file, line }: Element, cause: string): BeanError {
  return fileError(file, line, cause);
}

/** Runs `action`, and adds the element's file and line to any `BeanError` that it throws. */
export function at<T>(element: Element, action: () => T): T {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof BeanError)) throw error;
    throw new BeanError(error.code, `Cannot read ${placeOf(element)}: ${error.message}`);
  }
}

/** An attribute without the spaces around it. As in Spring, an empty one counts as absent. */
export function attribute(element: Element, name: string): string | undefined {
  return element.attributes.get(name)?.trim() || undefined;
}

/** An attribute, or else the `default-` form of it on the nearest `<beans>` that has one. */
export function setting(element: Element, name: string): string | undefined {
  for (let next: Element | undefined = element; next; next = next.parent) {
    if (next !== element && next.name !== 'beans') continue;
    const value = attribute(next, next === element ? name : `default-${name}`);
    if (value !== undefined && value !== 'default') return value;
  }
  return undefined;
}

/** The nearest `<beans>` that has the `default-` form of an attribute, even an empty one. */
export function defaulting(element: Element, name: string): Element | undefined {
  let next = element.parent;
  while (next && !next.attributes.has(`default-${name}`)) next = next.parent;
  return next;
}

/** The value of a boolean attribute that the grammar has checked. */
export function flag(value: string | undefined): boolean | undefined {
  return value === undefined ? undefined : value === 'true';
}

/** The names in an attribute that lists several. */
export function namesIn(text: string | undefined): string[] {
  return text?.split(/[,;\s]+/).filter(Boolean) ?? [];
}

/** The child elements with the given tag name. */
export function childrenNamed({ children }: Element, name: string): Element[] {
  return children.filter((child) => child.name === name);
}

/** Expands a `ref="…"` or `value="…"` attribute into the equivalent `<ref>` or `<value>` element. */
export function shorthand(parent: Element, kind: 'value' | 'ref', text: string): Element {
  const { file, line } = parent;
  if (kind === 'ref' && text.trim() === '')
    throw invalid(parent, 'a reference is empty. Name a bean.');
  const attributes = new Map(kind === 'ref' ? [['bean', text]] : []);
  return { name: kind, attributes, children: [], text, parent, file, line };
}
