import { Bean, bean, Component, Configuration, createContext, Import, Profile } from 'beanbed';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { failure, type Options, start, startFailure } from '../support.js';

async function isActive(expressions: string[], options: Omit<Options, 'config'>) {
  @Profile(...expressions)
  class Subject {}
  return (await start([Subject], options)).containsBean(Subject);
}

describe('profile expressions', () => {
  test.for<[string, string[], boolean]>([
    ['a', ['a'], true],
    ['a', ['b'], false],
    ['a', ['A'], false],
    ['!a', [], true],
    ['!a', ['a'], false],
    ['!!a', ['a'], true],
    ['a & b', ['a'], false],
    ['a&b', ['b', 'a'], true],
    ['a & b & c', ['a', 'b'], false],
    ['a | b | c', ['c'], true],
    ['a | b', ['c'], false],
    ['!a & b', ['b'], true],
    ['!a & b', [], false],
    ['!a | b', ['a', 'b'], true],
    ['!(a | b)', ['b'], false],
    ['!(a & b)', ['b'], true],
    ['a & (b | c)', ['a', 'c'], true],
    ['(a & b) | c', ['a'], false],
    [' ( ( eu-west.1 ) ) ', ['eu-west.1'], true],
    ['default', [], true],
    ['default', ['a'], false],
    ['!default', [], false],
    ['default', ['a', 'default'], true],
  ])('%j under %j is %s', async ([expression, profiles, expected]) => {
    expect(await isActive([expression], { profiles })).toBe(expected);
  });

  test('any one of several expressions is enough', async () => {
    expect(await isActive(['a', 'b & c'], { profiles: ['b', 'c'] })).toBe(true);
    expect(await isActive(['a', 'b & c'], { profiles: ['b'] })).toBe(false);
  });

  test.for([
    'a & b | c',
    'a | b & c',
    '',
    ' ',
    '!',
    'a &',
    '| a',
    '(a',
    'a)',
    '()',
    'a && b',
    'a (b)',
  ])('%j is refused', async (expression) => {
    const error = await failure(() => isActive([expression], { profiles: ['a'] }));
    expect(error.code).toBe('INVALID_PROFILE');
    expect(error.message).toContain(expression);
  });

  test('a bad expression is refused even after one that matches', async () => {
    expect((await failure(() => isActive(['a', 'b &'], { profiles: ['a'] }))).code).toBe(
      'INVALID_PROFILE',
    );
  });
});

describe('@Profile', () => {
  test('picks between @Bean methods that share a name', async () => {
    @Configuration()
    class Config {
      @Bean('store') @Profile('file') file() {
        return 'file';
      }
      @Profile('!file') @Bean('store') memory() {
        return 'memory';
      }
    }
    const config = [Config];
    expect((await start(config, { profiles: ['file'] })).getBean('store')).toBe('file');
    expect((await start(config)).getBean('store')).toBe('memory');
  });

  test('leaves out a configuration with its imports and @Bean methods', async () => {
    class Imported {}
    @Profile('live')
    @Import(Imported)
    @Configuration()
    class Live {
      @Bean() one() {
        return 1;
      }
      @Bean() static two() {
        return 2;
      }
      @Bean() @Profile('eu') three() {
        return 3;
      }
    }
    expect((await start([Live], { profiles: ['eu'] })).getBeanNames()).toEqual([]);
    expect([...(await start([Live], { profiles: ['live'] })).getBeanNames()].sort()).toEqual([
      'imported',
      'live',
      'one',
      'two',
    ]);
  });

  test('keeps an import that an active configuration also has', async () => {
    class Shared {}
    @Profile('live')
    @Import(Shared)
    @Configuration()
    class Live {}
    @Import(Shared)
    @Configuration()
    class Always {}
    expect((await start([Live, Always])).getBeanNames()).toEqual(['always', 'shared']);
  });

  test('is named when the missing bean is inside a configuration that it left out', async () => {
    class Gateway {}
    @Profile('live')
    @Configuration()
    class Live {
      @Bean() cardGateway(): Gateway {
        return new Gateway();
      }
    }
    @Component()
    class Checkout {
      constructor(readonly gateway: Gateway) {}
    }
    expect((await startFailure([Checkout, Live])).message).toMatch(/cardGateway.*"live"/);
  });

  test('is named when getBean asks for a bean that it left out', async () => {
    const context = await start([bean('gateway', { value: 1, profile: 'live' })]);
    expect((await failure(() => context.getBean('gateway'))).message).toContain('"live"');
  });
});

describe('active profiles', () => {
  afterEach(() => {
    vi.unstubAllEnvs();
  });

  test('come from BEANBED_PROFILES when none are given', async () => {
    const { environment } = await start([], { env: { BEANBED_PROFILES: 'a, b,' } });
    expect(environment.activeProfiles).toEqual(['a', 'b']);
  });

  test('come from the process when env is not given', async () => {
    vi.stubEnv('BEANBED_PROFILES', 'ci');
    const context = await createContext({ config: [] });
    expect(context.environment.activeProfiles).toEqual(['ci']);
    await context.close();
    expect((await start([], { env: {} })).environment.activeProfiles).toEqual([]);
  });

  test('ignore BEANBED_PROFILES when some are given', async () => {
    const { environment } = await start([], {
      profiles: ['test'],
      env: { BEANBED_PROFILES: 'live' },
    });
    expect(environment.activeProfiles).toEqual(['test']);
  });

  test('fall back to default when BEANBED_PROFILES is empty', async () => {
    expect(await isActive(['default'], { env: { BEANBED_PROFILES: '' } })).toBe(true);
  });

  test('can be tested with expressions', async () => {
    const { environment } = await start([], { profiles: ['a'] });
    expect(environment.matchesProfiles('a & !b')).toBe(true);
    expect(environment.matchesProfiles('b', 'a')).toBe(true);
    expect(environment.matchesProfiles('b', 'default')).toBe(false);
  });

  test.for(['', '!a', 'a & b'])('cannot include %j', async (profile) => {
    expect((await startFailure([], { profiles: [profile] })).code).toBe('INVALID_PROFILE');
  });
});
