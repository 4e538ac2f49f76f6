import type { Catalog } from '../config/catalog.js';
import { collect } from '../config/collect.js';
import { Inputs, type Exchange } from '../config/inputs.js';
import type { ScanSettings } from '../config/scan/select.js';
import { metadataRevision } from '../decorators/metadata.js';
import type { Declaration } from '../definition/bean.js';
import { loadParser } from '../definition/expression-path.js';
import { editsDefinitions } from '../definition/extensions.js';
import type { Properties } from '../environment/properties.js';
import {
  StandardEnvironment,
  type EnvironmentOptions,
} from '../environment/standard-environment.js';
import type { Site } from '../errors/site.js';
import type { Routine } from '../support/routine.js';
import type { Plan } from '../wiring/plan.js';
import { blankConfig, Blanks } from './blanks.js';
import { Layout } from './layout.js';
import { Recent } from './recent.js';
import { addConfig, type Shape } from './shape.js';

/** What a configuration is read from. */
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
  readonly layout: Layout;
  /** What fills the layout's blanks. */
  readonly declarations: readonly Declaration[];
}

interface Known {
  readonly shape: Shape;
  /** What reading the configuration asked, and the answers under which `layout` holds. */
  readonly exchanges: readonly Exchange[];
  /** Absent for a configuration that has to be read at each start. */
  readonly layout: Layout | undefined;
}

const MOST_LAYOUTS = 32;
const known = new Recent<Known>(MOST_LAYOUTS);

/** Reads the environment and the definitions that options lead to, or finds them among the recent ones. */
export function* configure(configuration: Configuration): Routine<Configured> {
  const { config, parent } = configuration;
  let inputs = (yield begin(configuration)) as Inputs;
  const declarations: Declaration[] = [];
  const shape: Shape = [metadataRevision(), parent?.plan, inputs.environment.activeProfiles.join()];
  addConfig(shape, config, declarations);

  let entry: Known | undefined;
  for (const candidate of known.all(shape)) {
    if (candidate.exchanges.length > 0 && !(yield inputs.agreeWith(candidate.exchanges))) continue;
    entry = candidate;
    break;
  }
  if (!entry) {
    entry = (yield readWithBlanks(shape, config, inputs, parent)) as Known;
    if (!entry.layout) inputs = (yield begin(configuration)) as Inputs;
  }
  let { layout } = known.use(entry);
  if (!layout) {
    let catalog = (yield collect(config, inputs)) as Catalog;
    yield Promise.resolve(loadParser());
    catalog = (yield configuration.process(catalog, inputs)) as Catalog;
    layout = new Layout(catalog, parent?.plan);
  }
  const parser = loadParser();
  if (parser) yield parser;
  return { environment: inputs.environment, layout, declarations };
}

function* begin({ options, properties, parent }: Configuration): Routine<Inputs> {
  const environment = new StandardEnvironment(options, properties, parent?.environment);
  const paths = options.propertyFiles;
  if (paths?.length)
    yield environment.read({ paths, declaredIn: undefined, site: undefined }, true);
  return new Inputs(environment, options, parent?.plan.registry);
}

function* readWithBlanks(
  shape: Shape,
  config: readonly unknown[],
  inputs: Inputs,
  parent: Configuration['parent'],
): Routine<Known> {
  const blanks = new Blanks<readonly Declaration[]>();
  const sites: Site[] = [];
  const catalog = (yield collect(blankConfig(config, blanks, sites), inputs)) as Catalog;
  for (const site of sites) site.standsFor = undefined;
  // A scan may have loaded, and so decorated, further classes.
  shape[0] = metadataRevision();

  const { definitions } = catalog;
  // A declaration that is listed twice is one bean, which its two blanks would not be.
  const repeats =
    sites.length > 0 && new Set(definitions.map(({ name }) => name)).size < definitions.length;
  if (repeats || definitions.some(editsDefinitions))
    return { shape, exchanges: [], layout: undefined };
  return { shape, exchanges: inputs.exchanges, layout: new Layout(catalog, parent?.plan, blanks) };
}
