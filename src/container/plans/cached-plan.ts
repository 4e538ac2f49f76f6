import type { Catalog } from '../config/catalog.js';
import type { Class, TypeKey } from '../definition/key.js';
import type { Need } from '../definition/need.js';
import { Check } from '../wiring/check.js';
import { choose } from '../wiring/choose.js';
import { edgesOf, type Edge, type Node } from '../wiring/graph.js';
import type { Override } from '../wiring/graph.js';
import { Plan } from '../wiring/plan.js';
import { unprovidedKeys } from '../wiring/unprovided.js';
import type { CacheKey } from './cache-key.js';
import { Cache } from './cache.js';
import { placeholderClass, type Outline } from './placeholder-class.js';
import { functionOfArity, Placeholders } from './placeholders.js';

/** The beans that a context builds at start for one set of requests, and the wiring check for them. */
export interface Startup {
  /** The singletons to build. */
  readonly roots: readonly Node[];
  /** The resolved dependency for each bean that the test requests. */
  readonly edges: readonly Edge[];
  readonly check: Check;
}

/** One context's real overrides, from which a plan's placeholders are filled. */
export interface PlaceholderValues {
  readonly overrides: readonly Override[];
  /** For each override, all that planning reads of its replacement class, if a placeholder stands for that class. */
  readonly outlines: readonly (Outline | undefined)[];
}

const MAX_STARTUPS = 32;

/** The plan for a catalog and a set of overrides, with the start-ups that have been checked on it. */
export class CachedPlan {
  readonly plan: Plan;
  readonly placeholders = new Placeholders();
  /** The placeholders that are classes. */
  readonly classes: Class[] = [];
  private readonly startups = new Cache<Startup>(MAX_STARTUPS);
  private mentioned: Set<unknown> | undefined;
  private missing: readonly TypeKey[] | undefined;

  constructor(
    catalog: Catalog,
    parent: Plan | undefined,
    { overrides, outlines }: PlaceholderValues,
  ) {
    const { placeholders } = this;
    const copies = overrides.map((override, index): Override => {
      const path = ['overrides', index];
      const source = override.source && placeholders.options(override.source, [...path, 'source']);
      const outline = outlines[index];
      if (outline) {
        const type = placeholderClass(outline, placeholders, ['outlines', index]);
        this.classes.push((source!.class = type as new () => unknown));
      }
      const wrap = override.wrap && placeholders.add(functionOfArity(2), [...path, 'wrap']);
      const site = placeholders.site(override.site, [...path, 'site']);
      return { ...override, source, wrap, site };
    });
    this.plan = new Plan(catalog, copies, parent);
    placeholders.release();
  }

  /** Whether placeholders can stand for `types`. Not if another bean or dependency refers to one of them. */
  suits(types: readonly Class[]): boolean {
    const { nodes, registry } = this.plan;
    const mentioned = (this.mentioned ??= new Set([
      ...[...nodes, ...registry.catalog.leftOut].flatMap(({ definition }) => definition.keys),
      ...nodes.flatMap(edgesOf).map(({ need }) => need.key),
    ]));
    return (
      this.plan.problems.length === 0 &&
      types.every((type, index) => !mentioned.has(type) && types.indexOf(type) === index)
    );
  }

  /** The keys that `autoMock` has to mock. */
  unprovided(): readonly TypeKey[] {
    return (this.missing ??= unprovidedKeys(this.plan));
  }

  /** The start-up for these requests, cached unless faulty. `validateAll` also checks beans not needed at start. */
  startup(requests: readonly Need[], lazy: boolean, validateAll: boolean): Startup {
    const cacheKey: CacheKey = [lazy, validateAll];
    for (const { key, kind, text, place } of requests) cacheKey.push(key, kind, text, place.member);
    const known = this.startups.get(cacheKey);
    if (known) return known;

    const { plan } = this;
    const edges = requests.map((need) => choose(plan.registry, need, undefined));
    const roots = plan.nodes.filter(
      ({ singleton, definition }) =>
        singleton && (definition.recipe.kind === 'value' || !(definition.lazy || lazy)),
    );
    for (const node of plan.overrideTargets) if (node?.singleton) roots.push(node);
    const check = new Check(plan, undefined, validateAll).beans([
      ...plan.processors.flat(),
      ...roots,
    ]);
    for (const edge of edges) check.edge(edge);
    if (validateAll) check.everything();
    roots.push(...edges.flatMap((edge) => edge.targets).filter((node) => node.singleton));
    const startup = { roots, edges, check };
    return check.hasFaults() ? startup : this.startups.add(cacheKey, startup);
  }
}
