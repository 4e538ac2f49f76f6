import type { Catalog } from '../config/catalog.js';
import { collect } from '../config/collect.js';
import { Inputs, type RecordedLookup } from '../config/inputs.js';
import type { ScanSettings } from '../config/scan/select.js';
import { metadataRevision } from '../decorators/metadata.js';
import { declaration, type Declaration } from '../definition/bean.js';
import { loadParser } from '../definition/expression-path.js';
import { editsDefinitions } from '../definition/extensions.js';
import { brandOf } from '../definition/key.js';
import type { Properties } from '../environment/properties.js';
import {
  StandardEnvironment,
  type EnvironmentOptions,
} from '../environment/standard-environment.js';
import type { Routine } from '../../support/routine.js';
import type { Plan } from '../wiring/plan.js';
import { addConfig, type CacheKey } from './cache-key.js';
import { Cache } from './cache.js';
import { CachedCatalog } from './cached-catalog.js';
import { Placeholders } from './placeholders.js';

/** The inputs from which a context's environment and definitions are read. */
export interface Configuration {
  readonly config: readonly unknown[];
  readonly options: EnvironmentOptions & ScanSettings;
  readonly properties: Properties | undefined;
  readonly parent: { readonly plan: Plan; readonly environment: StandardEnvironment } | undefined;
  /** Runs the definition post-processors of a catalog that has some. */
  process(catalog: Catalog, inputs: Inputs): Routine<Catalog>;
}

/** A configuration that has been read, and can be planned with any overrides. */
export interface Configured {
  readonly environment: StandardEnvironment;
  readonly catalog: CachedCatalog;
  /** This context's own `bean()` declarations, from which the catalog's placeholders are filled. */
  readonly declarations: readonly Declaration[];
}

/** The cached result of reading a configuration, with the data that tells whether it can be reused. */
interface CachedConfiguration {
  /** The external lookups made while reading, and their results. */
  readonly lookups: readonly RecordedLookup[];
  /** The `bean()` declarations that came from imports and sources. */
  readonly brought: ReadonlySet<unknown>;
  /** For each declaration in `config`: itself if it is also in `brought` (both are then one bean). */
  readonly overlap: readonly (Declaration | undefined)[];
  /** `undefined` if there is a definition post-processor, as those have to run at each start. */
  readonly catalog: CachedCatalog | undefined;
}

const MAX_CONFIGURATIONS = 32;
const readings = new Cache<CachedConfiguration>(MAX_CONFIGURATIONS);

/** Builds a configuration's environment, and reads its definitions or reuses them from the cache. */
export function* configure(configuration: Configuration): Routine<Configured> {
  const { config, options, properties, parent } = configuration;
  const environment = new StandardEnvironment(options, properties, parent?.environment);
  const paths = options.propertyFiles;
  if (paths?.length)
    yield environment.read({ paths, declaredIn: undefined, site: undefined }, true);
  const inputs = new Inputs(environment, options, parent?.plan.registry);
  const key: CacheKey = [metadataRevision(), parent?.plan, environment.activeProfiles.join()];
  const numbers = new Map<Declaration, number>();
  addConfig(key, config, numbers);
  const declarations = [...numbers.keys()];

  const refuted: CachedConfiguration[] = [];
  const mayHold = (reading: CachedConfiguration): boolean =>
    !refuted.includes(reading) &&
    declarations.every((own, index) =>
      reading.brought.has(own) ? reading.overlap[index] === own : !reading.overlap[index],
    );
  let reading: CachedConfiguration | undefined;
  while ((reading = readings.peek(key, mayHold))) {
    if (reading.lookups.length === 0 || (yield inputs.agreeWith(reading.lookups))) break;
    refuted.push(reading);
  }
  if (reading) readings.reuse(reading);
  else {
    reading = (yield read(configuration, declarations, inputs)) as CachedConfiguration;
    // A scan may have loaded modules that decorate classes which were read before.
    key[0] = metadataRevision();
    readings.add(key, reading, reading.lookups.flatMap(entriesIn));
  }

  let { catalog } = reading;
  if (!catalog) {
    inputs.rewind();
    const real = (yield collect(config, inputs)) as Catalog;
    yield Promise.resolve(loadParser());
    catalog = new CachedCatalog(
      (yield configuration.process(real, inputs)) as Catalog,
      parent?.plan,
    );
  }
  const parser = loadParser();
  if (parser) yield parser;
  return { environment, catalog, declarations };
}

function* read(
  { config, parent }: Configuration,
  declarations: readonly Declaration[],
  inputs: Inputs,
): Routine<CachedConfiguration> {
  const placeholders = new Placeholders();
  const copies = new Map<unknown, Declaration>();
  declarations.forEach((real, index) => {
    const options = placeholders.options(real.options, [index, 'options']);
    copies.set(real, declaration(real.key, options, placeholders.site(real.site, [index, 'site'])));
  });
  const brought = new Set<unknown>();
  const catalog = (yield collect(config, inputs, (entry, listed) => {
    if (!listed && brandOf(entry) === 'bean') brought.add(entry);
    return copies.get(entry) ?? entry;
  })) as Catalog;
  placeholders.release();
  return {
    lookups: inputs.lookups,
    brought,
    overlap: declarations.map((own) => (brought.has(own) ? own : undefined)),
    catalog: catalog.definitions.some(editsDefinitions)
      ? undefined
      : new CachedCatalog(catalog, parent?.plan, placeholders),
  };
}

// A source's entries are compared by identity, so a cached reading is useless once one is garbage-collected.
function entriesIn({ question, answer }: RecordedLookup): unknown[] {
  return 'source' in question ? (answer as unknown[]) : [];
}
