import type { ApplicationContext } from '../../../src/container/context/application-context.js';
import { A_KEY, brandOf, type Class, type Key } from '../../../src/container/definition/key.js';
import type { Problem } from '../../../src/support/errors/problem.js';
import { NONE } from '../../../src/support/values.js';
import { explainTwice } from '../../../src/container/wiring/explain.js';
import type { Override } from '../../../src/container/wiring/graph.js';
import type { Edge, Graph } from '../graph/graph.js';
import { scopeOfClass, type Scanned } from '../internals.js';
import {
  labelOfPart,
  labelOfToken,
  takes,
  type Lifetime,
  type Need,
  type Part,
  type Unit,
} from '../graph/model.js';
import { explainAmbiguous, explainOverride } from './problems.js';

/** An edge of one test's application. */
export interface Link extends Edge {
  /** Set if Nest would not find the provider from the consumer's module, so it is handed over. */
  readonly far?: boolean;
  /** Set if one of beanbed's own beans meets the need. */
  readonly own?: Key;
}

/** How a test has a part made. */
export interface Replacement {
  readonly override: Override;
  readonly scope: Lifetime;
  readonly links: readonly Link[];
  /** Whether it is one instance with the other singleton copies of the part. */
  readonly shared: boolean;
}

/** The key of the bean that stands for an entry of `inject` which only beanbed understands. */
export type OwnKeys = (override: Override, index: number) => Key | undefined;

/** Stands for the fixture's name in the overrides that put shared providers in place. */
export const SHARED = 'shared.providers';

/** An application's graph with one test's overrides on it. */
export class Wiring {
  readonly problems: Problem[] = [];
  /** The parts that each override is on. */
  readonly targets = new Map<Override, Part[]>();
  readonly replacements = new Map<Part, Replacement>();
  readonly wraps = new Map<Part, Override[]>();
  /** The module of the providers that are needed, and that only fixtures provide. */
  readonly additions: Unit = additionsUnit();
  private readonly late = new Map<Part, readonly Edge[]>();
  private readonly replacers = new Map<Part, Override>();

  constructor(
    readonly graph: Graph<Scanned>,
    private readonly own: ApplicationContext,
    private readonly ownKeys: OwnKeys,
  ) {}

  /** Each part that answers to a token. */
  matching(token: unknown): readonly Part[] {
    const added = this.additions.providers.get(token);
    const late = [...this.late.keys()].filter(
      ({ kind, recipe }) => kind === 'middleware' && recipe === token,
    );
    return added ? [added] : [...this.graph.matching(token), ...late];
  }

  /** Puts overrides on the parts that answer to their keys. A replacement that finds none adds one. */
  async apply(overrides: readonly Override[]): Promise<void> {
    const found = overrides.map((override) => {
      const parts = this.matching(override.key);
      return parts.length > 0 || !override.source ? parts : [addPart(this.additions, override.key)];
    });
    for (const [index, override] of overrides.entries())
      if (override.source) await this.replace(override, found[index]!);
    for (const override of overrides)
      if (override.wrap) this.wrap(override, this.matching(override.key));
  }

  /** Takes in parts that have turned up while the application runs, and puts their overrides on them. */
  async admit(parts: readonly Part[], overrides: readonly Override[]): Promise<void> {
    for (const part of parts) {
      const edges: Edge[] = [];
      for (const need of part.needs) edges.push(await this.graph.edgeFor(part, need));
      this.late.set(part, edges);
    }
    for (const part of parts.filter(({ kind }) => kind !== 'builtin')) {
      const byClass = part.kind === 'middleware' || part.role;
      const own = overrides.filter(({ key }) => key === (byClass ? part.recipe : part.token));
      for (const override of own) if (override.source) await this.replace(override, [part]);
      for (const override of own) if (override.wrap) this.wrap(override, [part]);
    }
  }

  /** What a part is given. */
  linksOf(part: Part): readonly Link[] {
    const links: readonly Link[] =
      this.replacements.get(part)?.links ?? this.late.get(part) ?? this.graph.edgesOf(part);
    if (this.additions.providers.size < 2) return links;
    return links.map((link) => {
      const added = !link.sight && !link.own && this.additions.providers.get(link.need.token);
      return added && added !== part ? { ...link, sight: { part: added, via: NONE } } : link;
    });
  }

  /** The provider that an alias stands for in this test, or else the part itself. */
  pastAliases(part: Part): Part {
    const passed = new Set<Part>();
    while (part.way === 'alias' && !this.replacers.has(part) && !passed.has(part)) {
      passed.add(part);
      part = this.linksOf(part)[0]?.sight?.part ?? part;
    }
    return part;
  }

  /** A part and all that it needs at any depth, as far as `follows` lets the search go. */
  reachedFrom(part: Part, follows: (part: Part) => boolean = () => true): Part[] {
    const reached = new Set([part]);
    for (const next of reached)
      for (const { sight } of this.linksOf(next))
        if (sight && follows(sight.part)) reached.add(sight.part);
    return [...reached];
  }

  /** Whether each need of a part is met, or optional. */
  isSatisfied(part: Part): boolean {
    return this.linksOf(part).every(({ sight, own, need }) => sight ?? own ?? need.optional);
  }

  /** Whether a mock or another ready-made value stands for a part. */
  isMock(part: Part): boolean {
    return 'value' in (this.replacements.get(part)?.override.source ?? {}) && !this.isShared(part);
  }

  /** Whether a shared context has built a part. */
  isShared(part: Part): boolean {
    return this.replacements.get(part)?.override.fixture === SHARED;
  }

  /** Whether a part is not in the graph: it is middleware, or in a lazily loaded module. */
  isLate(part: Part): boolean {
    return this.late.has(part);
  }

  /** Whether such a part asks for a token. */
  isNeededLate(token: unknown): boolean {
    return [...this.late.keys()].some((part) => takes(part, token));
  }

  /** How long a part's instances last. Request scope spreads to consumers. */
  scopeOf(part: Part): Lifetime {
    const declared = (it: Part): Lifetime => this.replacements.get(it)?.scope ?? it.scope;
    return this.reachedFrom(part).some((it) => declared(it) === 'request')
      ? 'request'
      : declared(part);
  }

  private wrap(override: Override, matching: readonly Part[]): void {
    for (const part of new Set(matching.map((it) => this.pastAliases(it)))) {
      this.wraps.set(part, [...(this.wraps.get(part) ?? []), override]);
      this.targets.set(override, [...(this.targets.get(override) ?? []), part]);
    }
  }

  private async replace(override: Override, parts: readonly Part[]): Promise<void> {
    const source = override.source!;
    const type = source.class ?? (source.factory ? undefined : (override.key as Class));
    for (const part of parts) {
      const rival = this.replacers.get(part);
      if (rival) return void this.problems.push(explainTwice(labelOfPart(part), rival, override));
      this.replacers.set(part, override);
      const earlier = this.targets.get(override) ?? [];
      this.targets.set(override, [...earlier, part]);
      if ('value' in source) {
        // Nest calls a global enhancer of a narrower scope only for controllers that share the scope.
        const scope = part.role ? part.scope : 'singleton';
        this.replacements.set(part, { override, scope, links: NONE, shared: true });
        continue;
      }
      const scope = (type && !part.role && scopeOfClass(type)) || part.scope;
      const leader = earlier.map((it) => this.replacements.get(it)!).find(({ shared }) => shared);
      const links =
        leader && scope === 'singleton'
          ? leader.links.map((link) => ({ ...link, far: true }))
          : await this.linksFor(override, part, type);
      this.replacements.set(part, { override, scope, links, shared: false });
      if (this.scopeOf(part) === 'singleton')
        this.replacements.set(part, { override, scope, links, shared: true });
    }
  }

  private async linksFor(override: Override, part: Part, type: Class | undefined): Promise<Link[]> {
    const { graph, own } = this;
    const { inject } = override.source!;
    const declared = type ? graph.blueprint.needsOf(type) : [];
    const needs = inject
      ? [
          ...inject.map((token, place): Need => ({
            token,
            place,
            optional: false,
            forward: false,
          })),
          ...declared.filter(({ place }) => typeof place !== 'number'),
        ]
      : declared;
    const unit = part.unit === this.additions ? graph.blueprint.units[0]! : part.unit;
    const isOwn = (key: unknown): boolean => A_KEY.accepts(key) && own.containsBean(key as Key);
    const links: Link[] = [];
    for (const need of needs) {
      const { token, place } = need;
      const inner = innerKey(token);
      const key =
        (inject && typeof place === 'number' && this.ownKeys(override, place)) ||
        (isOwn(token) ? (token as Key) : undefined);
      const edge = key
        ? { need, sight: undefined, contested: false, own: key }
        : await graph.edgeFor({ ...part, unit, needs }, need);
      const others = edge.sight || key || token === part.token ? [] : graph.providersOf(token);
      const distinct = [...new Set(others.map((it) => graph.pastAliases(it)))];
      if (distinct.length > 1) {
        const advice =
          'Inject a provider that has this one, or export it to the module of what is replaced.';
        this.problems.push({ ...explainAmbiguous(token, others, override), advice });
      }
      if (key && inner !== token && graph.providersOf(inner).length > 0 && !isOwn(inner)) {
        const headline = `An entry of "inject" wraps ${labelOfToken(inner)}, which is Nest's`;
        this.problems.push(explainOverride(override, headline, 'Give the token as it is.'));
      }
      const far = distinct[0];
      if (far && this.scopeOf(far) === 'request') {
        const headline = `The replacement of ${labelOfPart(part)} needs ${labelOfToken(token)}, which is request-scoped and not visible there`;
        this.problems.push(explainOverride(override, headline, 'Export it to that module.'));
      }
      links.push(far ? { ...edge, sight: { part: far, via: NONE }, far: true } : edge);
    }
    return links;
  }
}

/** The key inside `optional()`, `allOf()` and the like. */
function innerKey(entry: unknown): unknown {
  return brandOf(entry) === 'dependency' ? innerKey((entry as { inner?: unknown }).inner) : entry;
}

class Fixtures {}

/** A global module for the providers that only a test's fixtures have. */
function additionsUnit(): Unit {
  const unit: Unit = {
    key: 'beanbed',
    type: Fixtures,
    global: true,
    dynamic: false,
    core: false,
    distance: Number.MAX_VALUE,
    imports: [],
    ownImports: [],
    exports: new Set(),
    providers: new Map(),
    parts: [],
    written: [],
  };
  const part: Part = {
    unit,
    token: Fixtures,
    kind: 'module',
    way: 'class',
    recipe: Fixtures,
    scope: 'singleton',
    needs: [],
  };
  unit.providers.set(Fixtures, part);
  unit.parts.push(part);
  return unit;
}

/** Gives that module a provider, for a replacement to take the place of. */
function addPart(unit: Unit, token: unknown): Part {
  const part: Part = {
    unit,
    token,
    kind: 'provider',
    way: 'value',
    recipe: undefined,
    scope: 'singleton',
    needs: [],
  };
  unit.providers.set(token, part);
  unit.parts.push(part);
  unit.written.push([{ provide: token, useValue: undefined }, part]);
  (unit.exports as Set<unknown>).add(token);
  return part;
}
