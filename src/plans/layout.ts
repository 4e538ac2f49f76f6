import type { Catalog } from '../config/catalog.js';
import type { Declaration } from '../definition/bean.js';
import type { TypeKey } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import { Check } from '../wiring/check.js';
import { choose } from '../wiring/choose.js';
import type { Edge, Node } from '../wiring/graph.js';
import type { Override } from '../wiring/overrides.js';
import { Plan } from '../wiring/plan.js';
import { unprovidedKeys } from '../wiring/unprovided.js';
import { blankOverrides, Blanks } from './blanks.js';
import { Recent } from './recent.js';
import { shapeOfOverrides, type Shape } from './shape.js';

/** How a context starts from a plan. */
export interface Route {
  readonly shape: Shape;
  /** The singletons to build. */
  readonly roots: readonly Node[];
  /** The edge for each of the test's requests. */
  readonly edges: readonly Edge[];
  readonly check: Check;
}

const MOST_PLANS = 256;
const MOST_NODES = 50_000;
const MOST_ROUTES = 32;

/** The definitions of a configuration, with the plans that have been made from them. */
export class Layout {
  private readonly plans: Recent<Planned>;

  constructor(
    private readonly catalog: Catalog,
    private readonly parent: Plan | undefined,
    readonly blanks: Blanks<readonly Declaration[]> = new Blanks(),
  ) {
    const affordable = Math.ceil(MOST_NODES / (catalog.definitions.length + 1));
    this.plans = new Recent(Math.max(2, Math.min(MOST_PLANS, affordable)));
  }

  planned(overrides: readonly Override[]): Planned {
    const shape = shapeOfOverrides(overrides);
    const known = this.plans.get(shape);
    if (known) return known;
    const blanks = new Blanks<readonly Override[]>();
    const plan = new Plan(this.catalog, blankOverrides(overrides, blanks), this.parent);
    const planned = new Planned(shape, plan, blanks);
    // The hints in a problem go by what the program has loaded so far.
    return plan.problems.length > 0 ? planned : this.plans.use(planned);
  }
}

/** A plan for one shape of overrides, with the routes that have been checked on it. */
export class Planned {
  private readonly routes = new Recent<Route>(MOST_ROUTES);
  private missing: readonly TypeKey[] | undefined;

  constructor(
    readonly shape: Shape,
    readonly plan: Plan,
    readonly blanks: Blanks<readonly Override[]>,
  ) {}

  /** The keys that `autoMock` has to mock. */
  unprovided(): readonly TypeKey[] {
    return (this.missing ??= unprovidedKeys(this.plan));
  }

  /** With `thorough`, the check also covers what any later use of the context could meet. */
  route(requests: readonly Need[], lazy: boolean, thorough: boolean): Route {
    const shape: Shape = [lazy, thorough];
    for (const { key, kind, text, place } of requests) shape.push(key, kind, text, place.member);
    const known = this.routes.get(shape);
    if (known) return known;

    const { plan } = this;
    const edges = requests.map((need) => choose(plan.registry, need, undefined));
    const roots = plan.nodes.filter(
      ({ singleton, definition }) =>
        singleton && (definition.recipe.kind === 'value' || !(definition.lazy || lazy)),
    );
    for (const node of plan.overrideTargets) if (node?.singleton) roots.push(node);
    const check = new Check(plan, undefined, thorough).beans([...plan.processors.flat(), ...roots]);
    for (const edge of edges) check.edge(edge);
    if (thorough) check.everything();
    roots.push(...edges.flatMap((edge) => edge.targets).filter((node) => node.singleton));
    const route = { shape, roots, edges, check };
    return check.hasFaults() ? route : this.routes.use(route);
  }
}
