import {
  ApplicationContext,
  bean,
  BeanScope,
  providerOf,
  ScopeInstance,
  type Provider,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, gate, start, startFailure, tick } from '../support.js';

function fail(): never {
  throw new Error('broken');
}

describe("a factory's product that never reaches its init callbacks", () => {
  function pool(log: string[], ready?: Promise<void>) {
    const factory = async () => {
      await ready;
      return { close: () => log.push('closed') };
    };
    return bean('pool', { lazy: true, factory, fields: { metrics: 'metrics' } });
  }

  test('is destroyed when its injection fails', async () => {
    const log: string[] = [];
    const context = await start([pool(log), bean('metrics', { lazy: true, factory: fail })]);
    expect((await failure(() => context.getBeanAsync('pool'))).code).toBe('CREATION_FAILED');
    expect(log).toEqual(['closed']);
  });

  test('is destroyed when the context closes while the factory runs', async () => {
    const log: string[] = [];
    const { open, opened } = gate();
    const metrics = bean('metrics', { lazy: true, factory: () => ({}) });
    const context = await start([pool(log, opened), metrics]);
    const request = failure(() => context.getBeanAsync('pool'));
    const closing = context.close();
    open();
    await closing;
    expect(log).toEqual(['closed']);
    expect((await request).code).toBe('CONTEXT_CLOSED');
  });
});

describe('close() from a callback', () => {
  const slow = (log: string[]) =>
    bean('slow', { factory: () => ({ close: () => tick().then(() => log.push('slow')) }) });

  test('does not wait for itself in a destroy callback that follows an async one', async () => {
    const log: string[] = [];
    const closer = bean('closer', {
      inject: [ApplicationContext],
      factory: (context) => ({ close: () => context.close().then(() => log.push('closer')) }),
    });
    await (await start([closer, slow(log)])).close();
    expect(log).toEqual(['slow', 'closer']);
  });

  test('during start has ended when start rejects, with what failed in it', async () => {
    const log: string[] = [];
    const faulty = bean('faulty', { factory: () => ({ close: () => fail() }) });
    const closer = bean('closer', {
      inject: [ApplicationContext],
      factory: (context) => context.close().then(() => ({})),
    });
    const error = await startFailure([faulty, slow(log), closer]);
    expect(log).toEqual(['slow']);
    expect(error.problems?.map(({ code }) => code)).toEqual(['CONTEXT_CLOSED', 'DESTROY_FAILED']);
  });

  test('after an await cannot be told from any other, and ends at callbackTimeout', async () => {
    const closer = bean('closer', {
      inject: [ApplicationContext],
      factory: (context) => ({ close: () => tick().then(() => context.close()) }),
    });
    const context = await start([closer], { callbackTimeout: 5 });
    expect((await failure(() => context.close())).problems?.[0]?.code).toBe('CALLBACK_TIMEOUT');
  });
});

describe('a bean in a cycle that fails', () => {
  test('takes with it a bean whose init callback looked it up', async () => {
    const log: string[] = [];
    class Tail {
      head() {}
      afterPropertiesSet() {
        this.head();
      }
      close() {
        log.push('tail');
      }
    }
    const context = await start([
      bean('head', {
        lazy: true,
        factory: () => ({ init: fail }),
        fields: { tail: 'tail' },
        initMethod: 'init',
      }),
      bean('tail', {
        lazy: true,
        class: Tail,
        destroyMethod: 'close',
        lookups: { head: 'head' },
      }),
    ]);
    await failure(() => context.getBean('head'));
    expect(log).toEqual(['tail']);
  });

  const kinds = ['singleton', 'prototype', 'job', 'closing job'];

  test.for(kinds)('takes with it a %s that another request is building on it', async (kind) => {
    const scope = kind.replace('closing ', '');
    const job = new ScopeInstance();
    class JobScope extends BeanScope {
      static override scopeName = 'job';
      current() {
        return job;
      }
    }
    const log: string[] = [];
    const [first, second] = [gate(), gate()];
    const part = (name: string, needs: string, init: () => unknown) =>
      bean(name, {
        lazy: true,
        scope: name === 'user' ? scope : 'singleton',
        factory: () => ({ init, close: () => log.push(name) }),
        fields: { other: needs },
        initMethod: 'init',
      });
    const context = await start([
      JobScope,
      part('head', 'tail', () => first.opened.then(fail)),
      part('tail', 'head', () => undefined),
      part('user', 'tail', () => second.opened),
    ]);
    const head = failure(() => context.getBeanAsync('head'));
    const user = failure(() => context.getBeanAsync('user'));
    if (kind !== scope) void job.close();
    await tick();
    first.open();
    await head;
    second.open();
    expect(await user).toBe(await head);
    await context.close();
    expect(log).toEqual(['user', 'tail']);
  });
});

describe('a lazy bean whose init awaits, and then asks for a bean that needs it', () => {
  type Fetch = (context: ApplicationContext, provider: Provider<unknown>) => Promise<unknown>;
  const config = (fetch: Fetch) => [
    bean('head', {
      lazy: true,
      inject: [ApplicationContext, providerOf('tail')],
      factory: (context, provider) => ({ init: () => tick().then(() => fetch(context, provider)) }),
      initMethod: 'init',
    }),
    bean('tail', { lazy: true, inject: ['head'], factory: (head) => ({ head }) }),
  ];

  test.for<[string, Fetch]>([
    ['a provider', (_, provider) => provider.getAsync()],
    ['getBeanAsync', (context) => context.getBeanAsync('tail')],
  ])('gets it through %s', async ([, fetch]) => {
    const context = await start(config(fetch));
    const head = await context.getBeanAsync('head');
    expect(context.getBean<{ head: unknown }>('tail').head).toBe(head);
  });
});

test('a failure after getBean has given up is met by the next request', async () => {
  const broken = bean('broken', { lazy: true, factory: () => tick().then(fail) });
  const context = await start([broken]);
  expect((await failure(() => context.getBean('broken'))).code).toBe('ASYNC_BEAN');
  await tick();
  expect((await failure(() => context.getBeanAsync('broken'))).code).toBe('CREATION_FAILED');
  await context.close();
});

test.for(['singleton', 'prototype'])(
  'a request that a failed %s left running does not build it over and over',
  async (scope) => {
    let built = 0;
    const asker = bean('asker', {
      scope,
      lazy: true,
      inject: [providerOf('late')],
      factory: (late) => ({ number: ++built, late: late.get() }),
    });
    const context = await start([
      asker,
      bean('slow', { scope: 'prototype', factory: () => tick().then(() => ({})) }),
      bean('late', { lazy: true, dependsOn: ['slow', 'asker'], factory: () => ({}) }),
    ]);
    await failure(() => context.getBeanAsync('asker'));
    for (let turn = 0; turn < 5; turn++) await tick();
    expect(built).toBe(1);
  },
);
