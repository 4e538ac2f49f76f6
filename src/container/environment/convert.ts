// Converts a property's text to its declared type: a number, bigint, boolean, array, `Date` or `URL`.
import { isClass } from '../definition/key.js';
import { BeanError } from '../../support/errors/bean-error.js';

interface Converter {
  readonly expected: string;
  /** Gives `undefined` for text that is not of the type. */
  readonly convert: (text: string) => unknown;
}

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$|^0x[\da-f]+$/i;
const ISO_DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

function toDate(text: string): Date | undefined {
  const day = ISO_DATE.exec(text)?.[1];
  if (day === undefined || Number.isNaN(Date.parse(text))) return undefined;
  // Engines roll 30 February over into March.
  return new Date(day).toISOString().startsWith(day) ? new Date(text) : undefined;
}

// Whether an integer would lose digits as a `number`. Exponent notation is exempt, as it claims no such precision.
function isRounded(text: string): boolean {
  const digits = /^[+-]?(\d+)(?:\.0*)?$|^(0x[\da-f]+)$/i.exec(text);
  const size = Math.abs(+text);
  if (!digits || Number.isSafeInteger(size)) return false;
  return (
    size === Infinity ||
    BigInt(digits[1] ?? digits[2]!) !== BigInt(size < 1e21 ? String(size) : size)
  );
}

const DATE: Converter = { expected: 'an ISO date such as 2030-01-31T12:00:00Z', convert: toDate };

// Keyed by constructor name, because under Jest and fake clocks there is more than one copy of each constructor.
const CONVERTERS: Readonly<Record<string, Converter>> = {
  Number: {
    expected: 'a number such as 42 or 0.5',
    convert: (text) => (DECIMAL.test(text) && Number.isFinite(+text) ? +text : undefined),
  },
  BigInt: {
    expected: 'a bigint (a whole number)',
    convert: (text) => (/^[+-]?\d+$|^0x[\da-f]+$/i.test(text) ? BigInt(text) : undefined),
  },
  Boolean: {
    expected: 'a boolean (true, false, yes, no, on, off, 1 or 0)',
    convert: (text) =>
      /^(true|yes|on|1)$/i.test(text) || (/^(false|no|off|0)$/i.test(text) ? false : undefined),
  },
  Array: {
    expected: 'a list',
    convert: (text) => (text === '' ? [] : text.split(',').map((item) => item.trim())),
  },
  Date: DATE,
  ClockDate: DATE,
  URL: {
    expected: 'an absolute URL',
    convert: (text) => (URL.canParse(text) ? new URL(text) : undefined),
  },
};

/** Whether there is a converter for a type. `String` has none, as it needs none. */
export function isConvertible(type: unknown): boolean {
  return isClass(type) && Object.hasOwn(CONVERTERS, type.name);
}

/** Converts a property's text. `subject` names it in errors, which never show the text itself. */
export function convert(text: string, type: unknown, subject: () => string): unknown {
  if (!isClass(type) || type.name === 'String' || type.name === 'Object') return text;
  if (!Object.hasOwn(CONVERTERS, type.name)) {
    throw new BeanError(
      'INVALID_PROPERTY',
      `${subject()} cannot be converted to ${type.name}. Use string, number, boolean, bigint, an array, Date or URL.`,
    );
  }
  if (type.name === 'Number' && isRounded(text.trim())) {
    throw new BeanError(
      'INVALID_PROPERTY',
      `${subject()} is a whole number that a number would round. Take it as a bigint or a string.`,
    );
  }
  const converter = CONVERTERS[type.name]!;
  const value = converter.convert(text.trim());
  if (value !== undefined) return value;
  throw new BeanError(
    'INVALID_PROPERTY',
    `${subject()} is not ${converter.expected}. Correct it where it is set.`,
  );
}
