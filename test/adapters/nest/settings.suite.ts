import { Inject, Injectable } from '@nestjs/common';
import { ConfigModule, ConfigService, registerAs } from '@nestjs/config';
import { bean, property } from 'beanbed';
import { nestModule } from 'beanbed/nest';
import {
  contextTest,
  openContext,
  replaceBean,
  spyBean,
  verifyWiring,
  withContext,
} from '#adapter';
import { describe, expect, test } from '#runner';
import { AppModule, failure } from './support.js';
import { warningsOf } from '../../support/kit.js';

const DEFAULTS = Object.freeze({ max: 10, tags: ['a'] });
const shop = registerAs('shop', () => ({
  currency: process.env.SHOP_CURRENCY ?? 'EUR',
  limits: DEFAULTS,
}));

@Injectable()
class Till {
  readonly atStart: unknown[];
  constructor(
    @Inject(shop.KEY) readonly shop: { currency: string; limits: typeof DEFAULTS },
    readonly settings: ConfigService,
  ) {
    this.atStart = [process.env.SHOP_CURRENCY, settings.get('shop.limits.max')];
  }
}

const imports = [ConfigModule.forRoot({ ignoreEnvFile: true, load: [shop] })];
const config = [nestModule({ imports, providers: [Till] })];

describe.each([false, true])('with lazy: %s', (lazy) => {
  const options = { config, lazy, fixtures: { till: Till } };

  test('env is in process.env from the build until after the close', async () => {
    const closing = {
      provide: 'CLOSING',
      useValue: {
        seen: '',
        onApplicationShutdown() {
          this.seen = process.env.SHOP_CURRENCY!;
        },
      },
    };
    const more = {
      config: [...config, nestModule({ providers: [closing] })],
      fixtures: { till: Till, closing: 'CLOSING' },
    };
    await withContext(
      { ...more, lazy, env: { SHOP_CURRENCY: 'CHF', PATH: undefined } },
      ({ till }) => {
        const { shop, settings, atStart } = till;
        expect([atStart[0], shop.currency, settings.get('SHOP_CURRENCY')]).toEqual([
          'CHF',
          'CHF',
          'CHF',
        ]);
        expect('PATH' in process.env).toBe(false);
      },
    );
    expect([closing.useValue.seen, process.env.SHOP_CURRENCY, 'PATH' in process.env]).toEqual([
      'CHF',
      undefined,
      true,
    ]);
  });

  contextTest({ ...options, properties: { 'shop.limits.max': 2, PORT: 1 } }).with({
    properties: { shop: { limits: { tags: ['b', 'c'] } }, DEBUG: false },
  })('properties win, with their types, and change no constant', ({ till }) => {
    const limits = { max: 2, tags: ['b', 'c'] };
    expect([till.shop, till.settings.get('shop')]).toEqual(
      Array(2).fill({ currency: 'EUR', limits }),
    );
    expect(
      ['PORT', 'DEBUG', 'shop.limits.tags.1'].map((key) => till.settings.getOrThrow(key)),
    ).toEqual([1, false, 'c']);
    expect([till.atStart[1], DEFAULTS.max, till.settings.get('OTHER', 'default')]).toEqual([
      2,
      10,
      'default',
    ]);
  });

  test('a function of properties is called once, and a spy and set() still work', async () => {
    let calls = 0;
    const properties = () => ({ PORT: ++calls });
    await withContext(
      { config, lazy, properties, fixtures: { till: Till, spy: spyBean(ConfigService) } },
      ({ till, spy }) => {
        expect(till.settings.get('PORT')).toBe(1);
        expect(spy.get).toHaveBeenCalledWith('PORT');
        till.settings.set('PORT', 5);
        expect(till.settings.get('PORT')).toBe(5);
      },
    );
    expect([calls, process.env.PORT]).toEqual([1, undefined]);
  });
});

test('process.env is put back after a test, a failed start and a check', async () => {
  const before = { ...process.env };
  const env = { SHOP_CURRENCY: 'CHF' };
  await withContext({ config }, () => void Object.assign(process.env, { PATH: '', LEFT: 'over' }));
  await failure(withContext({ config, env, fixtures: { absent: 'ABSENT' } }, () => {}));
  await verifyWiring({ config, env });
  expect({ ...process.env }).toEqual(before);
});

describe('a variable that was validated at import', () => {
  const validate = (given) => ({ SHOP_LIMIT: Number(given.SHOP_LIMIT ?? 3) });
  const validating = () => ({ imports: [ConfigModule.forRoot({ ignoreEnvFile: true, validate })] });
  const limitWith = (entry, options) =>
    withContext(
      { config: [entry], fixtures: { settings: ConfigService }, ...options },
      ({ settings }) => settings.get('SHOP_LIMIT'),
    );

  test('is refused in env, and taken from properties', async () => {
    const entry = nestModule(validating());
    // forRoot() has put it there.
    delete process.env.SHOP_LIMIT;
    const error = await failure(limitWith(entry, { env: { SHOP_LIMIT: '5' } }));
    expect(error.message).toMatch(/"env" cannot change SHOP_LIMIT .* Set it in "properties"/);
    expect(await limitWith(entry, { properties: { SHOP_LIMIT: 5 } })).toBe(5);
  });

  test('is validated anew by a function that calls forRoot()', async () => {
    const entry = nestModule(validating);
    expect([
      await limitWith(entry, { env: { SHOP_LIMIT: '05' } }),
      await limitWith(entry, {}),
    ]).toEqual([5, 3]);
  });
});

describe('tests that are open at once', () => {
  const env = { SHOP_CURRENCY: 'CHF' };

  test('may have the same env, and no other', async () => {
    const first = await openContext({ config, env });
    try {
      await withContext({ config, env }, () => {});
      expect(process.env.SHOP_CURRENCY).toBe('CHF');
      for (const other of [{ SHOP_CURRENCY: 'GBP' }, undefined]) {
        const error = await failure(withContext({ config, env: other }, () => {}));
        expect(error.message).toMatch(
          /differs in SHOP_CURRENCY .* Both would read one process.env/,
        );
      }
    } finally {
      await first.close();
    }
    expect(process.env.SHOP_CURRENCY).toBeUndefined();
  });

  test("are only warned, if env may be for beanbed's own beans", async () => {
    const options = { config: [...config, bean('own', { value: 1 })] };
    const warnings = await warningsOf(() =>
      withContext({ ...options, env: { OWN: 'one' } }, () =>
        withContext({ ...options, env: { OWN: 'two' } }, ({ context }) =>
          expect(context.environment.getProperty('own')).toBe('two'),
        ),
      ),
    );
    expect(warnings).toEqual([expect.stringContaining('differs in OWN')]);
  });

  test('may differ in the variable that chooses profiles', () =>
    withContext({ config, env: { BEANBED_PROFILES: 'one' } }, () =>
      withContext({ config }, ({ context }) =>
        expect(context.environment.activeProfiles).toEqual([]),
      ),
    ));

  test('are only warned, if a replacement reads env as a property', async () => {
    const till = replaceBean(Till, { inject: [property('${passed}')], factory: (it) => ({ it }) });
    const options = { config, fixtures: { till } };
    const warnings = await warningsOf(() =>
      withContext({ ...options, env: { PASSED: 'one' } }, () =>
        withContext({ ...options, env: { PASSED: 'two' } }, ({ till }) =>
          expect(till).toEqual({ it: 'two' }),
        ),
      ),
    );
    expect(warnings).toEqual([expect.stringContaining('differs in PASSED')]);
  });
});

test('properties that no provider can get are a warning', async () => {
  const options = { config: [nestModule(AppModule)], properties: { unheard: 1 } };
  expect(await warningsOf(() => withContext(options, () => {}))).toEqual([
    expect.stringContaining('No provider gets the "properties" unheard'),
  ]);
});
