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
import type { Test, Verdict } from './conditions.js';
import { entriesOf, type Entry } from './entries.js';
import type { ScanResult, ScanSettings } from './scan/select.js';
import type { ParentBeans } from './shared.js';

/** The names and keys of the beans let in, each with how many there were before it. */
type Admitted = Map<unknown, number>;

type Question =
  | { readonly test: Test; readonly admitted: Admitted; readonly count: number }
  | { readonly files: PropertyFiles }
  | { readonly source: Source }
  | { readonly scan: Scan }
  | { readonly shared: true };

/** Something that reading a configuration asked of the outside world, and the answer. */
export interface Exchange {
  readonly question: Question;
  readonly answer: unknown;
}

let scanner: Promise<typeof import('./scan/select.js')> | undefined;

/**
 * Everything outside the declarations themselves that decides which beans a context has. Equal
 * answers lead to equal next questions, so an earlier reading holds if its questions get its answers.
 */
export class Inputs {
  exchanges: Exchange[] = [];
  /** The answers that this start has had. None is asked for twice. */
  private answers: unknown[] = [];
  /** What the user's condition did that was called last, for the answer at `position`. */
  private lastCall: { readonly position: number; readonly repeat: () => unknown } | undefined;
  private keys: Admitted | undefined;
  private unindexed: Definition[] = [];

  constructor(
    readonly environment: StandardEnvironment,
    private readonly settings: ScanSettings & { shared?: { config?: readonly unknown[] } },
    readonly parent: ParentBeans | undefined,
  ) {}

  /** Whether the questions of an earlier reading get the same answers now. */
  *agreeWith(exchanges: readonly Exchange[]): Routine<boolean> {
    const { answers } = this;
    for (const [index, { question, answer }] of exchanges.entries()) {
      if (index === answers.length) {
        try {
          answers.push('test' in question ? this.run(question, index) : yield this.fetch(question));
        } catch (error) {
          // Reading afresh meets the error again, with this start's own source lines.
          if ('test' in question) return false;
          throw error;
        }
      }
      if (!sameAnswer(question, answer, answers[index])) return false;
    }
    return true;
  }

  /** Prepares to read the same configuration again, with the answers that it has had. */
  rewind(): void {
    if (this.exchanges.length > 0) this.answers = this.exchanges.map(({ answer }) => answer);
    this.exchanges = [];
    this.reset([]);
  }

  admitted(definition: Definition): void {
    this.unindexed.push(definition);
  }

  /** Makes conditions see these beans alone. */
  reset(definitions: readonly Definition[]): void {
    this.keys = undefined;
    this.unindexed = [...definitions];
  }

  decide(test: Test): Verdict {
    const admitted = (this.keys ??= new Map());
    for (const { name, aliases, keys } of this.unindexed.splice(0)) {
      for (const key of [name, ...aliases, ...keys])
        if (!admitted.has(key)) admitted.set(key, admitted.size);
    }
    const question = { test, admitted, count: admitted.size };
    return this.note(
      question,
      this.isAnswered()
        ? this.answers[this.exchanges.length]
        : this.run(question, this.exchanges.length),
    ) as Verdict;
  }

  /** Reads property files, or gives the entries of a source or of `shared`, or the result of a scan. */
  async ask(question: Exclude<Question, { test: Test }>): Promise<unknown> {
    return this.note(
      question,
      this.isAnswered() ? this.answers[this.exchanges.length] : await this.fetch(question),
    );
  }

  private isAnswered(): boolean {
    return this.exchanges.length < this.answers.length;
  }

  private note(question: Question, answer: unknown): unknown {
    this.exchanges.push({ question, answer });
    return answer;
  }

  private run(
    { test, admitted, count }: Extract<Question, { test: Test }>,
    position: number,
  ): Verdict {
    const containsBean = (key: Key): boolean => {
      checkValue('The key of containsBean()', key, A_KEY);
      return (
        (admitted.get(key) ?? Infinity) < count || !!this.parent?.matching(key as never).length
      );
    };
    const context = { environment: this.environment, containsBean };
    return test.run(context, (condition) => {
      if (this.lastCall?.position !== position)
        this.lastCall = { position, repeat: outcomeOf(() => condition(context)) };
      return this.lastCall.repeat();
    });
  }

  private async fetch(question: Exclude<Question, { test: Test }>): Promise<unknown> {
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

/** Calls a function, and gives one that returns or throws the same. */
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
  if ('files' in question) return true;
  if ('shared' in question)
    return a && b ? sameItems(a as unknown[], b as unknown[], Object.is) : a === b;
  if ('test' in question)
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
