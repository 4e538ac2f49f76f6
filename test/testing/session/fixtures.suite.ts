import { bean, token } from 'beanbed';
import { openContext, withContext, type Fixture, type FixtureSetup } from '#adapter';
import { describe, expect, test } from '#runner';
import {
  CardGateway,
  Checkout,
  failure,
  Gateway,
  shop,
  thrownBy,
  tick,
} from '../../support/kit.js';

/** A fixture that only prepares. */
function preparing(action: (setup: FixtureSetup) => unknown): Fixture<undefined> {
  return {
    async prepare(setup) {
      await action(setup);
      return () => undefined;
    },
  };
}

function fail(message: string) {
  return (): never => {
    throw new Error(message);
  };
}

describe("a user's own fixture", () => {
  test('prepares before start, yields after it, and cleans up around close', async () => {
    const { config, log } = shop();
    const traced: Fixture<string> = {
      async prepare(setup) {
        await tick();
        log.push(`prepare ${setup.name}`);
        setup.beforeClose(() => tick().then(() => void log.push('before close')));
        setup.onCleanup(() => tick().then(() => void log.push('cleanup')));
        return async (context) => {
          log.push('yield');
          return context.getBean(Checkout).pay(1);
        };
      },
    };
    await withContext({ config, fixtures: { receipt: traced } }, (f) => log.push(f.receipt));
    expect(log).toEqual([
      'prepare receipt',
      'gateway constructed',
      'gateway connected',
      'yield',
      'card 1',
      'before close',
      'gateway disconnected',
      'cleanup',
    ]);
  });

  test('is a recipe, prepared again for each context', async () => {
    let count = 0;
    const serial: Fixture<number> = {
      prepare: () =>
        (
          (n) => () =>
            n
        )(++count),
    };
    const run = () => withContext({ config: [], fixtures: { serial } }, (f) => f.serial);
    expect([await run(), await run()]).toEqual([1, 2]);
  });

  test("adds beans without changing the caller's config", async () => {
    const Dir = token<string>('Dir');
    const config = [bean('file', { inject: [Dir], factory: (dir: string) => `${dir}/a` })];
    for (const value of ['one', 'two']) {
      const dir = preparing((setup) => setup.add(bean(Dir, { value })));
      const file = await withContext({ config, fixtures: { dir } }, (f) =>
        f.context.getBean('file'),
      );
      expect(file).toBe(`${value}/a`);
    }
    expect(config).toHaveLength(1);
  });

  test('replaces a bean', async () => {
    const free: Fixture<Gateway> = {
      prepare(setup) {
        const handle = setup.replace(Gateway, { factory: () => ({ charge: () => 'free' }) });
        return (context) => handle.get(context);
      },
    };
    await withContext({ config: shop().config, fixtures: { free, checkout: Checkout } }, (f) => {
      expect(f.checkout.pay(1)).toBe('free');
      expect(f.checkout.gateway).toBe(f.free);
    });
  });

  test('intercepts a bean', async () => {
    const loud: Fixture<Gateway> = {
      prepare(setup) {
        const handle = setup.intercept(CardGateway, (real) =>
          Object.assign(real, { receipt: () => 'LOUD' }),
        );
        return (context) => handle.get(context);
      },
    };
    await withContext({ config: shop().config, fixtures: { loud, checkout: Checkout } }, (f) => {
      expect(f.checkout.pay(1)).toBe('LOUD');
      expect(f.checkout.gateway).toBe(f.loud);
    });
  });

  test('shares a value with other fixtures of the same test only', async () => {
    const key = Symbol('sandbox');
    const sandbox: Fixture<object> = {
      prepare(setup) {
        const value = setup.once(key, () => ({}));
        return () => value;
      },
    };
    const run = () =>
      withContext({ config: [], fixtures: { a: sandbox, b: sandbox } }, (f) => [f.a, f.b]);
    const [first, second] = [await run(), await run()];
    expect(first[0]).toBe(first[1]);
    expect(first[0]).not.toBe(second[0]);
  });
});

describe('fixture cleanup', () => {
  const cleaning = (log: string[], ...names: string[]) =>
    preparing((setup) => names.forEach((name) => setup.onCleanup(() => void log.push(name))));

  test('runs last first, and once', async () => {
    const log: string[] = [];
    const fixtures = { a: cleaning(log, 'a1', 'a2'), b: cleaning(log, 'b') };
    const opened = await openContext({ config: [], fixtures });
    await opened.close();
    await opened.close();
    expect(log).toEqual(['b', 'a2', 'a1']);
  });

  test('runs when the context cannot start', async () => {
    const log: string[] = [];
    const error = await failure(() =>
      openContext({ config: [Checkout], fixtures: { a: cleaning(log, 'a') } }),
    );
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(log).toEqual(['a']);
  });

  test('runs when a later fixture fails to prepare, and nothing starts', async () => {
    const { config, log } = shop();
    const fixtures = {
      a: cleaning(log, 'a'),
      disk: preparing(fail('disk full')),
      c: cleaning(log, 'c'),
    };
    const error = await failure(() => openContext({ config, fixtures }));
    expect(error.code).toBe('FIXTURE_FAILED');
    expect(error.message).toMatch(/"disk"[^]*disk full/);
    expect((error.cause as Error).message).toBe('disk full');
    expect(log).toEqual(['a']);
  });

  test('runs after the context has closed when a fixture fails to yield', async () => {
    const { config, log } = shop();
    const fixtures = { a: cleaning(log, 'a'), bad: { prepare: () => fail('no value') } };
    expect((await failure(() => openContext({ config, fixtures }))).code).toBe('FIXTURE_FAILED');
    expect(log.slice(-2)).toEqual(['gateway disconnected', 'a']);
  });

  test('goes on after failures, and reports them all', async () => {
    const { config, log } = shop();
    const fixtures = {
      a: cleaning(log, 'a'),
      b: preparing((setup) => setup.onCleanup(fail('cleanup broke'))),
      c: preparing((setup) => setup.beforeClose(fail('hook broke'))),
    };
    const leaky = bean('leaky', { factory: () => ({ close: fail('destroy broke') }) });
    const error = await thrownBy(() =>
      withContext({ config: [...config, leaky], fixtures }, () => {}),
    );
    for (const part of ['cleanup broke', 'hook broke', 'destroy broke']) {
      expect(error.message).toContain(part);
    }
    expect(log.slice(-2)).toEqual(['gateway disconnected', 'a']);
  });

  test('does not hide why the start failed', async () => {
    const fixtures = { b: preparing((setup) => setup.onCleanup(fail('cleanup broke'))) };
    const error = await thrownBy(() => openContext({ config: [Checkout], fixtures }));
    expect(error.message).toMatch(/Gateway[^]*cleanup broke/);
  });

  test('runs when prepare returns no function, which is an error', async () => {
    const log: string[] = [];
    const odd = { prepare: (setup: FixtureSetup) => setup.onCleanup(() => void log.push('odd')) };
    const error = await failure(() => openContext({ config: [], fixtures: { odd: odd as never } }));
    expect(error.message).toMatch(/"odd"[^]*prepare/);
    expect(log).toEqual(['odd']);
  });
});
