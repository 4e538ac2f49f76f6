/** A message pattern that cannot be formatted. The caller catches it and adds the key, file and line. */
export class PatternError extends Error {}

type Formatter = (value: unknown, locales: readonly string[]) => string | undefined;

const isDate = (value: unknown): value is Date =>
  Object.prototype.toString.call(value) === '[object Date]';

function number(options: Intl.NumberFormatOptions): Formatter {
  const all: Intl.NumberFormatOptions = { roundingMode: 'halfEven', ...options };
  return (value, locales) =>
    typeof value === 'number' || typeof value === 'bigint'
      ? (value as number).toLocaleString(locales as string[], all)
      : undefined;
}

function date(options: Intl.DateTimeFormatOptions): Formatter {
  return (value, locales) =>
    isDate(value) || typeof value === 'number'
      ? new Date(value).toLocaleString(locales as string[], options)
      : undefined;
}

const NUMBER = number({});
const DATE_AND_TIME = date({ dateStyle: 'short', timeStyle: 'short' });
const PLAIN: Formatter = (value, locales) =>
  NUMBER(value, locales) ?? DATE_AND_TIME(value, locales) ?? String(value);

const FORMATTERS = new Map<string, Formatter>([
  ['', PLAIN],
  ['number', NUMBER],
  ['number,integer', number({ maximumFractionDigits: 0 })],
  ['number,percent', number({ style: 'percent' })],
  ['date', date({ dateStyle: 'medium' })],
  ['time', date({ timeStyle: 'medium' })],
  ...(['short', 'medium', 'long', 'full'] as const).flatMap((style): [string, Formatter][] => [
    [`date,${style}`, date({ dateStyle: style })],
    [`time,${style}`, date({ timeStyle: style })],
  ]),
]);

/** Fills in a pattern of Java's MessageFormat, in one pass, so that arguments are never read as patterns. */
export function format(
  pattern: string,
  args: readonly unknown[],
  locales: readonly string[],
): string {
  let text = '';
  let quoted = false;
  for (let at = 0; at < pattern.length; at++) {
    const character = pattern[at];
    if (character === "'") {
      if (pattern[at + 1] === "'") text += pattern[++at];
      else quoted = !quoted;
    } else if (character === '{' && !quoted) {
      const end = pattern.indexOf('}', at);
      if (end < 0) throw new PatternError(`a { is never closed. Write '{' for a brace.`);
      text += fill(pattern.slice(at + 1, end), args, locales);
      at = end;
    } else {
      text += character;
    }
  }
  return text;
}

function fill(element: string, args: readonly unknown[], locales: readonly string[]): string {
  const [index = '', ...rest] = element.split(',');
  if (!/^\d+$/.test(index)) {
    throw new PatternError(
      `{${element}} does not start with the number of an argument. Write {0}, or '{' for a brace.`,
    );
  }
  const words = rest.map((word) => word.trim().toLowerCase()).filter(Boolean);
  const formatter = FORMATTERS.get(words.join(','));
  if (!formatter) {
    throw new PatternError(
      `the format of {${element}} is not supported. Use number (with integer or percent), or date or time (with short, medium, long or full). For anything else, pass text that is already formatted.`,
    );
  }
  if (Number(index) >= args.length) return `{${Number(index)}}`;
  const value = args[Number(index)];
  const text = value === null || value === undefined ? String(value) : formatter(value, locales);
  if (text !== undefined) return text;
  throw new PatternError(
    `{${element}} needs ${words[0] === 'number' ? 'a number' : 'a Date'}, but the argument is of type ${typeof value}. Pass one, or write {${index}}.`,
  );
}
