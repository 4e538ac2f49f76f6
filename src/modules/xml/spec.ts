import {
  attribute,
  childrenNamed,
  defaulting,
  invalid,
  namesIn,
  setting,
  shorthand,
  type Element,
} from './element.js';

/** The value of a property or argument. A merged collection has several `parts`, the parent bean's first. */
export interface InjectedValue {
  readonly element: Element;
  readonly parts: readonly Element[];
}

/** A constructor argument, with the index, name or type that matches it to a parameter. */
export interface Argument extends InjectedValue {
  readonly index?: number | undefined;
  readonly name?: string | undefined;
  readonly type?: string | undefined;
}

/** The definition of a `<bean>`, merged with what it inherits from its parent bean. */
export interface Spec {
  readonly element: Element;
  /** For each inheritable attribute, the element that sets it: a `<bean>`, or a `<beans>` for a `default-` one. */
  readonly attributeSources: ReadonlyMap<string, Element>;
  readonly args: readonly Argument[];
  readonly properties: ReadonlyMap<string, InjectedValue>;
  readonly lookups: readonly Element[];
  readonly qualifiers: readonly Element[];
}

const INHERITED = ['class', 'scope', 'factory-bean', 'factory-method'];

/** The name and the aliases that an element gives its bean. */
export function namesOf(element: Element): string[] {
  const id = attribute(element, 'id');
  return [...new Set([...(id ? [id] : []), ...namesIn(attribute(element, 'name'))])];
}

/** Reads a `<bean>`. */
export function specOf(element: Element, parent: Spec | undefined): Spec {
  const attributeSources = new Map(parent?.attributeSources);
  for (const name of INHERITED) if (attribute(element, name)) attributeSources.set(name, element);
  for (const name of ['init-method', 'destroy-method']) {
    // The file's default overrides the parent bean's callback, and an empty attribute disables both.
    const holder = element.attributes.has(name) ? element : defaulting(element, name);
    if (holder) attributeSources.set(name, holder);
  }
  const args = [...(parent?.args ?? [])];
  const own = new Set<number | string>();
  for (const argument of argumentsOf(element)) {
    const key = argument.index ?? argument.name;
    if (key !== undefined && own.has(key))
      throw invalid(argument.element, `the argument ${key} is given twice. Remove one.`);
    if (key !== undefined) own.add(key);
    const earlier =
      key === undefined ? -1 : args.findIndex((other) => (other.index ?? other.name) === key);
    args[earlier < 0 ? args.length : earlier] = merged(argument, args[earlier]);
  }
  const properties = new Map(parent?.properties);
  own.clear();
  for (const [name, given] of propertiesOf(element)) {
    if (own.has(name))
      throw invalid(given.element, `the property "${name}" is set twice. Remove one.`);
    own.add(name);
    properties.set(name, merged(given, properties.get(name)));
  }
  const lookups = [...(parent?.lookups ?? []), ...childrenNamed(element, 'lookup-method')];
  const qualifiers = childrenNamed(element, 'qualifier');
  return {
    element,
    attributeSources,
    args,
    properties,
    lookups,
    qualifiers: qualifiers.length > 0 ? qualifiers : (parent?.qualifiers ?? []),
  };
}

/** The children of an element that are values. */
export function valuesIn({ children }: Element): Element[] {
  return children.filter(({ name }) => name !== 'description' && name !== 'key');
}

/** An element's value, from its value attribute, its ref attribute or a child. Throws unless there is just one. */
export function oneValue(
  element: Element,
  text = 'value',
  reference = 'ref',
  nested = valuesIn(element),
): Element {
  const { attributes } = element;
  const all = [...nested];
  if (attributes.has(text)) all.push(shorthand(element, 'value', attributes.get(text)!));
  if (attributes.has(reference)) all.push(shorthand(element, 'ref', attributes.get(reference)!));
  if (all.length === 1) return all[0]!;
  throw invalid(
    element,
    `<${element.name}> needs exactly one of "${text}", "${reference}" and a nested element, but has ${all.length}.`,
  );
}

function argumentsOf(bean: Element): Argument[] {
  const listed = childrenNamed(bean, 'constructor-arg').map((element): Argument => {
    const index = attribute(element, 'index');
    return {
      element,
      parts: [oneValue(element)],
      index: index === undefined ? undefined : indexFrom(element, index),
      name: attribute(element, 'name'),
      type: attribute(element, 'type'),
    };
  });
  const short = prefixed(bean, 'c:').map(([name, given]): Argument =>
    /^_\d+$/.test(name)
      ? { ...given, index: indexFrom(bean, name.slice(1)) }
      : { ...given, name: name === '_' ? undefined : name },
  );
  return [...listed, ...short];
}

function indexFrom(element: Element, text: string): number {
  if (/^\d+$/.test(text) && Number(text) < 256) return Number(text);
  throw invalid(element, `the index "${text}" must be a whole number from 0 to 255.`);
}

function propertiesOf(bean: Element): [string, InjectedValue][] {
  const listed = childrenNamed(bean, 'property').map((element): [string, InjectedValue] => [
    attribute(element, 'name')!,
    { element, parts: [oneValue(element)] },
  ]);
  return [...listed, ...prefixed(bean, 'p:')];
}

function prefixed(element: Element, prefix: string): [string, InjectedValue][] {
  const found = [...element.attributes].filter(([name]) => name.startsWith(prefix));
  return found.map(([written, text]) => {
    const name = written.slice(prefix.length).replace(/-ref$/, '');
    const value = shorthand(element, written.endsWith('-ref') ? 'ref' : 'value', text);
    return [
      name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase()),
      { element, parts: [value] },
    ];
  });
}

function merged<T extends InjectedValue>(given: T, inherited: InjectedValue | undefined): T {
  const value = given.parts[0]!;
  if (
    !inherited ||
    !/^(list|set|array|map|props)$/.test(value.name) ||
    setting(value, 'merge') !== 'true'
  )
    return given;
  const { name } = inherited.parts[0]!;
  if (name === value.name) return { ...given, parts: [...inherited.parts, value] };
  throw invalid(
    value,
    `a <${value.name}> cannot be merged with the parent's <${name}>. Use one kind, or merge="false".`,
  );
}
