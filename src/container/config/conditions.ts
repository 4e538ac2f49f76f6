import { argumentsOf, findMark } from '../decorators/metadata.js';
import {
  propertyCondition,
  type Condition,
  type ConditionContext,
  type PropertyCondition,
} from '../definition/condition.js';
import type { KeyReference } from '../definition/dependency.js';
import { isClass, isTypeKey, labelOf, type Key } from '../definition/key.js';
import type { Environment } from '../definition/environment.js';
import { BeanError, messageOf, type BeanErrorCode } from '../../support/errors/bean-error.js';
import { kindOf } from '../../support/errors/options.js';
import { errorFrom } from '../../support/errors/problem.js';
import { ignore, isThenable, listOf } from '../../support/values.js';
import type { Candidate } from './define.js';

/** Whether a condition holds, and why. The reason never shows a property's value. */
export interface Verdict {
  readonly holds: boolean;
  readonly reason: string;
}

/** One condition of a bean, such as `@ConditionalOnProperty`, ready to evaluate. */
export interface BeanCondition {
  /** Decides when the condition is evaluated. A `presence` (of a bean or property) may become true later. */
  readonly kind: 'presence' | 'optional property' | 'function' | 'absence';
  /** For `@ConditionalOnMissingBean`, the key that no bean may match. */
  readonly absent?: Key | undefined;
  /** Evaluates the condition. A user's function is invoked through `call`, which avoids running it twice. */
  run(context: ConditionContext, call: (condition: Condition) => unknown): Verdict;
}

function failure(
  { definition }: Candidate,
  code: BeanErrorCode,
  headline: string,
  more: object = {},
): BeanError {
  return errorFrom({
    code,
    headline,
    rows: [{ label: 'found on', text: definition.name, site: definition.site }],
    ...more,
  });
}

/** The reason why a bean's profile expressions exclude it, or `undefined` if they match. */
export function profileMismatch(
  candidate: Candidate,
  environment: Environment,
): string | undefined {
  const { marks, options } = candidate;
  if (options.profile === undefined && !findMark(marks, 'Profile')) return undefined;
  const lists =
    options.profile === undefined
      ? marks.filter(({ id }) => id === 'Profile').map(({ args }) => args as string[])
      : [listOf(options.profile)];
  try {
    const [failed] = lists.filter((expressions) => !environment.matchesProfiles(...expressions));
    return (
      failed &&
      `it needs profile ${failed.map((expression) => JSON.stringify(expression)).join(' or ')}`
    );
  } catch (error) {
    throw error instanceof BeanError ? failure(candidate, error.code, error.message) : error;
  }
}

/** The conditions of a bean, other than its profiles. */
export function testsOf(candidate: Candidate): BeanCondition[] {
  const { marks, options } = candidate;
  const conditional =
    options.conditional ??
    options.conditionalOnProperty ??
    options.conditionalOnBean ??
    options.conditionalOnMissingBean;
  if (
    !conditional &&
    !marks.some(({ id }) => typeof id === 'string' && id.startsWith('Conditional'))
  )
    return [];
  const given = <T>(option: T | readonly T[] | undefined, id: string): readonly T[] =>
    listOf(option ?? argumentsOf<T>(marks, id));
  const { conditionalOnMissingBean: missing } = options;
  const absent = missing === true ? [] : given(missing, 'ConditionalOnMissingBean');
  const ownKeys =
    absent.length === 0 && (missing === true || findMark(marks, 'ConditionalOnMissingBean'));
  if (ownKeys && candidate.ownKeys.length === 0) {
    throw failure(
      candidate,
      'UNKNOWN_TYPE',
      `Cannot tell which bean has to be missing: ${candidate.definition.erased}`,
      {
        advice: 'Name it: @ConditionalOnMissingBean(Key).',
      },
    );
  }
  return [
    ...given(options.conditionalOnProperty, 'ConditionalOnProperty').map((entry) =>
      onProperty(propertyCondition('a condition', entry)),
    ),
    ...given(options.conditionalOnBean, 'ConditionalOnBean').map((key) =>
      onBean(keyOf(candidate, key), true),
    ),
    ...given(options.conditional, 'Conditional').map((condition) => custom(candidate, condition)),
    ...(ownKeys ? candidate.ownKeys : absent).map((key) => onBean(keyOf(candidate, key), false)),
  ];
}

function keyOf(candidate: Candidate, reference: KeyReference): Key {
  const key: unknown =
    typeof reference === 'function' && !isClass(reference) ? (reference as () => Key)() : reference;
  if (isTypeKey(key) || typeof key === 'string') return key;
  throw failure(
    candidate,
    'UNKNOWN_TYPE',
    `The forward reference of a condition returned ${kindOf(key)}, not a key`,
  );
}

function onProperty({
  name,
  havingValue,
  matchIfMissing = false,
}: PropertyCondition): BeanCondition {
  const wanted = havingValue === undefined ? undefined : String(havingValue);
  const need = `it needs the property "${name}" to be ${wanted === undefined ? 'set and not false' : JSON.stringify(wanted)}`;
  return {
    kind: matchIfMissing ? 'optional property' : 'presence',
    run({ environment }) {
      const value = environment.getProperty(name)?.trim().toLowerCase();
      if (value === undefined) {
        return {
          holds: matchIfMissing,
          reason: matchIfMissing
            ? `the property "${name}" is not set, which matchIfMissing allows`
            : `${need}, but it is not set`,
        };
      }
      if (wanted === undefined ? value === 'false' : value !== wanted.toLowerCase()) {
        return { holds: false, reason: `${need}, but it has another value` };
      }
      return {
        holds: true,
        reason: `the property "${name}" ${wanted === undefined ? 'is set' : 'has the value that is asked for'}`,
      };
    },
  };
}

function onBean(key: Key, wanted: boolean): BeanCondition {
  const bean = `bean ${typeof key === 'string' ? 'named' : 'for'} ${labelOf(key)}`;
  return {
    kind: wanted ? 'presence' : 'absence',
    absent: wanted ? undefined : key,
    run({ containsBean }) {
      const holds = containsBean(key) === wanted;
      if (wanted)
        return {
          holds,
          reason: holds ? `there is a ${bean}` : `it needs a ${bean}, and there is none`,
        };
      return {
        holds,
        reason: holds ? `there is no other ${bean}` : `it gives way to another ${bean}`,
      };
    },
  };
}

function custom(candidate: Candidate, condition: Condition): BeanCondition {
  const subject = /^(conditional)?$/.test(condition.name)
    ? 'its condition'
    : `its condition ${condition.name}`;
  return {
    kind: 'function',
    run(_, call) {
      let result: unknown;
      try {
        result = call(condition);
      } catch (cause) {
        throw failure(
          candidate,
          'CONDITION_FAILED',
          `The condition of ${candidate.definition.name} threw: ${messageOf(cause)}`,
          { cause },
        );
      }
      if (isThenable(result)) {
        result.then(ignore, ignore);
        throw failure(
          candidate,
          'CONDITION_FAILED',
          `The condition of ${candidate.definition.name} returned a promise`,
          {
            advice:
              'Return true or false. Do the waiting in an async "properties" function, and test a property here.',
          },
        );
      }
      return { holds: Boolean(result), reason: `${subject} ${result ? 'holds' : 'does not hold'}` };
    },
  };
}
