import { argumentsOf } from '../decorators/metadata.js';
import { declaration, type Declaration } from '../definition/bean.js';
import type { Definition, LeftOut } from '../definition/definition.js';
import { brandOf, type Class } from '../definition/key.js';
import type { Scan } from '../definition/scan.js';
import type { Source } from '../definition/source.js';
import type { PropertyFiles } from '../definition/property-files.js';
import type { Routine } from '../../support/routine.js';
import { append } from '../../support/values.js';
import { reasonOf, wouldDefine, type Catalog } from './catalog.js';
import { nextToDecide, type Conditional } from './condition-order.js';
import { profileMismatch, testsOf, type BeanCondition, type Verdict } from './conditions.js';
import { define, defineMethods, type Candidate } from './define.js';
import {
  mayDeclareBeans,
  declarationOf,
  entriesOf,
  importsOf,
  isSource,
  marksOf,
  type Entry,
} from './entries.js';
import { withProduct } from './factory-beans.js';
import type { Inputs } from './inputs.js';
import type { ScanResult } from './scan/select.js';
import { isSharedAlready } from './shared.js';

type Exclusion = Omit<LeftOut, 'definition'>;

/** A position in registration order. A conditional bean reserves one until its conditions are evaluated. */
type Slot = (Definition | Slot)[];

interface Waiting extends Conditional {
  readonly identity: unknown;
  readonly slot: Slot;
}

/** Swaps an entry for the one to register instead. `listed` is true for an entry directly in `config`. */
type Substitute = (entry: Class | Declaration, listed: boolean) => Class | Declaration;

/** Turns `config` into definitions: the listed entries first, then their scans, imports and `@Bean` methods. */
export function* collect(
  config: readonly unknown[],
  inputs: Inputs,
  substitute: Substitute = (entry) => entry,
): Routine<Catalog> {
  const collector = new Collector(inputs, substitute);
  const order: Slot = [];
  if (inputs.parent)
    collector.shared = (yield inputs.ask({ shared: true })) as unknown[] | undefined;
  yield collector.takeAll(entriesOf(config, 'config'), order, true);
  yield collector.decideConditions();
  return {
    definitions: (order as Definition[]).flat(Infinity),
    leftOut: [...collector.leftOut.values()].flat(),
    scans: collector.scans,
  };
}

class Collector {
  readonly leftOut = new Map<unknown, LeftOut[]>();
  readonly scans: ScanResult[] = [];
  /** The `config` entries of the parent context, if the parent is a test's shared context. */
  shared: readonly unknown[] | undefined;
  private readonly taken = new Set<unknown>();
  /** The classes of `bean()` declarations, which a scan does not register a second time. */
  private readonly declaredClasses = new Set<Class>();
  private readonly waiting = new Set<Waiting>();

  constructor(
    private readonly inputs: Inputs,
    private readonly substitute: Substitute,
  ) {}

  /** Registers the classes and declarations first, then follows property files, scans, sources and imports. */
  *takeAll(entries: readonly Entry[], slot: Slot, listed = false): Routine {
    const admitted: Admitted[] = [];
    for (const entry of entries) {
      if (isSource(entry)) continue;
      const candidate = this.register(
        entry,
        declarationOf(this.substitute(entry, listed)),
        slot,
        listed,
      );
      if (candidate && mayDeclareBeans(candidate)) admitted.push({ identity: entry, candidate });
    }
    for (const { candidate } of admitted) yield this.readProperties(candidate);
    for (const entry of entries) {
      if (isSource(entry))
        yield brandOf(entry) === 'scan'
          ? this.scan(entry as Scan, slot)
          : this.load(entry as Source, slot);
    }
    for (const { identity, candidate } of admitted) yield this.expand(identity, candidate, slot);
  }

  /** Evaluates the pending conditional beans, each as late as needed, so that declaration order does not matter. */
  *decideConditions(): Routine {
    const holds = (test: BeanCondition): boolean => this.inputs.decide(test).holds;
    for (let due; (due = nextToDecide([...this.waiting], holds)).length > 0;) {
      for (const entry of due) yield this.decide(entry);
    }
    for (const entry of this.waiting) yield this.decide(entry);
  }

  private *decide(entry: Waiting): Routine {
    const { identity, candidate, tests, slot } = entry;
    this.waiting.delete(entry);
    const verdicts: Verdict[] = [];
    for (const test of tests) {
      const verdict = this.inputs.decide(test);
      if (!verdict.holds)
        return this.leaveOut(identity, candidate, { by: 'condition', reason: verdict.reason });
      verdicts.push(verdict);
    }
    this.admit({ ...candidate.definition, verdicts: verdicts.map(({ reason }) => reason) }, slot);
    if (!mayDeclareBeans(candidate)) return;
    yield this.readProperties(candidate);
    yield this.expand(identity, candidate, slot);
  }

  /** Registers an entry. Returns its candidate only if it is new, matches the profiles and has no conditions. */
  private register(
    identity: unknown,
    declared: Declaration,
    slot: Slot,
    listed = false,
  ): Candidate | undefined {
    if (this.taken.has(identity)) return undefined;
    this.taken.add(identity);
    this.leftOut.delete(identity);
    const candidate = define(declared);
    const { shared, inputs } = this;
    if (
      shared &&
      !listed &&
      isSharedAlready(identity, candidate.definition, inputs.parent!, shared)
    )
      return undefined;
    const { recipe } = candidate.definition;
    if (recipe.kind === 'class') this.declaredClasses.add(recipe.class);
    return this.offer(identity, candidate, slot) ? candidate : undefined;
  }

  private offer(identity: unknown, candidate: Candidate, slot: Slot): boolean {
    const reason = profileMismatch(candidate, this.inputs.environment);
    const tests = reason ? [] : testsOf(candidate);
    if (reason) {
      this.leaveOut(identity, candidate, { by: 'profile', reason });
    } else if (tests.length > 0) {
      const own: Slot = [];
      slot.push(own);
      this.waiting.add({ identity, candidate, tests, slot: own });
    } else {
      this.admit(candidate.definition, slot);
    }
    return !reason && tests.length === 0;
  }

  private admit(definition: Definition, slot: Slot): void {
    for (const part of withProduct(definition)) {
      slot.push(part);
      this.inputs.register(part);
    }
  }

  private leaveOut(identity: unknown, { definition }: Candidate, exclusion: Exclusion): void {
    append(this.leftOut, identity, { ...exclusion, definition: withProduct(definition).at(-1)! });
    if (definition.recipe.kind !== 'class') return;
    const type = definition.recipe.class;
    const inherited = { ...exclusion, reason: reasonOf(type, exclusion.reason) };
    for (const method of defineMethods(definition, type))
      this.leaveOut(identity, method, inherited);
    for (const entry of importsOf(type)) {
      if (isSource(entry)) continue;
      const declared = declarationOf(this.substitute(entry, false));
      if (!this.taken.has(entry) && !this.leftOut.has(entry))
        this.leaveOut(entry, define(declared), inherited);
    }
  }

  private *readProperties({ definition }: Candidate): Routine {
    // Later files win, so those of base classes and stereotypes come first.
    const marks = marksOf(definition.type!)
      .toReversed()
      .flatMap((own) => own.toSorted((a, b) => +!a.isDefault - +!b.isDefault));
    for (const files of argumentsOf<PropertyFiles>(marks, 'PropertySource'))
      yield this.inputs.ask({ files });
  }

  private *expand(identity: unknown, { definition }: Candidate, slot: Slot): Routine {
    const type = definition.type!;
    for (const scan of argumentsOf<Scan>(marksOf(type).flat(), 'ComponentScan'))
      yield this.scan(scan, slot);
    for (const entry of importsOf(type)) yield this.takeAll([entry], slot);
    // A FactoryBean's plain name refers to its product, so its @Bean methods are called on `&name`.
    const owner = { ...definition, name: withProduct(definition)[0]!.name };
    for (const method of defineMethods(owner, type)) this.offer(identity, method, slot);
  }

  private *load(source: Source, slot: Slot): Routine {
    if (this.taken.has(source)) return;
    this.taken.add(source);
    yield this.takeAll((yield this.inputs.ask({ source })) as Entry[], slot);
  }

  private *scan(scan: Scan, slot: Slot): Routine {
    if (this.taken.has(scan)) return;
    this.taken.add(scan);
    const result = (yield this.inputs.ask({ scan })) as ScanResult;
    this.scans.push(result);
    const admitted: Admitted[] = [];
    for (const { class: type, options, dropped } of result.selections) {
      if (this.declaredClasses.has(type)) continue;
      if (dropped) {
        const reasonFor = (index: number): string =>
          index === 0 ? dropped : reasonOf(type, dropped);
        this.leftOut.set(
          type,
          wouldDefine(type).map((definition, index) => ({
            definition,
            by: 'filter',
            reason: reasonFor(index),
          })),
        );
        continue;
      }
      const candidate = this.register(type, declaration(type, options, undefined), slot);
      if (candidate && mayDeclareBeans(candidate)) admitted.push({ identity: type, candidate });
    }
    for (const { candidate } of admitted) yield this.readProperties(candidate);
    for (const { identity, candidate } of admitted) yield this.expand(identity, candidate, slot);
  }
}

interface Admitted {
  readonly identity: unknown;
  readonly candidate: Candidate;
}
