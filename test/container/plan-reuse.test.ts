import {
  allOf,
  bean,
  Bean,
  Component,
  Conditional,
  ConditionalOnMissingBean,
  ConditionalOnProperty,
  configSource,
  Configuration,
  createContext,
  Import,
  optional,
  Profile,
  property,
  Scope,
  token,
  type BeanError,
  type ConfigEntry,
} from 'beanbed';
import { mockBean, replaceBean, spyBean, withContext, type Fixtures } from 'beanbed/vitest';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { failure } from './support.js';

const Label = token<unknown>('label');
const Extra = token<unknown>('extra');
let switchedOn = false;

abstract class Store {
  kind(): unknown {
    return this.constructor.name;
  }
}

@Profile('disk')
class DiskStore extends Store {}

@ConditionalOnProperty('store', { havingValue: 'cloud' })
class CloudStore extends Store {}

@Conditional(() => switchedOn)
class SwitchedStore extends Store {}

@ConditionalOnMissingBean(Store)
class MemoryStore extends Store {}

@Component({ inject: [Store, property('${size}', Number), optional(Label), allOf(Extra)] })
class Shop {
  readonly given: unknown[];
  constructor(store: Store, ...rest: unknown[]) {
    this.given = [store.kind(), ...rest];
  }
}

const [big, small] = [bean(Extra, { value: 'big' }), bean(Extra, { value: 'small' })];

@Configuration()
@Import(
  DiskStore,
  CloudStore,
  SwitchedStore,
  MemoryStore,
  configSource(({ environment }) => [environment.getProperty('size') === '9' ? big : small]),
)
class App {
  @Bean()
  @Profile('eu & !disk')
  region() {
    return 'eu';
  }
}

// Each pair has one shape and two source lines.
const declarations: ((value: unknown) => ConfigEntry)[] = [
  () => [],
  (value) => bean(Label, { value }),
  (value) => bean(Label, { value }),
  (value) => bean(Label, { factory: () => value }),
  (value) => bean(Label, { factory: () => (value === 1 ? undefined : value) }),
  (value) => bean(Label, { value, profile: 'eu', conditionalOnProperty: 'store' }),
  (value) => [bean(Label, { value }), bean(Label, { value })],
  (value) => Array(2).fill(bean(Label, { value })),
];

const overrides: ((value: unknown) => Fixtures)[] = [
  () => ({}),
  (value) => ({ store: replaceBean(Store, { value: { kind: () => value } }) }),
  (value) => ({ store: replaceBean(Store, { value: { kind: () => value } }) }),
  (value) => ({ cloudStore: replaceBean(Store, { factory: () => ({ kind: () => value }) }) }),
  (value) => ({ store: mockBean(Store, { setup: (mock) => mock.kind.mockReturnValue(value) }) }),
  (value) => ({ store: spyBean(Store, { setup: (spy) => spy.kind.mockReturnValue(value) }) }),
  (value) => ({ label: replaceBean(Label, { value, enforceOverride: true }) }),
  () => ({ store: Store }),
];

const start = fc.record({
  profiles: fc.subarray(['disk', 'eu']),
  properties: fc.record(
    { size: fc.constantFrom(1, 9, 'many'), store: fc.constantFrom('cloud', 'no') },
    { requiredKeys: [] },
  ),
  env: fc.record(
    { SIZE: fc.constant('5'), STORE: fc.constant('cloud'), BEANBED_PROFILES: fc.constant('disk') },
    { requiredKeys: [] },
  ),
  lazy: fc.boolean(),
  switched: fc.boolean(),
  declaration: fc.nat(declarations.length - 1),
  override: fc.nat(overrides.length - 1),
  value: fc.nat(3),
});
type Start = typeof start extends fc.Arbitrary<infer T> ? T : never;

// A context with a definition post-processor is always read and planned afresh.
const uncached = bean('uncached', { value: { postProcessBeanDefinitions() {} } });

async function outcome(
  { switched, declaration, override, value, ...options }: Start,
  more: ConfigEntry,
) {
  switchedOn = switched;
  const config = [App, Shop, declarations[declaration](value), more];
  return withContext(
    { ...options, config, fixtures: overrides[override](value) },
    ({ context }) => {
      const { given } = context.getBean(Shop);
      const { beans, leftOut } = context.describe();
      return { given, leftOut, beans: beans.filter(({ name }) => name !== 'uncached') };
    },
  ).catch(({ code, message }: BeanError) => ({ code, message }));
}

test('a start gives the same beans, values, source lines and errors whether or not its plan is reused', async () => {
  const seen = new Set<string>();
  const mutations = fc.array(
    fc.tuple(
      start,
      fc.subarray(
        [
          'profiles',
          'properties',
          'env',
          'lazy',
          'switched',
          'declaration',
          'override',
          'value',
        ] as const,
        { maxLength: 2 },
      ),
    ),
    { minLength: 8, maxLength: 12 },
  );
  await fc.assert(
    fc.asyncProperty(start, mutations, async (current, steps) => {
      // Neighbouring starts differ a little, as those of one test file do, so plans are reused.
      for (const [other, keys] of steps) {
        current = { ...current, ...Object.fromEntries(keys.map((key) => [key, other[key]])) };
        const reused = await outcome(current, []);
        expect(reused).toEqual(await outcome(current, uncached));
        seen.add('code' in reused ? reused.code : 'started');
      }
    }),
    { seed: 20261220, numRuns: 150 },
  );
  expect([...seen]).toEqual(
    expect.arrayContaining([
      'started',
      'AMBIGUOUS_BEAN',
      'MISSING_PROPERTY',
      'CREATION_FAILED',
      'DUPLICATE_BEAN',
    ]),
  );
}, 60_000);

test('a second start of one configuration does not read its declarations again', async () => {
  class Clock {}
  const reference = vi.fn(() => Clock);
  const forward = () => reference();
  const open = (value: number) =>
    withContext(
      { config: [Clock, bean(Label, { inject: [forward], factory: () => value })] },
      ({ context }) => context.getBean(Label),
    );
  expect([await open(1), await open(2)]).toEqual([1, 2]);
  expect(reference).toHaveBeenCalledTimes(1);
});

test('a condition is asked once for each start, also when its answer changes', async () => {
  const answers = [true, false, true, false];
  const config = [bean('maybe', { value: 1, conditional: () => answers.shift()! })];
  const has = () => withContext({ config }, ({ context }) => context.containsBean('maybe'));
  expect([await has(), await has(), await has(), await has()]).toEqual([true, false, true, false]);
});

test('a decorator that is applied after a start counts in the next', async () => {
  class Ticket {}
  const isShared = () =>
    withContext(
      { config: [Ticket] },
      ({ context }) => context.getBean(Ticket) === context.getBean(Ticket),
    );
  expect(await isShared()).toBe(true);
  Scope('prototype')(Ticket);
  expect(await isShared()).toBe(false);
});

test('children of parents with one plan each get their own parent’s values', async () => {
  const labelUnder = async (value: string) => {
    await using parent = await createContext({ config: [bean(Label, { value })] });
    return await withContext({ parent }, ({ context }) => context.getBean(Label));
  };
  expect([await labelUnder('a'), await labelUnder('b')]).toEqual(['a', 'b']);
});

test('a lifecycle callback that only some instances have as a field is run', async () => {
  const log: string[] = [];
  let careful = false;
  class Pool {
    constructor() {
      if (careful)
        Object.assign(this, {
          afterPropertiesSet: () => log.push('init'),
          [Symbol.dispose]: () => log.push('dispose'),
        });
    }
  }
  for (careful of [false, true]) await withContext({ config: [Pool] }, () => {});
  expect(log).toEqual(['init', 'dispose']);
});

test('a plain constructor that asks for its own bean through another is a cycle', async () => {
  class Finder {
    find(): unknown {
      return undefined;
    }
  }
  class Seeker {
    constructor(finder: Finder) {
      finder.find();
    }
  }
  const config = [bean(Finder, { lookups: { find: Seeker } }), bean(Seeker, { inject: [Finder] })];
  expect((await failure(() => createContext({ config }))).code).toBe('CIRCULAR_DEPENDENCY');
});
