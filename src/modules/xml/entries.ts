import { invalidOption } from '../../support/errors/options.js';
import { didYouMean } from '../../support/errors/suggest.js';
import {
  bean,
  DefinitionPostProcessor,
  type BeanDeclaration,
  type Class,
  type ConfigEntry,
  type DefinitionRegistry,
} from '../../index.js';
import { XmlBeanIndex, type LoadContext, type TypeKey } from './catalog.js';
import { Classes, type ClassEntries } from './classes.js';
import { Declarations } from './declare.js';
import { profilesOf, type Documents } from './documents.js';
import { attribute, invalid, placeOf, type Element } from './element.js';
import { scanFor } from './scans.js';
import { namesOf } from './spec.js';

/** The validated options of `xmlConfig`. */
export interface Settings {
  readonly classes: ClassEntries;
  readonly types: ReadonlyMap<string, readonly TypeKey[]>;
}

/** Turns loaded XML files into `config` entries: beans, aliases and component scans. */
export function entriesFor(
  { active, inactive, configurers }: Documents,
  settings: Settings,
  loadContext: LoadContext,
): ConfigEntry[] {
  const catalog = new XmlBeanIndex(
    active,
    new Classes(settings.classes),
    settings.types,
    loadContext,
  );
  const known = [
    ...[...active, ...inactive].flatMap(beansIn).flatMap(namesOf),
    ...[...catalog.beans.values()].flat(),
  ];
  // An <import> under an inactive profile is not read and may declare any bean, so `types` cannot be checked.
  const unread = inactive.some((beans) => holds(beans, 'import'));
  for (const name of unread ? [] : settings.types.keys()) {
    if (!known.includes(name))
      throw invalidOption(
        `The option "types" names "${name}", which is no bean of the XML files.${didYouMean(name, known)}`,
      );
  }
  return [
    ...new Declarations(catalog).all,
    ...configurers.flatMap(configurerStubFor),
    ...inactive.flatMap((beans) => leftOut(catalog, beans)),
    ...catalog.foreignAliases.map(aliasFor),
    ...active
      .filter(({ name }) => name === 'context:component-scan')
      .map((element) => scanFor(catalog, element)),
  ];
}

// An empty bean with the configurer's name, for `depends-on`. The configurer itself runs before any bean exists.
function configurerStubFor(element: Element): BeanDeclaration[] {
  const name = namesOf(element);
  return name.length > 0
    ? [bean(name[0]!, { name, factory: () => ({}), source: placeOf(element) })]
    : [];
}

function beansIn(element: Element): Element[] {
  if (/^(bean$|util:)/.test(element.name)) return [element];
  return element.name === 'beans' ? element.children.flatMap(beansIn) : [];
}

function holds(element: Element, name: string): boolean {
  return element.name === name || element.children.some((child) => holds(child, name));
}

// Stubs for the beans of inactive profiles. Never built, they let a "No bean" error name the profile needed.
function leftOut(catalog: XmlBeanIndex, beans: Element): BeanDeclaration[] {
  return beansIn(beans)
    .filter((element) => attribute(element, 'abstract') !== 'true')
    .map((element) => {
      const names = namesOf(element);
      const written = element.attributes.has('factory-method')
        ? undefined
        : attribute(element, 'class');
      const found =
        written === undefined
          ? []
          : catalog.classes.matching(written).map(([, type]) => type as Class);
      return bean(names[0] ?? placeOf(element), {
        name: names.length > 0 ? names : undefined,
        value: null,
        provides: [...found.filter(({ prototype }) => prototype), ...catalog.keysOf(element)],
        profile: profilesOf(beans),
        source: placeOf(element),
      });
    });
}

function aliasFor([
  element,
  target,
  alias,
]: XmlBeanIndex['foreignAliases'][number]): BeanDeclaration {
  class Alias extends DefinitionPostProcessor {
    postProcessBeanDefinitions(registry: DefinitionRegistry): void {
      if (!registry.containsBean(target)) {
        throw invalid(
          element,
          `<alias> names "${target}", but there is no such bean.${didYouMean(target, registry.getBeanNames())}`,
        );
      }
      const { name, aliases } = registry.getBeanDefinition(target);
      if (!aliases.includes(alias)) registry.update(name, { aliases: [...aliases, alias] });
    }
  }
  return bean(Alias, { name: `alias ${alias}@${placeOf(element)}`, source: placeOf(element) });
}
