import type { Definition } from '../definition/definition.js';
import { A_KEY, type Key } from '../definition/key.js';
import type { Scan } from '../definition/scan.js';
import type { Source } from '../definition/source.js';
import type { PropertyFiles } from '../definition/property-files.js';
import type { StandardEnvironment } from '../environment/standard-environment.js';
import { BeanError, messageOf } from '../../support/errors/bean-error.js';
import { checkValue, is } from '../../support/errors/options.js';
import { errorFrom } from '../../support/errors/problem.js';
import type { Routine } from '../../support/routine.js';
import type { BeanCondition, Verdict } from './conditions.js';
import { entriesOf, type Entry } from './entries.js';
import type { ScanResult, ScanSettings } from './scan/select.js';
import type { ParentBeans } from './shared.js';

/** The names and keys of the beans registered so far, each mapped to its insertion index. */
type RegisteredKeys = Map<unknown, number>;

type Question =
  // The condition sees only the first `count` keys, which were registered before it was evaluated.
  | {
      readonly condition: BeanCondition;
      readonly registered: RegisteredKeys;
      readonly count: number;
    }
  | { readonly files: PropertyFiles }
  | { readonly source: Source }
  | { readonly scan: Scan }
  | { readonly shared: true };

/** One external lookup made while reading a configuration (a condition, file, source or scan), and its result. */
export interface RecordedLookup {
  readonly question: Question;
  readonly answer: unknown;
}

let scanner: Promise<typeof import('./scan/select.js')> | undefined;

/**
 * Makes and records the external lookups that decide which beans a context has. The same answers lead to the same
 * next questions, so a cached catalog is valid if replaying its questions gives the recorded answers.
 */
export class Inputs {
  lookups: RecordedLookup[] = [];
  /** The answers already obtained during this context's start, so that no lookup runs twice. */
  private answers: unknown[] = [];
  /** The result or error of the last user condition called, replayed if `position` is evaluated again. */
  private lastCall: { readonly position: number; readonly repeat: () => unknown } | undefined;
  private keys: RegisteredKeys | undefined;
  private unindexed: Definition[] = [];

  constructor(
    readonly environment: StandardEnvironment,
    private readonly settings: ScanSettings & { shared?: { config?: readonly unknown[] } },
    readonly parent: ParentBeans | undefined,
  ) {}

  /** Replays the lookups recorded for a cached catalog, and returns whether all give the same answers. */
  *agreeWith(lookups: readonly RecordedLookup[]): Routine<boolean> {
    const { answers } = this;
    for (const [index, { question, answer }] of lookups.entries()) {
      if (index === answers.length) {
        try {
          answers.push(
            'condition' in question ? this.run(question, index) : yield this.fetch(question),
          );
        } catch (error) {
          // A cache miss re-reads the configuration, which throws again with this context's source locations.
          if ('condition' in question) return false;
          throw error;
        }
      }
      if (!sameAnswer(question, answer, answers[index])) return false;
    }
    return true;
  }

  /** Prepares to read the same configuration again, reusing the answers obtained so far. */
  rewind(): void {
    if (this.lookups.length > 0) this.answers = this.lookups.map(({ answer }) => answer);
    this.lookups = [];
    this.reset([]);
  }

  /** Makes a bean visible to the conditions that are evaluated from here on. */
  register(definition: Definition): void {
    this.unindexed.push(definition);
  }

  /** Replaces the beans that conditions can see with `definitions`. */
  reset(definitions: readonly Definition[]): void {
    this.keys = undefined;
    this.unindexed = [...definitions];
  }

  decide(condition: BeanCondition): Verdict {
    const registered = (this.keys ??= new Map());
    for (const { name, aliases, keys } of this.unindexed.splice(0)) {
      for (const key of [name, ...aliases, ...keys])
        if (!registered.has(key)) registered.set(key, registered.size);
    }
    const question = { condition, registered, count: registered.size };
    return this.note(
      question,
      this.isAnswered()
        ? this.answers[this.lookups.length]
        : this.run(question, this.lookups.length),
    ) as Verdict;
  }

  /** Reads property files, loads a source, runs a scan or gets the shared `config`, and records the answer. */
  async ask(question: Exclude<Question, { condition: BeanCondition }>): Promise<unknown> {
    return this.note(
      question,
      this.isAnswered() ? this.answers[this.lookups.length] : await this.fetch(question),
    );
  }

  private isAnswered(): boolean {
    return this.lookups.length < this.answers.length;
  }

  private note(question: Question, answer: unknown): unknown {
    this.lookups.push({ question, answer });
    return answer;
  }

  private run(
    { condition, registered, count }: Extract<Question, { condition: BeanCondition }>,
    position: number,
  ): Verdict {
    const containsBean = (key: Key): boolean => {
      checkValue('The key of containsBean()', key, A_KEY);
      return (
        (registered.get(key) ?? Infinity) < count || !!this.parent?.matching(key as never).length
      );
    };
    const context = { environment: this.environment, containsBean };
    return condition.run(context, (userCondition) => {
      if (this.lastCall?.position !== position)
        this.lastCall = { position, repeat: outcomeOf(() => userCondition(context)) };
      return this.lastCall.repeat();
    });
  }

  private async fetch(question: Exclude<Question, { condition: BeanCondition }>): Promise<unknown> {
    if ('files' in question) return this.environment.read(question.files);
    if ('source' in question) return this.load(question.source);
    if ('shared' in question)
      return this.settings.shared && (this.settings.shared.config ?? []).flat(Infinity);
    const { runScan } = await (scanner ??= import('./scan/select.js'));
    return runScan(question.scan, this.environment, this.settings);
  }

  private async load({ load, site }: Source): Promise<Entry[]> {
    let entries: unknown;
    try {
      entries = await load({ environment: this.environment });
    } catch (cause) {
      if (cause instanceof BeanError) throw cause;
      const rows = [{ label: 'declared', text: 'the source', site }];
      throw errorFrom({
        code: 'INVALID_DEFINITION',
        headline: `A configSource() threw: ${messageOf(cause)}`,
        rows,
        cause,
      });
    }
    checkValue('What a configSource() returns', entries, is.array);
    return entriesOf(entries as unknown[], 'configSource()', site);
  }
}

/** Calls a function once, and returns a function that replays its result or error. */
function outcomeOf(call: () => unknown): () => unknown {
  try {
    const result = call();
    return () => result;
  } catch (error) {
    return () => {
      throw error;
    };
  }
}

function sameAnswer(question: Question, a: unknown, b: unknown): boolean {
  // Reading files only changes the environment. If that matters to a bean, a later answer differs.
  if ('files' in question) return true;
  if ('shared' in question)
    return a && b ? sameItems(a as unknown[], b as unknown[], Object.is) : a === b;
  if ('condition' in question)
    return (
      (a as Verdict).holds === (b as Verdict).holds &&
      (a as Verdict).reason === (b as Verdict).reason
    );
  if ('source' in question) return sameItems(a as Entry[], b as Entry[], Object.is);
  const [first, second] = [a, b] as [ScanResult, ScanResult];
  return (
    sameItems(first.places, second.places, Object.is) &&
    sameItems(
      first.selections,
      second.selections,
      (one, other) =>
        one.class === other.class &&
        one.dropped === other.dropped &&
        (['name', 'scope', 'proxy', 'lazy'] as const).every(
          (name) => one.options[name] === other.options[name],
        ),
    )
  );
}

function sameItems<T>(a: readonly T[], b: readonly T[], same: (a: T, b: T) => boolean): boolean {
  return a.length === b.length && a.every((item, index) => same(item, b[index]!));
}
