import { DiscoveryModule, DiscoveryService, ModulesContainer } from '@nestjs/core';
import { marksOf } from './decorated.js';
import { effectsIn } from './effects.js';
import {
  CLOSING_HOOKS,
  declaresAny,
  HOOKS,
  STARTING_HOOKS,
  type Part,
  type Unit,
} from './model.js';
import type { Wiring } from './wiring.js';

const discoverers = new WeakMap<object, readonly Part[]>();

/** The parts that one test builds. */
export class Slice {
  readonly kept = new Set<Part>();
  private readonly units = new Set<Unit>();
  /** The modules of which a real provider is built. */
  private readonly used = new Set<Unit>();

  constructor(
    private readonly wiring: Wiring,
    /** Whether requests are served, so that guards and the like run. */
    private readonly http: boolean,
  ) {}

  /** The modules that hold kept parts or pass them on, in Nest's order. */
  modules(): Unit[] {
    const { graph, additions } = this.wiring;
    // Middleware is only known later, and may need any module.
    const isNeeded = (unit: Unit): boolean => this.http || unit.core || this.units.has(unit);
    const added = additions.parts.length > 1 ? [additions] : [];
    return [...graph.blueprint.units.filter(isNeeded), ...added];
  }

  /** Keeps some parts and what they need. */
  keep(parts: Iterable<Part>): void {
    const { kept, units, used, wiring } = this;
    const queue = [...parts];
    for (let part; (part = queue.pop());) {
      if (kept.has(part)) continue;
      kept.add(part);
      units.add(part.unit);
      if (part.kind !== 'builtin' && !wiring.replacements.has(part)) used.add(part.unit);
      if (this.http && part.enhancers) queue.push(...part.enhancers);
      for (const { sight, rivals } of wiring.linksOf(part)) {
        for (const { part: needed, via } of rivals ?? (sight ? [sight] : [])) {
          queue.push(needed);
          for (const unit of via) units.add(unit);
        }
      }
    }
  }

  /** Keeps what no kept part asks for, and what yet starts, connects or closes one. */
  complete(): void {
    for (let size = -1; size < this.kept.size;) {
      size = this.kept.size;
      for (const unit of this.used)
        this.keep(unit.parts.filter((part) => !this.kept.has(part) && this.attends(part)));
      this.keep(effectsIn(this.wiring.graph).filter((part) => this.changes(part)));
      this.keep(this.discoverers().filter((part) => !this.kept.has(part) && this.finds(part)));
    }
  }

  private attends(part: Part): boolean {
    if (part.kind === 'module') return declaresAny(part, HOOKS) || this.isFree(part);
    const onlyCloses = declaresAny(part, CLOSING_HOOKS) && !declaresAny(part, STARTING_HOOKS);
    if (part.kind !== 'provider' || !onlyCloses || !this.isFree(part)) return false;
    return this.wiring.linksOf(part).some(({ sight }) => {
      const product = sight?.part;
      const isReal = product?.way === 'factory' && !this.wiring.replacements.has(product);
      return isReal && product.unit === part.unit;
    });
  }

  private changes(effect: Part): boolean {
    const { wiring, kept } = this;
    return wiring
      .linksOf(effect)
      .some(
        ({ sight }) =>
          sight &&
          kept.has(sight.part) &&
          !sight.part.unit.core &&
          sight.part.kind !== 'builtin' &&
          !wiring.replacements.has(sight.part),
      );
  }

  private isFree(part: Part): boolean {
    return this.wiring
      .linksOf(part)
      .every(({ sight, need }) =>
        sight ? this.kept.has(sight.part) || sight.part.kind === 'builtin' : need.optional,
      );
  }

  // A scheduler is asked for by nobody. It is kept for a marked provider, if it brings no more than itself.
  private finds(discoverer: Part): boolean {
    if (this.used.has(discoverer.unit)) return true;
    const isMarked = (part: Part): boolean =>
      !this.wiring.replacements.get(part)?.shared && marksOf(part).methods.length > 0;
    const isExtra = (part: Part): boolean =>
      !this.kept.has(part) &&
      !part.unit.core &&
      part.unit !== discoverer.unit &&
      part.unit.type !== DiscoveryModule;
    return [...this.kept].some(isMarked) && !this.wiring.reaches(discoverer, isExtra);
  }

  private discoverers(): readonly Part[] {
    const { graph } = this.wiring;
    const looksAround = (part: Part, depth: number): boolean =>
      part.needs.some(({ token }) => token === DiscoveryService || token === ModulesContainer) ||
      (depth > 0 &&
        graph
          .edgesOf(part)
          .some(
            ({ sight }) => sight?.part.unit === part.unit && looksAround(sight.part, depth - 1),
          ));
    if (!discoverers.has(graph)) {
      const starts = (part: Part): boolean =>
        part.kind === 'provider' && declaresAny(part, STARTING_HOOKS);
      discoverers.set(
        graph,
        graph.parts.filter((part) => starts(part) && looksAround(part, 1)),
      );
    }
    return discoverers.get(graph)!;
  }
}
