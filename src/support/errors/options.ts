import { BeanError } from './bean-error.js';
import { didYouMean } from './suggest.js';

/** What an option accepts, as a test and in words. */
export interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

/** The options of one function, by name. */
export type Rules = Readonly<Record<string, Rule>>;

/** Makes a rule. */
export function rule(expected: string, accepts: (value: unknown) => boolean): Rule {
  return { expected, accepts };
}

/** Whether a value is an object that is not an array. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

const isName = (value: unknown): boolean => typeof value === 'string' && value.trim() !== '';

/** The rules that many options share. */
export const is = {
  anything: rule('anything', () => true),
  array: rule('an array', Array.isArray),
  boolean: rule('true or false', (value) => typeof value === 'boolean'),
  function: rule('a function', (value) => typeof value === 'function'),
  name: rule('a name', isName),
  names: rule('a name or an array of names', (value) =>
    Array.isArray(value) ? value.every(isName) : isName(value),
  ),
  number: rule('a number', (value) => typeof value === 'number' && !Number.isNaN(value)),
  record: rule('an object', isRecord),
  string: rule('a string', (value) => typeof value === 'string'),
} satisfies Rules;

/** Refuses unknown options, and known ones of the wrong kind, by name. */
export function checkOptions(owner: string, options: unknown, rules: Rules): void {
  if (!isRecord(options)) {
    throw invalidOption(`${owner} takes an options object, but got ${kindOf(options)}.`);
  }
  for (const name in options) {
    if (!Object.hasOwn(rules, name)) {
      const known = Object.keys(rules);
      const hint =
        configHint(name, rules) ||
        didYouMean(name, known) ||
        ` Its options are ${known.join(', ')}.`;
      throw invalidOption(`${owner} has no option "${name}".${hint}`);
    }
    const value = options[name];
    if (value !== undefined && !rules[name]!.accepts(value)) {
      checkValue(`The option "${name}" of ${owner}`, value, rules[name]!);
    }
  }
}

// What other containers call the list that is `config` here.
function configHint(name: string, rules: Rules): string {
  if (!Object.hasOwn(rules, 'config')) return '';
  if (!/^(providers|controllers|imports|modules|beans|components)$/.test(name)) return '';
  return ` List classes and bean() declarations in "config". For Nest, write config: [nestModule({ ${name === 'controllers' || name === 'providers' ? name : 'imports'}: […] })].`;
}

/** Refuses a value that breaks a rule. */
export function checkValue(subject: string, value: unknown, { expected, accepts }: Rule): void {
  if (accepts(value)) return;
  throw invalidOption(
    `${subject} must be ${expected}, but is ${kindOf(value)}.${cycleHint(value)}`,
  );
}

/** An `INVALID_OPTION` error. */
export function invalidOption(message: string): BeanError {
  return new BeanError('INVALID_OPTION', message);
}

/** The usual reason for an `undefined` where a class was meant, or ''. */
export function cycleHint(value: unknown): string {
  return value === undefined ? ' Check the import: it may be misspelt or part of a cycle.' : '';
}

/** Says what kind of value this is without showing it, as it could be a secret. */
export function kindOf(value: unknown): string {
  if (value === undefined || value === null) return String(value);
  if (value === '') return 'an empty string';
  if (Array.isArray(value)) return 'an array';
  return typeof value === 'object' ? 'an object' : `a ${typeof value}`;
}
