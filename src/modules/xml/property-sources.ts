import type { StandardEnvironment } from '../../container/environment/standard-environment.js';
import { bean, configSource, PropertySource, type ConfigEntry } from '../../index.js';
import { configurerOf, weakestFirst, type Configurer } from './configurers.js';
import type { Documents } from './documents.js';
import { invalid, placeOf } from './element.js';
import type { Locations } from './locations.js';
import { propsInFiles, propsOf, type Prop } from './property-lists.js';

/** What one configurer adds to the environment. */
export interface Contribution {
  readonly configurer: Configurer;
  readonly paths: readonly string[];
  readonly inline: readonly Prop[];
}

/** The property files and inline properties of each placeholder configurer, lowest precedence first. */
export async function contributionsOf(
  { configurers, active }: Documents,
  locations: Locations,
): Promise<Contribution[]> {
  const all = configurers.map((element) =>
    configurerOf(element, (at, text) => locations.fill(at, text)),
  );
  const contributions: Contribution[] = [];
  for (const configurer of weakestFirst(all)) {
    const paths: string[][] = [];
    const inline: Prop[][] = [];
    for (const [element, text] of configurer.locations)
      paths.push(await locations.listed(element, text, configurer.optional));
    for (const value of configurer.inline) inline.push(await propsOf(value, active, locations));
    contributions.push({ configurer, paths: paths.flat(), inline: inline.flat() });
  }
  return contributions;
}

/** The `config` entries that add the configurers' properties to the environment, in order. */
export function propertySourcesFor(
  contributions: readonly Contribution[],
  owner: string,
): ConfigEntry[] {
  const steps = contributions.flatMap(({ configurer, paths, inline }, index) => {
    const name = `property-placeholder@${owner}${index === 0 ? '' : `#${index}`}`;
    const files = paths.length > 0 ? [filesSource(paths, configurer, name)] : [];
    const own = inline.length > 0 ? [inlineSource(inline)] : [];
    return configurer.localOverride ? [...files, ...own] : [...own, ...files];
  });
  const claims = contributions.filter(({ configurer }) => configurer.claimsFirstRank);
  return [...steps, ...claims.map(rankCheck)];
}

function filesSource(
  paths: readonly string[],
  { element, optional }: Configurer,
  name: string,
): ConfigEntry {
  class PropertyPlaceholder {}
  PropertySource(paths, { optional })(PropertyPlaceholder);
  const entries = [bean(PropertyPlaceholder, { name, lazy: true, source: placeOf(element) })];
  return configSource(() => entries);
}

function inlineSource(props: readonly Prop[]): ConfigEntry {
  const byKey = new Map(props.map((prop) => [prop.key, prop]));
  return configSource(({ environment }) => {
    (environment as StandardEnvironment).add({
      variables: false,
      get: (key) => byKey.get(key)?.value,
      names: () => byKey.keys(),
      originOf: (key) => byKey.get(key)?.place ?? '',
    });
    return [];
  });
}

// Context options and environment variables always outrank files, so fail if `localOverride` would lose a key.
function rankCheck({ configurer, paths, inline }: Contribution): ConfigEntry {
  return configSource(async ({ environment }) => {
    const props = [...(await propsInFiles(paths)), ...inline];
    for (const { key, value } of new Map(props.map((prop) => [prop.key, prop])).values()) {
      if ((environment as StandardEnvironment).raw(key) === value) continue;
      throw invalid(
        configurer.element,
        `localOverride cannot be honoured for "${key}", which a source of higher rank also sets. Remove one of the two.`,
      );
    }
    return [];
  });
}
