import { checkOptions, invalidOption, rule } from '../../support/errors/options.js';
import { didYouMean } from '../../support/errors/suggest.js';
import { FAKED, LEFT_REAL, type Fakeable } from './fake-timers.js';

/** The options of `fakeClock`. */
export interface ClockOptions {
  /** When the clock starts: a date, milliseconds since 1970 or an ISO string. The default is the present. */
  now?: Date | number | string;
  /** Fakes only these. A timer function and the one that clears it go together. */
  toFake?: readonly Fakeable[];
  /** Leaves these real, and fakes the rest. `nextTick` and `queueMicrotask` are always real. */
  toNotFake?: readonly (Fakeable | (typeof LEFT_REAL)[number])[];
}

/** The normalised `ClockOptions`. A setting that was not given is `undefined`. */
export interface ClockSettings {
  readonly now: number | undefined;
  readonly toFake: readonly Fakeable[] | undefined;
}

const ISO_DATE = /^(?:\d{4}|[+-]\d{6})-\d\d(?:-\d\d(?:T.+)?)?$/;

function timeOf(value: unknown): number {
  const readable =
    typeof value === 'number' ||
    (typeof value === 'string' && ISO_DATE.test(value)) ||
    Object.prototype.toString.call(value) === '[object Date]';
  return readable ? new Date(value as number).getTime() : NaN;
}

const A_TIME = rule(
  'a valid Date, milliseconds since 1970 or an ISO string such as "2030-01-31T09:00:00Z"',
  (value) => !Number.isNaN(timeOf(value)),
);
const NAMES = rule(
  'an array of names, such as ["Date"]',
  (value) => Array.isArray(value) && value.every((name) => typeof name === 'string'),
);

// The name shared by a timer function and its clear function. A real clearTimeout cannot clear a fake timer.
function pairOf(name: string): string {
  return name.replace(/^(?:set|clear|request|cancel)/, '');
}

function checkNames(option: string, names: readonly string[], known: readonly string[]): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const hint = (LEFT_REAL as readonly string[]).includes(unknown)
    ? ' It always stays real, as the runner and Node need it.'
    : didYouMean(unknown, [...known]) || ` It can fake ${FAKED.join(', ')}.`;
  throw invalidOption(
    `The option "${option}" of fakeClock() has "${unknown}", which the clock cannot fake.${hint}`,
  );
}

/** Checks the options of `fakeClock`, and works out what it fakes. */
export function readClockOptions(options: ClockOptions): ClockSettings {
  checkOptions('fakeClock()', options, { now: A_TIME, toFake: NAMES, toNotFake: NAMES });
  const now = options.now === undefined ? undefined : timeOf(options.now);
  const { toFake, toNotFake } = options;
  if (toFake && toNotFake)
    throw invalidOption('fakeClock() takes "toFake" or "toNotFake", not both. Remove one.');
  const listed = toFake ?? toNotFake;
  if (!listed) return { now, toFake: undefined };

  const option = toFake ? 'toFake' : 'toNotFake';
  checkNames(option, listed, toFake ? FAKED : [...FAKED, ...LEFT_REAL]);
  const pairs = new Set(listed.map(pairOf));
  const chosen = FAKED.filter((name) => pairs.has(pairOf(name)) === (option === 'toFake'));
  if (chosen.length > 0) return { now, toFake: chosen };
  throw invalidOption(
    `The option "${option}" of fakeClock() leaves nothing to fake. Change it, or remove the fixture.`,
  );
}
