import {
  allOf,
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  createContext,
  Import,
  Order,
  PostConstruct,
  token,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start } from '../support.js';

class Clock {}

/** Passes what the types forbid, as plain JavaScript or an import cycle would. */
const loose = (value: unknown) => value as never;

describe('an unknown option is refused by name, with the near one', () => {
  test.for<[string, string, string, () => unknown]>([
    [
      'createContext',
      'profile',
      'profiles',
      () => createContext(loose({ config: [], profile: ['a'] })),
    ],
    ['bean()', 'scop', 'scope', () => start([bean(Clock, loose({ scop: 'prototype' }))])],
    [
      '@Component',
      'injects',
      'inject',
      () => {
        @Component(loose({ injects: [] }))
        class Subject {}
        return start([Subject]);
      },
    ],
    [
      '@Bean',
      'destroymethod',
      'destroyMethod',
      () => {
        @Configuration()
        class Subject {
          @Bean(loose({ destroymethod: 'end' })) clock() {
            return new Clock();
          }
        }
        return start([Subject]);
      },
    ],
  ])('%s', async ([, wrong, right, action]) => {
    const error = await failure(action);
    expect(error.code).toBe('INVALID_OPTION');
    expect(error.message).toContain(`"${wrong}"`);
    expect(error.message).toContain(`"${right}"`);
  });
});

describe('an option of the wrong kind is refused by name', () => {
  test.for(
    Object.entries({ config: 'Clock', profiles: 'test', properties: 'a=b', lazy: 'yes', env: 1 }),
  )('createContext: %s', async ([option, value]) => {
    const error = await failure(() => createContext(loose({ config: [], [option]: value })));
    expect(error.code).toBe('INVALID_OPTION');
    expect(error.message).toContain(option);
  });

  test.for(
    Object.entries({
      inject: Clock,
      factory: 1,
      class: {},
      name: '',
      order: 'first',
      primary: 'yes',
      provides: [undefined],
      fields: 1,
    }),
  )('bean(): %s', async ([option, value]) => {
    const error = await failure(() => start([bean(Clock, loose({ [option]: value }))]));
    expect(error.code).toMatch(/^INVALID_/);
    expect(error.message).toContain(option);
  });
});

describe('undefined, as an import cycle leaves it', () => {
  test('is refused in config by position', async () => {
    const error = await failure(() => start([Clock, loose(undefined)]));
    expect(error.message).toMatch(/config\[1\].*undefined/);
    expect(error.message).toMatch(/cycle|circular/i);
  });

  test.for<[string, () => unknown]>([
    [
      '@Import',
      () => {
        @Import(loose(undefined))
        @Configuration()
        class Subject {}
        return start([Subject]);
      },
    ],
    ['an inject list', () => start([bean(Clock, { inject: [loose(undefined)] })])],
    [
      '@Autowired, although the field has a type',
      () => {
        class Subject {
          @Autowired(loose(undefined)) clock!: Clock;
        }
        return start([Subject, Clock]);
      },
    ],
    ['a forward reference', () => start([bean(Clock, { inject: [() => loose(undefined)] })])],
    ['allOf', () => start([bean(Clock, { inject: [allOf(loose(undefined))] })])],
    ['the key of bean()', () => start([bean(loose(undefined), { value: 1 })])],
    ['getBean', async () => (await start([])).getBean(loose(undefined))],
  ])('is refused in %s', async ([, action]) => {
    expect((await failure(action)).message).toContain('undefined');
  });
});

describe('a definition that makes no sense is refused', () => {
  test.for([[null], [42], ['clock'], [{}], [new Clock()], [token('Clock')], [() => new Clock()]])(
    '%o in config',
    async ([entry]) => {
      expect((await failure(() => start([loose(entry)]))).message).toContain('config[0]');
    },
  );

  test('bean() with two ways to make it', async () => {
    const error = await failure(() =>
      start([bean(Clock, loose({ value: new Clock(), factory: () => new Clock() }))]),
    );
    expect(error.code).toBe('INVALID_OPTION');
    expect(error.message).toMatch(/factory[^]*value/);
  });

  test('bean() for a token with no way to make it', async () => {
    const error = await failure(() => start([bean(token('Port'), loose({}))]));
    expect(error.code).toBe('INVALID_OPTION');
    expect(error.message).toContain('Port');
  });

  test('a factory that returns nothing', async () => {
    expect(
      (await failure(() => start([bean('clock', { factory: () => undefined })]))).message,
    ).toMatch(/clock[^]*undefined/);
  });

  test('a class decorator without parentheses', async () => {
    const error = await failure(() => Component(loose(class Subject {})));
    expect(error.message).toContain('@Component needs parentheses');
  });

  test('a member decorator without parentheses', async () => {
    const error = await failure(() =>
      Reflect.apply(Autowired, undefined, [class Subject {}.prototype, 'clock', undefined]),
    );
    expect(error.message).toContain('@Autowired needs parentheses');
  });

  test('@Autowired on a static field', async () => {
    const error = await failure(() => {
      class Subject {
        @Autowired() static clock: Clock;
      }
      return start([Subject, Clock]);
    });
    expect(error.message).toMatch(/static/);
  });

  test('@PostConstruct on a field', async () => {
    const error = await failure(() => {
      class Subject {}
      (PostConstruct() as PropertyDecorator)(Subject.prototype, 'ready');
      return start([Subject]);
    });
    expect(error.message).toContain('@PostConstruct');
  });

  test('@Order without a number', async () => {
    const error = await failure(() => {
      @Order(NaN)
      class Subject {}
      return start([Subject]);
    });
    expect(error.message).toMatch(/order/i);
  });
});
