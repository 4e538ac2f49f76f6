import { didYouMean } from '../../support/errors/suggest.js';
import { attribute, childrenNamed, invalid, type Element } from './element.js';
import { specOf, valuesIn } from './spec.js';

/** The settings of a `<context:property-placeholder>`, or of a placeholder configurer's `<bean>`. */
export interface Configurer {
  readonly element: Element;
  /** The unresolved locations of its property files, each with the element that gives it. */
  readonly locations: readonly (readonly [Element, string])[];
  /** The elements that give properties inline, such as `<props>`. */
  readonly inline: readonly Element[];
  readonly optional: boolean;
  readonly order: number | undefined;
  /** Whether the properties in the XML win over those of the files. */
  readonly localOverride: boolean;
  /** Whether Spring would let its properties win over all others. */
  readonly claimsFirstRank: boolean;
}

const CLASS =
  /^(org\.springframework\.(context\.support|beans\.factory\.config)\.)?(PropertySources|Property)PlaceholderConfigurer$/;
const BOOLEAN = [/^(true|false)$/i, 'Use true or false.'] as const;
const SYNTAX = 'Placeholders are always written ${key:default}.';
const VARIABLES = 'Environment variables are always read. Remove it, and pass the option "env".';
const SETTINGS: Readonly<Record<string, readonly [RegExp, string]>> = {
  ignoreResourceNotFound: BOOLEAN,
  ignoreUnresolvablePlaceholders: BOOLEAN,
  localOverride: BOOLEAN,
  order: [/^[+-]?\d+$/, 'Use a whole number.'],
  fileEncoding: [/^(utf-?(8|16)|iso-?8859-1|(us-)?ascii)$/i, 'Save the files as UTF-8.'],
  placeholderPrefix: [/^\$\{$/, SYNTAX],
  placeholderSuffix: [/^\}$/, SYNTAX],
  valueSeparator: [/^:$/, SYNTAX],
  trimValues: [/^false$/i, 'Remove it, and the spaces from the files.'],
  nullValue: [/(?!)/, 'Remove it, and write ${key:#{null}}.'],
  searchSystemEnvironment: [/^true$/i, VARIABLES],
  systemPropertiesMode: [/^([12]|ENVIRONMENT|FALLBACK|OVERRIDE)$/, VARIABLES],
  systemPropertiesModeName: [/^SYSTEM_PROPERTIES_MODE_(FALLBACK|OVERRIDE)$/, VARIABLES],
};
const SOURCES = ['location', 'locations', 'properties', 'propertiesArray'];
const SPELLINGS: Readonly<Record<string, string>> = {
  'ignore-unresolvable': 'ignoreUnresolvablePlaceholders',
};

/** Whether an element is a `<bean>` of one of Spring's placeholder configurers. */
export function isConfigurerBean(element: Element): boolean {
  return element.name === 'bean' && CLASS.test(attribute(element, 'class') ?? '');
}

/** Reads a configurer, and refuses the settings that cannot be honoured. */
export function configurerOf(
  element: Element,
  fill: (at: Element, text: string) => string,
): Configurer {
  const locations: [Element, string][] = [];
  const inline: Element[] = [];
  const settings = new Map<string, string>();
  for (const [name, { parts }] of specOf(asBean(element), undefined).properties) {
    const value = parts[0]!;
    const items = /^(util:)?(list|set|array)$/.test(value.name) ? valuesIn(value) : [value];
    if (name === 'properties' || name === 'propertiesArray') inline.push(...items);
    else if (SOURCES.includes(name))
      locations.push(...items.map((item): [Element, string] => [item, textOf(name, item)]));
    else settings.set(name, checked(name, value, fill));
  }
  const isOn = (name: string): boolean => /^true$/i.test(settings.get(name) ?? '');
  const isLegacy = attribute(element, 'class')?.endsWith('PropertyPlaceholderConfigurer');
  return {
    element,
    locations,
    inline,
    optional: isOn('ignoreResourceNotFound'),
    order: settings.has('order') ? Number(settings.get('order')) : undefined,
    localOverride: isOn('localOverride'),
    claimsFirstRank: isOn('localOverride') && !isLegacy,
  };
}

/** Sorts configurers from lowest to highest precedence, which is the order to load them in. */
export function weakestFirst(configurers: readonly Configurer[]): readonly Configurer[] {
  const isPlain = ({ element, order }: Configurer): boolean =>
    element.name !== 'bean' && order === undefined;
  if (configurers.every(isPlain)) return configurers;
  const rank = ({ order }: Configurer): number => order ?? Number.MAX_SAFE_INTEGER;
  return configurers.toSorted((a, b) => rank(a) - rank(b)).reverse();
}

// Treats the attributes of <context:property-placeholder> as the `p:` properties of a configurer bean.
function asBean(element: Element): Element {
  if (element.name !== 'bean') {
    const given = [...element.attributes].filter(([, text]) => text.trim() !== '');
    const attributes = new Map(given.map(([name, text]) => [`p:${SPELLINGS[name] ?? name}`, text]));
    return { ...element, attributes };
  }
  const odd =
    [...element.attributes.keys()].find((name) => !/^(id|name|class|lazy-init|p:.*)$/.test(name)) ??
    childrenNamed(element, 'constructor-arg')[0]?.name;
  if (odd === undefined) return element;
  throw invalid(element, `"${odd}" is not supported on a placeholder configurer. Remove it.`);
}

function checked(
  name: string,
  value: Element,
  fill: (at: Element, text: string) => string,
): string {
  if (!Object.hasOwn(SETTINGS, name)) {
    const hint = didYouMean(name, [...SOURCES, ...Object.keys(SETTINGS)]) || ' Remove it.';
    throw invalid(value, `"${name}" is not supported on a placeholder configurer.${hint}`);
  }
  const [accepted, fix] = SETTINGS[name]!;
  const text = fill(value, textOf(name, value)).trim();
  if (accepted.test(text)) return text;
  throw invalid(value, `this value of "${name}" cannot be honoured. ${fix}`);
}

function textOf(name: string, value: Element): string {
  if (value.name === 'value' && !value.text.includes('#{')) return value.text;
  throw invalid(value, `"${name}" is read before any bean exists. Give it as plain text.`);
}
