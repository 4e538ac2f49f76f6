import type { Catalog } from '../config/catalog.js';
import type { Need } from '../definition/need.js';
import { NONE } from '../../support/values.js';
import type { Override } from '../wiring/graph.js';
import type { Plan } from '../wiring/plan.js';
import { keyOfOptions, type CacheKey } from './cache-key.js';
import { Cache } from './cache.js';
import { CachedPlan, type PlaceholderValues } from './cached-plan.js';
import { outlineOf } from './placeholder-class.js';
import { Placeholders } from './placeholders.js';

const MAX_PLANS = 128;
const MAX_NODES = 25_000;

/** The definitions of a configuration, with the plans that have been made from them. */
export class CachedCatalog {
  private readonly plans: Cache<CachedPlan>;

  constructor(
    private readonly catalog: Catalog,
    private readonly parent: Plan | undefined,
    readonly placeholders = new Placeholders(),
  ) {
    const affordable = Math.ceil(MAX_NODES / (catalog.definitions.length + 1));
    this.plans = new Cache(Math.max(2, Math.min(MAX_PLANS, affordable)));
  }

  /** The plan for a set of overrides, and the real values for its placeholders. */
  planFor(
    overrides: readonly Override[],
    requests: readonly Need[],
  ): [CachedPlan, PlaceholderValues] {
    if (overrides.some(({ source }) => source?.class)) {
      const outlines = overrides.map(({ source }) => {
        const type = source?.class;
        const isType = ({ key }: Override | Need): boolean => key === type;
        return type && !overrides.some(isType) && !requests.some(isType)
          ? outlineOf(type)
          : undefined;
      });
      const given = { overrides, outlines };
      const cached = this.find(given);
      const types = outlines.flatMap((outline) => (outline ? [outline.type] : []));
      if (types.length === 0 || cached.suits(types)) return [cached, given];
    }
    const given = { overrides, outlines: NONE };
    return [this.find(given), given];
  }

  private find(given: PlaceholderValues): CachedPlan {
    const cacheKey: CacheKey = [];
    given.overrides.forEach(({ key, fixture, name, mustExist, automatic, source }, index) => {
      const outline = given.outlines[index];
      const options = source && keyOfOptions(outline ? { ...source, class: undefined! } : source);
      cacheKey.push(key, fixture, name, mustExist, automatic, options, outline?.key);
    });
    const known = this.plans.get(cacheKey);
    if (known) return known;
    const made = new CachedPlan(this.catalog, this.parent, given);
    // A plan with problems is not cached, as its error hints depend on which classes are loaded at the time.
    return made.plan.problems.length > 0 ? made : this.plans.add(cacheKey, made);
  }
}
