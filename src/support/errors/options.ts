// Validates the options and arguments that users pass to the public API.
import { BeanError } from './bean-error.js';
import { didYouMean } from './suggest.js';

/** Validates one value. `expected` describes the valid values in error messages. */
export interface Rule {
  readonly expected: string;
  readonly accepts: (value: unknown) => boolean;
}

/** The validation rule for each option of a function, by option name. */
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

/** Throws `INVALID_OPTION` for an unknown option or an invalid value. `owner` names the function in the message. */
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

// Suggests `config` when the unknown option is another container's name for it, such as Nest's `providers`.
function configHint(name: string, rules: Rules): string {
  if (!Object.hasOwn(rules, 'config')) return '';
  if (!/^(providers|controllers|imports|modules|beans|components)$/.test(name)) return '';
  return ` List classes and bean() declarations in "config". For Nest, write config: [nestModule({ ${name === 'controllers' || name === 'providers' ? name : 'imports'}: […] })].`;
}

/** Throws `INVALID_OPTION` if the rule rejects the value. */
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

/** A hint about bad or circular imports if the value is `undefined`, otherwise ''. */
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
