import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  allOf,
  bean,
  Bean,
  Component,
  computed,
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
  qualified,
  Scope,
  token,
  type BeanError,
  type ConfigEntry,
} from 'beanbed';
import { mockBean, replaceBean, spyBean, withContext, type Fixtures } from 'beanbed/vitest';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { failure } from '../support.js';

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

// Each pair has one cache key and two source lines.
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

describe('what tells two plans apart', () => {
  test('the class of a value', async () => {
    const found = (value: object) =>
      withContext({ config: [bean('store', { value })] }, ({ context }) =>
        context.containsBean(Store),
      );
    expect([await found(new DiskStore()), await found(new Date())]).toEqual([true, false]);
  });

  test('the arity of a factory', async () => {
    const open = (factory: (...args: never[]) => unknown) =>
      withContext({ config: [bean('made', { factory })] }, () => {});
    await open(() => 1);
    expect((await failure(() => open((missing) => [missing]))).code).toBe('UNKNOWN_TYPE');
  });

  test('enforceOverride', async () => {
    const open = (enforceOverride: boolean) =>
      withContext(
        { fixtures: { label: replaceBean(Label, { value: 1, enforceOverride }) } },
        () => {},
      );
    await open(false);
    await expect(open(true)).rejects.toThrow(/label/);
  });

  test('whether a listed declaration is the one that is imported', async () => {
    const declare = () => bean('once', { value: 1 });
    const imported = declare();
    @Import(imported)
    class Importer {}
    const open = (listed: ConfigEntry) =>
      withContext({ config: [listed, Importer] }, () => 'started').catch(({ code }) => code);
    const outcomes = [];
    for (const listed of [imported, declare(), imported]) outcomes.push(await open(listed));
    expect(outcomes).toEqual(['started', 'DUPLICATE_BEAN', 'started']);
  });
});

describe('a list that its owner changes later does not reach another start', () => {
  const user = bean('user', { inject: [qualified(Label, 'fast')], factory: (label) => label });
  const fixtures = () => ({ extra: replaceBean(Extra, { value: 0 }) });

  test.for(['config', 'configSource'])('in a bean() from %s', async (way) => {
    const qualifier = ['fast'];
    const declared = bean(Label, { value: way, qualifier });
    const config = [way === 'config' ? declared : configSource(() => [declared]), user];
    await withContext({ config }, () => {});
    qualifier[0] = 'slow';
    await withContext({ config, fixtures: fixtures() }, ({ context }) =>
      expect(context.getBean('user')).toBe(way),
    );
  });

  test('in a record', async () => {
    class Settings {
      size = 0;
    }
    const open = (configurationProperties: { prefix: string }) =>
      withContext(
        { config: [bean(Settings, { configurationProperties })], properties: { 'a.size': 3 } },
        ({ context }) => context.getBean(Settings).size,
      );
    const binding = { prefix: 'a' };
    await open(binding);
    binding.prefix = 'b';
    expect(await open({ prefix: 'a' })).toBe(3);
  });
});

describe('a closed context lets go of', () => {
  setFlagsFromString('--expose-gc');
  const gc = runInNewContext('gc') as () => void;
  let next: ConfigEntry[] = [];
  const steadySource = configSource(() => next.splice(0));

  const ways: Record<string, (value: object) => Parameters<typeof withContext>[0]> = {
    'a listed value': (value) => ({ config: [bean('held', { value })] }),
    'the closure of a source': (value) => ({
      config: [configSource(() => [bean('held', { value })])],
    }),
    'a factory from a source that lives on': (value) => {
      next = [bean('held', { factory: () => value })];
      return { config: [steadySource] };
    },
    'an imported value': (value) => {
      @Import(bean('held', { value }))
      class Importer {}
      return {
        config: [Importer, Array.from({ length: 40 }, (_, n) => bean(`n${n}`, { value: n }))],
      };
    },
    'the closure of a condition': (value) => ({
      config: [bean('held', { value: 1, conditional: () => !!value })],
    }),
    'the closure of computed()': (value) => ({
      config: [bean('held', { inject: [computed([], () => value)], factory: (given) => given })],
    }),
    'the closure of a replacement class': (value) => ({
      fixtures: {
        label: replaceBean(Label, {
          class: class {
            held = value;
          },
        }),
      },
    }),
  };

  test.for(Object.keys(ways))('%s', async (way) => {
    const reference = new WeakRef({});
    await withContext(ways[way](reference.deref()!), () => {});
    for (let pass = 0; pass < 3; pass++) {
      await new Promise((resolve) => setTimeout(resolve));
      gc();
    }
    expect(reference.deref()).toBeUndefined();
  });
});

describe('each start asks a condition and a source once', () => {
  const beside: Record<string, (declared: ConfigEntry) => ConfigEntry> = {
    'a definition post-processor': () => uncached,
    'a repeated declaration': (declared) => declared,
    'a source that repeats a declaration': (declared) => configSource(() => [declared]),
  };

  test.for(Object.keys(beside))('beside %s', async (name) => {
    const [conditional, load] = [vi.fn(() => true), vi.fn(() => [])];
    const declared = bean('maybe', { value: 1, conditional });
    const config = [declared, configSource(load), beside[name](declared)];
    for (const starts of [1, 2, 3]) {
      await withContext({ config }, ({ context }) => expect(context.getBean('maybe')).toBe(1));
      expect([conditional.mock.calls.length, load.mock.calls.length]).toEqual([starts, starts]);
    }
  });

  test('when the condition throws', async () => {
    const conditional = vi.fn(() => true);
    const config = [bean('maybe', { value: 1, conditional })];
    await withContext({ config }, () => {});
    conditional.mockImplementationOnce(() => {
      throw new Error('once');
    });
    expect((await failure(() => createContext({ config }))).code).toBe('CONDITION_FAILED');
    expect(conditional).toHaveBeenCalledTimes(2);
  });
});

describe('eviction', () => {
  // Planning calls a forward reference, and a cache hit does not.
  function counted(level: 'configurations' | 'overrides') {
    let plans = 0;
    const inject = [() => (plans++, 'base')] as const;
    const base = bean('base', { value: 0 });
    const open = (name: string) => {
      const options = { inject, factory: () => name };
      return withContext(
        level === 'configurations'
          ? { config: [base, bean(name, options)] }
          : { config: [base], fixtures: { [name]: replaceBean(Label, options) } },
        () => {},
      );
    };
    const isCached = async (name: string) => {
      const before = plans;
      await open(name);
      return plans === before;
    };
    return { open, isCached };
  }

  describe.for(['configurations', 'overrides'] as const)('of %s', (level) => {
    test('one-off entries push out one another, and not a steady one', async () => {
      const { open, isCached } = counted(level);
      await open('steady');
      await open('steady');
      for (let n = 0; n < 300; n++) await open(`once${n}`);
      expect([await isCached('steady'), await isCached('once0')]).toEqual([true, false]);
    });

    test('the reused entry that has waited longest makes room', async () => {
      const { open, isCached } = counted(level);
      for (let n = 0; n < 600; n++) await open(`twice${n >> 1}`);
      expect([await isCached('twice299'), await isCached('twice0')]).toEqual([true, false]);
    });
  });

  test('decorating a new class keeps the plans', async () => {
    const { open, isCached } = counted('configurations');
    await open('steady');
    @Component()
    @Scope('prototype')
    class Local {
      @Bean()
      part() {
        return 1;
      }
    }
    await withContext({ config: [Local] }, () => {});
    expect(await isCached('steady')).toBe(true);
  });
});
