// Reads the key-value pairs of `<props>`, `<util:properties>` and `.properties` files.
import { displayPath } from '../../support/errors/site.js';
import { PROPERTY_EXTENSION } from '../../support/files.js';
import { parseProperties } from '../../support/properties-format.js';
import { fileError, readBytes } from '../../support/text-file.js';
import { attribute, childrenNamed, invalid, placeOf, type Element } from './element.js';
import type { Locations } from './locations.js';
import { namesOf } from './spec.js';

/** A property, with the `file:line` that sets it. */
export interface Prop {
  readonly key: string;
  readonly value: string;
  readonly place: string;
}

/** The properties of some `.properties` files in order. An absent file has none. */
export async function propsInFiles(paths: readonly string[]): Promise<Prop[]> {
  const lists: Prop[][] = [];
  for (const path of paths) {
    const bytes = readBytes(path);
    if (!bytes) continue;
    if (/\.xml$/i.test(path) || (PROPERTY_EXTENSION.test(path) && !/\.properties$/i.test(path)))
      throw fileError(path, undefined, 'only the .properties format is read here. Convert it.');
    const entries = await parseProperties(bytes, path);
    const shown = displayPath(path);
    lists.push(entries.map(({ key, value, line }) => ({ key, value, place: `${shown}:${line}` })));
  }
  return lists.flat();
}

/** The properties in the `location` of a `<util:properties>`. */
export async function propsAt(element: Element, locations: Locations): Promise<Prop[]> {
  const optional = attribute(element, 'ignore-resource-not-found') === 'true';
  return propsInFiles(
    await locations.listed(element, attribute(element, 'location') ?? '', optional),
  );
}

/** Finds the `<util:properties>` elements that have a `location`, at any depth. */
export function locatedIn(elements: readonly Element[]): Element[] {
  return elements.flatMap((element) =>
    element.name === 'util:properties' && attribute(element, 'location')
      ? [element]
      : locatedIn(element.children),
  );
}

/** Reads a configurer's `properties` value; later entries win. A `<ref>` is looked up in `beans`. */
export async function propsOf(
  value: Element,
  beans: readonly Element[],
  locations: Locations,
): Promise<Prop[]> {
  if (value.name === 'value') {
    const entries = await parseProperties(Buffer.from(value.text), value.file);
    return entries.map((entry) => ({ ...entry, place: placeOf(value) }));
  }
  const name = value.name === 'ref' ? attribute(value, 'bean')! : undefined;
  const holder = name ? beans.findLast((bean) => namesOf(bean).includes(name)) : value;
  if (holder?.name !== 'props' && holder?.name !== 'util:properties') {
    throw invalid(
      value,
      "a configurer's properties are read before any bean exists. Give <props>, or a <util:properties> of the same files.",
    );
  }
  const own = childrenNamed(holder, 'prop').map((prop): Prop => {
    if (prop.text.includes('#{'))
      throw invalid(
        prop,
        'an expression in the value of a property is never evaluated. Move the expression to where it is used.',
      );
    return { key: attribute(prop, 'key')!, value: prop.text.trim(), place: placeOf(prop) };
  });
  const loadedProperties = await propsAt(holder, locations);
  return attribute(holder, 'local-override') === 'true'
    ? [...loadedProperties, ...own]
    : [...own, ...loadedProperties];
}
