import { bean, BeanError, Component, createContext, property, scan } from 'beanbed';
import { aspect } from 'beanbed/aop';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { start } from '../support.js';
import { outcome, runs, TIMEOUT } from './support.js';

const options = { timeout: TIMEOUT };
const LONG = 100_000;

/** Any text, and text made of the pieces that mean something to a parser. */
function soup(...pieces: string[]) {
  return fc.oneof(
    { arbitrary: fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 }), weight: 5 },
    { arbitrary: fc.string({ unit: 'binary' }), weight: 1 },
  );
}

/** Each piece repeated at length, alone and closed by each ending. */
function floods(pieces: string[], endings: string[] = [], length = LONG) {
  return pieces.flatMap((piece) => {
    const times = Math.floor(length / piece.length);
    const flood = piece.repeat(times);
    return [flood, ...endings.map((ending) => `${flood}a${ending.repeat(times)}`)];
  });
}

async function check<T>(inputs: fc.Arbitrary<T>, count: number, body: (input: T) => unknown) {
  await fc.assert(
    fc.asyncProperty(inputs, async (input) => void (await body(input))),
    runs(count),
  );
}

async function expectOutcome(action: () => unknown, type: string) {
  const result = await outcome(action);
  if (!(result instanceof BeanError)) expect(result).toBeTypeOf(type as 'string');
}

describe('a profile expression', options, () => {
  const matcher = async () => {
    const { environment } = await start([], { profiles: ['a', 'c'] });
    return (text: string) => environment.matchesProfiles(text);
  };

  test('has the value of the formula that it spells', async () => {
    const matches = await matcher();
    const { formula } = fc.letrec<{ formula: [string, boolean] }>((tie) => ({
      formula: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom<[string, boolean]>(['a', true], ['b', false], [' c ', true]),
        tie('formula').map(([text, value]): [string, boolean] => [`!${text}`, !value]),
        fc
          .tuple(fc.constantFrom('&', ' | '), fc.array(tie('formula'), { minLength: 1 }))
          .map(([operator, parts]): [string, boolean] => [
            `(${parts.map(([text]) => text).join(operator)})`,
            operator === '&' ? parts.every(([, value]) => value) : parts.some(([, value]) => value),
          ]),
      ),
    }));
    await check(formula, 200, ([text, value]) => expect(matches(text)).toBe(value));
  });

  test('gives a boolean or a BeanError for any text, however long', async () => {
    const matches = await matcher();
    const answers = (text: string) => expectOutcome(() => matches(text), 'boolean');
    await check(soup('a', 'b', '!', '&', '|', '(', ')', ' ', ','), 500, answers);
    for (const text of floods(['(', '!', 'a&', '!(', '(a|', ' ', 'a'], [')'])) await answers(text);
  });
});

describe('a placeholder', options, () => {
  const text = soup('${', '${a}', '${b:', '}', '{', ':', '\\', '$', 'a', 'b', '__proto__');

  function resolve(input: string, properties: Record<string, string>) {
    return createContext({ env: {}, properties }).then(({ environment }) =>
      environment.resolvePlaceholders(input),
    );
  }

  test('gives its property or else its default, and leaves the text around it', async () => {
    const literal = fc.string().filter((part) => !/[${}\\]/.test(part));
    await check(fc.tuple(literal, literal, literal), 100, async ([around, value, fallback]) => {
      const input = `${around}\${a:${fallback}}\${none:${fallback}}\\\${a}`;
      expect(await resolve(input, { a: value })).toBe(`${around}${value}${fallback}\${a}`);
    });
  });

  test('gives a text or a BeanError, whatever it and the properties hold', async () => {
    await check(fc.tuple(text, text, text), 500, ([input, a, b]) =>
      expectOutcome(() => resolve(input, { a, b }), 'string'),
    );
  });

  test('gives a text or a BeanError for a very long text', async () => {
    for (const input of floods(['${', '${x:', '${a}', '\\${', '{', 'a-', 'A_'], ['}'], 30_000)) {
      for (const whole of [input, `\${${input}!}`]) {
        await expectOutcome(() => resolve(whole, { a: 'a' }), 'string');
        await expectOutcome(() => resolve('${b}', { a: 'a', b: whole }), 'string');
      }
    }
  });

  test.for(['', 'x'])('refuses properties that double at each step, down to %j', async (last) => {
    const doubling = Array.from({ length: 50 }, (_, n) => [`p${n}`, `\${p${n + 1}}`.repeat(2)]);
    const result = outcome(() => resolve('${p0}', { ...Object.fromEntries(doubling), p50: last }));
    expect(await result).toMatchObject({ code: 'INVALID_PROPERTY' });
  });
});

describe('an expression in @Value or property()', options, () => {
  async function evaluate(text: string, a: unknown = { a: { a: 'x' }, list: ['y'] }) {
    const reader = bean('reader', { inject: [property(text)], factory: (value) => [value] });
    await using context = await createContext({
      env: {},
      config: [bean('a', { value: a }), reader],
    });
    return context.getBean('reader');
  }
  const answers = (text: string) => expectOutcome(() => evaluate(text), 'object');

  test('reads the path that it spells', async () => {
    const steps = fc.tuple(fc.constantFrom('x', 'y1', '_z'), fc.constantFrom('.K', '?.K', "['K']"));
    await check(fc.array(steps, { minLength: 1 }), 60, async (path) => {
      const value = path.reduceRight<unknown>((inner, [key]) => ({ [key]: inner }), 'found');
      const text = path.map(([key, form]) => form.replace('K', key)).join('');
      expect(await evaluate(`#{a${text}}`, value)).toEqual(['found']);
    });
  });

  test('gives a value or a BeanError for any text', async () => {
    const text = soup(
      ...`#{ } \${ \${b: a .a .list [0] [ ] ?. ?: ' " @ - 1 ( ) \\ null`.split(' '),
    );
    await check(
      fc.oneof(
        text,
        text.map((inner) => `#{${inner}}`),
        text.map((inner) => `#{a${inner}}`),
      ),
      400,
      answers,
    );
  });

  test('gives a value or a BeanError for a very long text', async () => {
    for (const flood of floods(['(', '[', '-', 'a.', 'a?.', 'a?:', "'", ' ', 'a'], [''], 30_000))
      await answers(`#{${flood}}`);
    for (const flood of floods(
      ['#{', '#{a}', '${', '${a', '\\#{', '\\', '{', 'x'],
      [],
      30_000,
    ).concat('x'.repeat(500_000)))
      await answers(`${flood}#{a}`);
  });
});

// No wildcard is next to another in these expressions, so they cannot take long.
const wildcards = (pattern: string, any: string) => pattern.replace(/\*+/g, any);
const name = fc.string({ unit: fc.constantFrom('a', 'b'), minLength: 1, maxLength: 4 });
const namePattern = fc.string({ unit: fc.constantFrom('a', 'b', '*'), minLength: 1, maxLength: 4 });

describe('a type pattern', options, () => {
  async function finds(aspectj: string, dottedName: string) {
    const folders = dottedName.split('.');
    const type = Object.defineProperty(class {}, 'name', { value: folders.pop() });
    Component('found')(type);
    const modules = { [['.', ...folders, 'file.ts'].join('/')]: { type } };
    const config = [scan({ modules, excludeFilters: [{ aspectj }] })];
    await using context = await createContext({ env: {}, config });
    return !context.containsBean('found');
  }

  test('matches what the same regular expression matches', async () => {
    const inputs = fc.tuple(
      namePattern,
      fc.boolean(),
      namePattern,
      fc.array(name, { minLength: 2, maxLength: 3 }),
    );
    await check(inputs, 150, async ([first, deep, last, names]) => {
      fc.pre(!(deep && first === '*'));
      const between = deep ? '(\\.\\w+)*\\.' : '\\.';
      const regex = new RegExp(`^${wildcards(first, '\\w*')}${between}${wildcards(last, '\\w*')}$`);
      const dotted = names.join('.');
      expect(await finds(`${first}${deep ? '..' : '.'}${last}`, dotted)).toBe(regex.test(dotted));
    });
  });

  test('gives an answer or a BeanError for any text, however long', async () => {
    const answers = (text: string, dotted = 'a.b.a') =>
      expectOutcome(() => finds(text, dotted), 'boolean');
    await check(soup('a', 'b', '*', '.', '..', '+', ' ', '(', '&&'), 150, answers);
    for (const length of [480, LONG]) {
      for (const flood of floods(['*a', 'a..', '*..', '*', '.'], [], length))
        await answers(`${flood}b`, `${'a.'.repeat(200)}${'a'.repeat(500)}`);
    }
  });
});

describe('a name pattern of an aspect', options, () => {
  class Target {}

  async function advises(pointcut: string, method: string) {
    let advised = false;
    class Watcher {
      before() {
        advised = true;
      }
    }
    class Subject extends Target {
      [method]() {}
    }
    await using context = await createContext({
      env: {},
      config: [aspect(Watcher, pointcut), Subject],
    });
    (context.getBean(Target) as Record<string, () => void>)[method]!();
    return advised;
  }

  test('matches what the same regular expression matches', async () => {
    await check(fc.tuple(namePattern, name), 100, async ([pattern, method]) => {
      const regex = new RegExp(`^${wildcards(pattern, '.*')}$`);
      expect(await advises(`Sub*.${pattern}`, method)).toBe(regex.test(method));
    });
  });

  test('gives an answer or a BeanError for any text, however long', async () => {
    const answers = (text: string, method = 'ab') =>
      expectOutcome(() => advises(text, method), 'boolean');
    await check(soup('a', 'b', '*', '.', '$', ' ', '(', 'é'), 150, answers);
    for (const flood of floods(['*a', '*', 'a.', 'a']))
      await answers(`${flood}b`, 'a'.repeat(LONG));
  });
});
