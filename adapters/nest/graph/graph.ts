import { append } from '../../../src/support/values.js';
import { labelOfPart, type Blueprint, type Need, type Part, type Unit } from './model.js';
import { unsupported } from '../version.js';

/** A provider that a module can see, with the modules that re-export it on the way. */
export interface Sight {
  readonly part: Part;
  readonly via: readonly Unit[];
}

/** A need, and what Nest meets it with. */
export interface Edge {
  readonly need: Need;
  readonly sight: Sight | undefined;
  /** Whether the module sees several providers of the token. */
  readonly contested: boolean;
  /** All of them, if each instance of the consumer may get another. */
  readonly rivals?: readonly Sight[] | undefined;
}

/** The providers of a token that a module can see. Which of several wins is for Nest to say. */
function sightsFrom(unit: Unit, token: unknown): Sight[] {
  const own = unit.providers.get(token);
  if (own) return [{ part: own, via: [] }];
  const sights: Sight[] = [];
  const seen = new Set<Unit>();
  function search(from: Unit, via: readonly Unit[]): void {
    for (const next of from.imports) {
      if (seen.has(next) || (via.length > 0 && !from.exports.has(next.type))) continue;
      seen.add(next);
      const part = next.exports.has(token) && next.providers.get(token);
      if (part) sights.push({ part, via });
      else search(next, [...via, next]);
    }
  }
  search(unit, []);
  return sights;
}

/** An application's parts and their edges, as it is written. Tests of one application share it. */
export class Graph<B extends Blueprint = Blueprint> {
  readonly parts: readonly Part[];
  private readonly byToken = new Map<unknown, Part[]>();
  private readonly edges = new Map<Part, readonly Edge[]>();
  private readonly consumers = new Map<Part, Part[]>();
  /** The modules that give a provider to another, their own or one that they re-export. */
  private readonly sources = new Set<Unit>();
  private readonly selections = new Map<unknown, readonly Part[]>();
  private readonly unprovided = new Set<unknown>();
  private rehearsal: Promise<void> | undefined;

  private constructor(readonly blueprint: B) {
    this.parts = blueprint.units.flatMap(({ parts }) => parts);
    for (const part of this.parts) {
      append(this.byToken, part.role ?? part.token, part);
      const type = part.way === 'value' ? part.recipe?.constructor : part.recipe;
      if (part.role && (part.way === 'class' || part.way === 'value'))
        append(this.byToken, type, part);
    }
  }

  /** The graph of a blueprint, with each edge confirmed by Nest. */
  static async of<B extends Blueprint>(blueprint: B): Promise<Graph<B>> {
    const graph = new Graph(blueprint);
    const isContested = ({ unit, needs }: Part): boolean =>
      needs.some(({ token }) => sightsFrom(unit, token).length > 1);
    if (graph.parts.some(isContested)) await (graph.rehearsal = blueprint.rehearse());
    for (const part of graph.parts) {
      const edges: Edge[] = [];
      for (const need of part.needs) {
        edges.push(await graph.edgeFor(part, need));
        if (graph.providersOf(need.token).length === 0) graph.unprovided.add(need.token);
      }
      graph.edges.set(part, edges);
      for (const { sight, rivals } of edges) {
        for (const { part: needed, via } of rivals ?? (sight ? [sight] : [])) {
          append(graph.consumers, needed, part);
          if (needed.unit !== part.unit)
            for (const it of [needed.unit, ...via]) graph.sources.add(it);
        }
      }
      for (const enhancer of part.enhancers ?? []) append(graph.consumers, enhancer, part);
    }
    return graph;
  }

  /** Each part that answers to a token. A global enhancer answers to its role and its class. */
  matching(token: unknown): readonly Part[] {
    return this.byToken.get(token) ?? [];
  }

  /** The parts that could be injected by a token. */
  providersOf(token: unknown): Part[] {
    return this.matching(token).filter((part) => part.unit.providers.get(token) === part);
  }

  /** Every token that a part answers to. */
  tokens(): Iterable<unknown> {
    return this.byToken.keys();
  }

  /** Whether a part needs a token that no module provides. */
  lacks(token: unknown): boolean {
    return this.unprovided.has(token);
  }

  /** The edges of one of the graph's parts. */
  edgesOf(part: Part): readonly Edge[] {
    return this.edges.get(part) ?? [];
  }

  /** The providers that a part is given. */
  dependenciesOf(part: Part): Part[] {
    return this.edgesOf(part).flatMap(({ sight }) => sight?.part ?? []);
  }

  /** The parts that are given a provider, or that name an enhancer in a decorator. */
  consumersOf(part: Part): readonly Part[] {
    return this.consumers.get(part) ?? [];
  }

  /** Whether another module injects something that a module exports. */
  isInjectedFrom(unit: Unit): boolean {
    return this.sources.has(unit);
  }

  /** The parts that pass a test. It runs once for each, however many slices ask. */
  select(test: (graph: Graph, part: Part) => boolean): readonly Part[] {
    if (!this.selections.has(test))
      this.selections.set(
        test,
        this.parts.filter((part) => test(this, part)),
      );
    return this.selections.get(test)!;
  }

  /** What Nest gives to a part for a need. The part may be one that a test adds to a module. */
  async edgeFor(part: Part, need: Need): Promise<Edge> {
    const isItself = need.token === part.token || need.token === undefined;
    if (isItself) return { need, sight: undefined, contested: false };
    const sights = sightsFrom(part.unit, need.token);
    // The scan has not seen a lazily loaded module, so there is nobody to ask about one.
    if (need.token === part.unit.type || !this.blueprint.units.includes(part.unit))
      return { need, sight: sights[0], contested: false };
    if (sights.length > 1) await (this.rehearsal ??= this.blueprint.rehearse());
    const chosen = await this.blueprint.choice(part, need);
    const sight =
      sights.find((it) => it.part === chosen) ??
      sights.find((it) => chosen && leadsTo(it.part, chosen, new Set()));
    if (!sight && (chosen ?? sights.length > 0))
      throw unsupported(`finds the providers of ${labelOfPart(part)} by rules that are new`);
    const contested = sights.length > 1;
    // Before version 11.2, Nest passes over a provider that is built already. Once all are, it shows that.
    const late =
      contested && part.scope === 'transient' && (await this.blueprint.choice({ ...part }, need));
    const varies = late && !leadsTo(sights[0]!.part, late, new Set());
    return { need, sight, contested, rivals: varies ? sights : undefined };
  }

  /** The provider that an alias stands for, or else the part itself. */
  pastAliases(part: Part): Part {
    const passed = new Set<Part>();
    while (part.way === 'alias' && !passed.has(part)) {
      passed.add(part);
      part = this.edgesOf(part)[0]?.sight?.part ?? part;
    }
    return part;
  }
}

function leadsTo(part: Part, goal: Part, passed: Set<Part>): boolean {
  if (part === goal) return true;
  if (part.way !== 'alias' || passed.has(part)) return false;
  passed.add(part);
  return sightsFrom(part.unit, part.needs[0]!.token).some((it) => leadsTo(it.part, goal, passed));
}
