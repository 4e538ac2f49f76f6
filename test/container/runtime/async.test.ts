import { Autowired, bean, PostConstruct } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, gate, start, tick } from '../support.js';

function slowPool() {
  const { open, opened } = gate();
  const counts = { built: 0, closed: 0 };
  const factory = async () => {
    counts.built++;
    await opened;
    return { close: () => counts.closed++ };
  };
  return { open, counts, pool: bean('pool', { lazy: true, factory }) };
}

describe('getBean on a bean that needs awaiting', () => {
  test('says to use getBeanAsync, which does not build it again', async () => {
    const { open, counts, pool } = slowPool();
    const context = await start([pool]);
    const error = await failure(() => context.getBean('pool'));
    expect(error.code).toBe('ASYNC_BEAN');
    expect(error.message).toContain('getBeanAsync');
    open();
    expect(await context.getBeanAsync('pool')).toBe(context.getBean('pool'));
    expect(counts.built).toBe(1);
  });

  test('leaves nothing undestroyed', async () => {
    const { open, counts, pool } = slowPool();
    const context = await start([pool]);
    await failure(() => context.getBean('pool'));
    open();
    await context.close();
    expect(counts.closed).toBe(counts.built);
  });

  test('leaves no unhandled rejection when the creation fails later', async () => {
    const broken = bean('broken', {
      scope: 'prototype',
      factory: () => Promise.reject(new Error('late')),
    });
    const context = await start([broken]);
    expect((await failure(() => context.getBean('broken'))).code).toBe('ASYNC_BEAN');
    // Vitest fails the run on an unhandled rejection.
    await tick();
  });

  test('names the dependency that is async', async () => {
    const { open, pool } = slowPool();
    const context = await start([
      pool,
      bean('orders', { lazy: true, factory: (held: unknown) => ({ held }), inject: ['pool'] }),
    ]);
    const error = await failure(() => context.getBean('orders'));
    open();
    expect(error.message).toContain('pool');
  });
});

describe('concurrent getBeanAsync calls', () => {
  test('build one singleton', async () => {
    const { open, counts, pool } = slowPool();
    const context = await start([pool]);
    const both = Promise.all([context.getBeanAsync('pool'), context.getBeanAsync('pool')]);
    open();
    const [one, two] = await both;
    expect(one).toBe(two);
    expect(counts.built).toBe(1);
  });

  test('share a dependency, and do not take that for a cycle', async () => {
    const { open, counts, pool } = slowPool();
    const user = (name: string) =>
      bean(name, { scope: 'prototype', factory: (held: unknown) => [held], inject: ['pool'] });
    const context = await start([pool, user('a'), user('b')]);
    const all = Promise.all(['a', 'a', 'b'].map((name) => context.getBeanAsync<unknown[]>(name)));
    open();
    expect(new Set((await all).flat()).size).toBe(1);
    expect(counts.built).toBe(1);
  });

  test('never see a singleton whose callback is still running', async () => {
    const { open, opened } = gate();
    class Cache {
      warm = false;
      @PostConstruct() async init() {
        await opened;
        this.warm = true;
      }
    }
    const user = bean('user', { factory: (cache: Cache) => cache.warm, inject: [Cache] });
    const context = await start([Cache, user], { lazy: true });
    const first = context.getBeanAsync(Cache);
    await tick();
    const later = Promise.all([
      context.getBeanAsync(Cache).then((cache) => cache.warm),
      context.getBeanAsync('user'),
    ]);
    const error = await failure(() => context.getBean(Cache)).finally(() => tick().then(open));
    await first;
    expect(await later).toEqual([true, true]);
    expect(error.code).toBe('ASYNC_BEAN');
  });

  test('enter a cycle of fields from both ends without deadlock', async () => {
    class Hen {
      @Autowired('delay') delay: unknown;
      @Autowired(() => Egg) egg: unknown;
    }
    class Egg {
      @Autowired('delay') delay: unknown;
      @Autowired() hen!: Hen;
    }
    const delay = bean('delay', { scope: 'prototype', factory: () => tick().then(() => ({})) });
    const context = await start([Hen, Egg, delay], { lazy: true });
    const [hen, egg] = await Promise.all([context.getBeanAsync(Hen), context.getBeanAsync(Egg)]);
    expect(hen.egg).toBe(egg);
    expect(egg.hen).toBe(hen);
  });

  test('enter a cycle of constructors from both ends and both fail', async () => {
    const factory = (...args: unknown[]) => args;
    const context = await start(
      [
        bean('hen', { factory, inject: ['delay', 'egg'] }),
        bean('egg', { factory, inject: ['delay', 'hen'] }),
        bean('delay', { scope: 'prototype', factory: () => tick().then(() => ({})) }),
      ],
      { lazy: true },
    );
    const errors = await Promise.all(
      ['hen', 'egg'].map((name) => failure(() => context.getBeanAsync(name))),
    );
    expect(errors.map((error) => error.code)).toEqual([
      'CIRCULAR_DEPENDENCY',
      'CIRCULAR_DEPENDENCY',
    ]);
  });

  test('share one failure, after which the bean is tried again', async () => {
    let attempts = 0;
    const factory = async () => {
      await tick();
      if (++attempts === 1) throw new Error('not yet');
      return attempts;
    };
    const context = await start([bean('flaky', { lazy: true, factory })]);
    const errors = await Promise.all(
      [1, 2].map(() => failure(() => context.getBeanAsync('flaky'))),
    );
    expect(errors.map((error) => error.code)).toEqual(['CREATION_FAILED', 'CREATION_FAILED']);
    expect(await context.getBeanAsync('flaky')).toBe(2);
  });
});

describe('closing while a singleton is being built', () => {
  test('destroys it once it is finished', async () => {
    const { open, counts, pool } = slowPool();
    const context = await start([pool]);
    const pending = context.getBeanAsync('pool');
    await tick();
    await Promise.allSettled([pending, context.close(), tick().then(open)]);
    expect(counts).toEqual({ built: 1, closed: 1 });
  });
});
