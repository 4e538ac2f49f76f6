import {
  Bean,
  bean,
  Conditional,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  Configuration,
  createContext,
  decoratorsOf,
  marker,
  Profile,
  Scope,
  stereotype,
  type ConfigEntry,
  type Decorator,
} from 'beanbed';
import { describe, expect, test } from '#runner';
import { failure } from '../../support/kit.js';

const start = (config: ConfigEntry[], properties = {}) =>
  createContext({ config, properties, env: {} });
const names = async (config: ConfigEntry[], properties = {}) =>
  (await start(config, properties)).getBeanNames();

function orders<T>(items: T[]): T[][] {
  if (items.length < 2) return [items];
  return items.flatMap((item) =>
    orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
  );
}

describe('conditions', () => {
  test.each([
    [{}, 'yes', true],
    [{}, 'FALSE', false],
    [{}, undefined, false],
    [{ matchIfMissing: true }, undefined, true],
    [{ havingValue: 'redis' }, 'Redis', true],
    [{ havingValue: false }, false, true],
    [{ havingValue: 'redis', matchIfMissing: true }, 'disk', false],
  ])('on a property: %j with %j', async (options, value, kept) => {
    @ConditionalOnProperty('cache', options)
    class Cache {}
    const context = await start([Cache], value === undefined ? {} : { cache: value });
    expect(context.containsBean(Cache)).toBe(kept);
  });

  test('give the same beans in any order, each in its place', async () => {
    @Configuration('cloud')
    @ConditionalOnMissingBean('local')
    class Cloud {
      @Bean()
      queue(): string {
        return 'queue';
      }
    }
    const entries: [string, ConfigEntry][] = [
      ['', bean('poller', { value: 1, conditionalOnMissingBean: 'worker' })],
      ['worker', bean('worker', { value: 1, conditionalOnBean: 'queue' })],
      ['cloud,queue', Cloud],
      [
        'flag',
        bean('flag', { value: 1, conditionalOnProperty: { name: 'x', matchIfMissing: true } }),
      ],
      ['asks', bean('asks', { value: 1, conditional: (it) => it.containsBean('flag') })],
    ];
    for (const order of orders(entries)) {
      const expected = order.map(([name]) => name).filter(Boolean);
      expect((await names(order.map(([, entry]) => entry))).join()).toBe(expected.join());
    }
  });

  test('keep the first of two defaults, before those that wait for neither', async () => {
    const fallback = (value: number) => bean('port', { value, conditionalOnMissingBean: true });
    const warning = bean('warning', { value: 0, conditionalOnMissingBean: 'port' });
    const context = await start([warning, fallback(1), fallback(2)]);
    expect([context.getBeanNames(), context.getBean('port')]).toEqual([['port'], 1]);
  });

  test('show their verdicts, but no value', async () => {
    const context = await start(
      [
        bean('on', { value: 1, conditionalOnProperty: 'key' }),
        bean('off', { value: 1, conditionalOnProperty: { name: 'key', havingValue: 'test' } }),
      ],
      { key: 's3cret' },
    );
    const { message } = await failure(() => context.getBean('off'));
    const text = context.describe().toText();
    expect(message).toContain('the property "key" to be "test", but it has another value');
    expect(text).toContain('the property "key" is set');
    expect(text).toContain('it has another value');
    expect(message + text).not.toContain('s3cret');
  });

  test.each([
    [() => JSON.parse('{'), 'threw'],
    [async () => true, 'returned a promise'],
  ])('refuse a faulty function', async (condition, text) => {
    @Conditional(condition as never)
    class Faulty {}
    expect((await failure(() => start([Faulty]))).message).toContain(`of faulty ${text}`);
  });
});

describe('markers and stereotypes', () => {
  const Tag = marker<unknown[]>('Tag');

  test.each([
    [[{ constructor: 1 }]],
    [[Date, 'a', 3]],
    [[class {}.prototype]],
    [[null, undefined]],
  ])('a marker takes any arguments: case %#', (args) => {
    @Tag(...args)
    class Tagged {}
    expect(decoratorsOf(Tagged)[0]!.args).toEqual(args);
  });

  test('a marker without parentheses on a method is refused', () => {
    class Plain {}
    expect(() => Tag(Plain.prototype, 'run', {})).toThrow('needs parentheses');
  });

  const Job = stereotype('Job', Scope('prototype'), Profile('batch'), Tag('default'));
  const modes = { legacy: undefined, standard: { kind: 'class', addInitializer() {} } };

  test.each(Object.entries(modes))("a class's own %s decorators win", async (_, context) => {
    const own = [Scope('singleton'), Profile('!batch'), Tag('own')];
    const decorated = (decorators: Decorator[]) => {
      class Nightly {}
      for (const apply of decorators) apply(Nightly, context);
      return Nightly;
    };
    for (const type of [decorated([Job(), ...own]), decorated([...own, Job()])]) {
      const { beans } = (await start([type])).describe();
      expect(beans).toMatchObject([{ name: 'nightly', scope: 'singleton' }]);
      expect(decoratorsOf(type).filter((use) => use.is(Tag))).toMatchObject([{ args: ['own'] }]);
    }
    const batch = await createContext({ config: [decorated([Job('job')])], profiles: ['batch'] });
    expect(batch.describe().beans).toMatchObject([{ name: 'job', scope: 'prototype' }]);
  });

  test("a stereotype takes a user's own decorator, but not an uncalled marker", () => {
    const seen: unknown[] = [];
    @(stereotype('Noted', (target) => void seen.push(target))())
    class Noted {}
    expect(seen).toEqual([Noted]);
    expect(() => stereotype('Bad', Tag)).toThrow('a called decorator');
  });
});
