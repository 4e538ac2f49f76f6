import { isNests, nameOfPart, type Part, type Unit } from '../graph/model.js';
import type { Wiring } from '../plan/wiring.js';

/** Why a part is built. */
export interface Reason {
  /** The part that brought it in, unless the test or the application asks for it directly. */
  readonly from?: Part | undefined;
  /** Absent if `from` injects it. */
  readonly text?: string;
  /** The fixture that asks for it, if that is the reason. */
  readonly fixture?: string;
}

/** The parts that one test builds, each with its reason. Without `lazy`, that is all that is not omitted. */
export class Slice {
  readonly kept = new Map<Part, Reason>();
  /** The modules that are in real use, each with the first of its real providers that was asked for. */
  readonly used = new Map<Unit, Part>();
  private readonly units = new Set<Unit>();

  constructor(
    readonly wiring: Wiring,
    /** What the option `omit` leaves out. */
    readonly omitted: ReadonlySet<Part>,
    /** Whether guards and other enhancers are built, and every module is there for middleware to use. */
    readonly serves: boolean,
  ) {}

  /** The modules that hold kept parts or pass them on, in Nest's order. */
  modules(): Unit[] {
    const { graph, additions } = this.wiring;
    const isNeeded = (unit: Unit): boolean => this.serves || unit.core || this.units.has(unit);
    const added = additions.parts.length > 1 ? [additions] : [];
    return [...graph.blueprint.units.filter(isNeeded), ...added];
  }

  /** Keeps some parts and what they inject, and counts their modules as in real use. */
  keep(parts: Iterable<Part>, reason: Reason): void {
    this.add(parts, reason, true);
  }

  /** Keeps some parts and what they inject, but not as a reason to build more of their modules. */
  join(parts: Iterable<Part>, reason: Reason): void {
    this.add(parts, reason, false);
  }

  /** Whether a part is built as it is written, and is not Nest's own. */
  isReal(part: Part): boolean {
    return this.kept.has(part) && !this.wiring.replacements.has(part) && !isNests(part);
  }

  /** Why a part is built. Middleware is built for its module, whether or not the slice has heard of it. */
  reasonOf(part: Part): Reason | undefined {
    if (part.kind !== 'middleware') return this.kept.get(part);
    const from = part.unit.parts[0]!;
    return { from, text: `${nameOfPart(from)} applies it as middleware` };
  }

  /** The parts that led to a kept one, from the first down to itself. */
  chainTo(part: Part): Part[] {
    const chain = [part];
    for (let from; (from = this.reasonOf(chain[0]!)?.from);) chain.unshift(from);
    return chain;
  }

  // Breadth first, so that a part's reason is on the shortest chain.
  private add(parts: Iterable<Part>, reason: Reason, uses: boolean): void {
    const { kept, units, wiring } = this;
    const queue = Array.from(parts, (part): [Part, Reason] => [part, reason]);
    for (const [part, why] of queue) {
      if (why === reason && this.omitted.has(part)) continue;
      const isReal = part.kind !== 'builtin' && !wiring.replacements.has(part);
      if (uses && isReal && !this.used.has(part.unit)) this.used.set(part.unit, part);
      if (kept.has(part)) continue;
      kept.set(part, why);
      units.add(part.unit);
      const injected = { from: part };
      if (this.serves) for (const it of part.enhancers ?? []) queue.push([it, injected]);
      for (const { sight, rivals } of wiring.linksOf(part)) {
        for (const { part: needed, via } of rivals ?? (sight ? [sight] : [])) {
          queue.push([needed, injected]);
          for (const unit of via) units.add(unit);
        }
      }
    }
  }
}
