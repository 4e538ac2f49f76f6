import {
  ApplicationContext,
  Autowired,
  Bean,
  bean,
  Configuration,
  createContext,
  PreDestroy,
  Scope,
} from 'beanbed';
import { beforeEach, describe, expect, test } from 'vitest';
import { failure, start, tick } from '../support.js';

let log: string[];
beforeEach(() => {
  log = [];
});

const note = (entry: string) => () => void log.push(entry);
const resource = (
  name: string,
  options: { inject?: string[]; lazy?: boolean; scope?: string } = {},
) => bean(name, { factory: () => ({ close: note(name) }), ...options });

async function closed(...args: Parameters<typeof start>) {
  await (await start(...args)).close();
  return log;
}

describe('the order of closing', () => {
  test('is the reverse of initialisation', async () => {
    expect(await closed([resource('a', { inject: ['c'] }), resource('b'), resource('c')])).toEqual([
      'b',
      'a',
      'c',
    ]);
  });

  test('is the latest first among the instances of a prototype', async () => {
    const job = bean('job', { scope: 'prototype', factory: (id: string) => ({ close: note(id) }) });
    const context = await start([job], { destroyPrototypes: true });
    for (const id of ['a', 'b', 'c']) context.getBean('job', id);
    await context.close();
    expect(log).toEqual(['c', 'b', 'a']);
  });

  test('ends with the prototypes that destroy callbacks asked for', async () => {
    const user = bean('user', {
      factory: (context: ApplicationContext) => ({ close: () => void context.getBean('job') }),
      inject: [ApplicationContext],
    });
    const config = [resource('job', { scope: 'prototype' }), resource('first'), user];
    expect(await closed(config, { destroyPrototypes: true })).toEqual(['first', 'job']);
  });

  test('includes lazy beans that were built and builds no others', async () => {
    const context = await start([
      resource('used', { lazy: true }),
      resource('idle', { lazy: true }),
      resource('a'),
    ]);
    context.getBean('used');
    await context.close();
    expect(log).toEqual(['used', 'a']);
  });

  test('puts a dependent first, also through a prototype', async () => {
    const context = await start([
      resource('pool'),
      resource('job', { scope: 'prototype', inject: ['pool'] }),
      resource('queue', { inject: ['job'] }),
    ]);
    await context.close();
    expect(log).toEqual(['queue', 'pool']);
  });

  test('awaits each bean before the next', async () => {
    const slow = bean('slow', { factory: () => ({ close: () => tick().then(note('slow')) }) });
    expect(await closed([resource('a'), slow])).toEqual(['slow', 'a']);
  });
});

describe('the destroy callbacks of a bean', () => {
  test('are @PreDestroy, then asyncDispose in place of dispose, then destroyMethod', async () => {
    class Subject {
      stop() {
        log.push('destroyMethod');
      }
      [Symbol.dispose]() {
        log.push('dispose');
      }
      async [Symbol.asyncDispose]() {
        await tick();
        log.push('asyncDispose');
      }
      @PreDestroy() async flush() {
        await tick();
        log.push('@PreDestroy');
      }
    }
    expect(await closed([bean(Subject, { destroyMethod: 'stop' })])).toEqual([
      '@PreDestroy',
      'asyncDispose',
      'destroyMethod',
    ]);
  });

  test('run subclass first', async () => {
    class Base {
      @PreDestroy() base() {
        log.push('base');
      }
    }
    class Derived extends Base {
      @PreDestroy() derived() {
        log.push('derived');
      }
    }
    expect(await closed([Derived])).toEqual(['derived', 'base']);
  });

  test('run once when a method is named in several ways', async () => {
    class Subject {
      @PreDestroy() close() {
        log.push('close');
      }
    }
    Object.assign(Subject.prototype, { [Symbol.dispose]: Subject.prototype.close });
    expect(
      await closed([bean(Subject, { factory: () => new Subject(), destroyMethod: 'close' })]),
    ).toEqual(['close']);
  });

  test('run once when a factory hands on another bean', async () => {
    expect(
      await closed([
        resource('pool'),
        bean('same', { factory: (pool: unknown) => pool, inject: ['pool'] }),
      ]),
    ).toEqual(['pool']);
  });

  test.for<[string, object, string[]]>([
    ['close before shutdown', { close: note('close'), shutdown: note('shutdown') }, ['close']],
    ['shutdown without close', { shutdown: note('shutdown') }, ['shutdown']],
    [
      'no close with parameters',
      { close: (id: string) => log.push(`close ${id}`), shutdown: note('shutdown') },
      ['shutdown'],
    ],
    [
      'no close beside dispose',
      { close: note('close'), [Symbol.dispose]: note('dispose') },
      ['dispose'],
    ],
    ['never destroy', { destroy: note('destroy') }, []],
    ['no close that is data', { close: 101.5 }, []],
  ])('are inferred for the product of a factory: %s', async ([, product, expected]) => {
    expect(await closed([bean('subject', { factory: () => product })])).toEqual(expected);
  });

  test('are not inferred when destroyMethod is empty or names another', async () => {
    @Configuration()
    class Config {
      @Bean() inferred() {
        return { close: note('inferred') };
      }
      @Bean({ destroyMethod: '' }) off() {
        return { close: note('off') };
      }
      @Bean({ destroyMethod: 'end' }) named() {
        return { close: note('close'), end: note('end') };
      }
    }
    expect(await closed([Config])).toEqual(['end', 'inferred']);
  });

  test('are not inferred for a class', async () => {
    class Subject {
      close() {
        log.push('close');
      }
      destroy() {
        log.push('destroy');
      }
    }
    expect(await closed([Subject])).toEqual([]);
  });

  test('do not run for a value', async () => {
    class Subject {
      @PreDestroy() close() {
        log.push('close');
      }
      [Symbol.dispose]() {
        log.push('dispose');
      }
    }
    expect(await closed([bean(Subject, { value: new Subject() })])).toEqual([]);
  });
});

describe('a failing destroy callback', () => {
  test('stops no other, and close() rejects with every failure', async () => {
    const [first, second] = [new Error('cannot flush'), new Error('cannot unlock')];
    class Stuck {
      @PreDestroy() flush() {
        throw first;
      }
      [Symbol.dispose]() {
        log.push('dispose');
      }
    }
    const locked = bean('locked', { factory: () => ({ close: () => Promise.reject(second) }) });
    const context = await start([resource('a'), locked, Stuck]);
    const error = await failure(() => context.close());
    expect(log).toEqual(['dispose', 'a']);
    expect(error.code).toBe('DESTROY_FAILED');
    expect(error.message).toMatch(/stuck[^]*cannot flush[^]*locked[^]*cannot unlock/);
    expect(error.problems?.map((problem) => problem.cause)).toEqual([first, second]);
  });

  test('is the cause of the rejection, which a second close() does not repeat', async () => {
    const cause = new Error('cannot unlock');
    const context = await start([
      bean('locked', { factory: () => ({ close: () => Promise.reject(cause) }) }),
    ]);
    expect((await failure(() => context.close())).cause).toBe(cause);
    await expect(context.close()).resolves.toBeUndefined();
  });
});

describe('close()', () => {
  test('destroys once, and a concurrent call waits for the same teardown', async () => {
    const context = await start([
      bean('slow', { factory: () => ({ close: () => tick().then(note('slow')) }) }),
    ]);
    const first = context.close();
    await context.close();
    expect(log).toEqual(['slow']);
    await first;
    await context.close();
    expect(log).toEqual(['slow']);
  });

  test('is what asyncDispose does', async () => {
    const context = await createContext({ config: [resource('a')] });
    await context[Symbol.asyncDispose]();
    expect(log).toEqual(['a']);
  });

  test('makes later use an error', async () => {
    const context = await start([resource('a')]);
    await context.close();
    expect((await failure(() => context.getBean('a'))).code).toBe('CONTEXT_CLOSED');
    expect((await failure(() => context.getBeansOfType(class Absent {}))).code).toBe(
      'CONTEXT_CLOSED',
    );
    await expect(context.getBeanAsync('a')).rejects.toMatchObject({ code: 'CONTEXT_CLOSED' });
  });

  test('lets a destroy callback fetch a singleton that is still alive', async () => {
    class Subject {
      @Autowired() context!: ApplicationContext;
      @PreDestroy() stop() {
        log.push(this.context.getBean<string>('farewell'));
      }
    }
    expect(await closed([bean('farewell', { factory: () => 'bye' }), Subject])).toEqual(['bye']);
  });
});

describe('prototypes', () => {
  @Scope('prototype')
  class Job {
    @PreDestroy() async stop() {
      await tick();
      log.push('job');
    }
  }

  test('are not destroyed on close', async () => {
    const context = await start([Job]);
    context.getBean(Job);
    await context.close();
    expect(log).toEqual([]);
  });

  test('are destroyed once by destroyBean', async () => {
    const context = await start([Job], { destroyPrototypes: true });
    await context.destroyBean(context.getBean(Job));
    expect(log).toEqual(['job']);
    await context.close();
    expect(log).toEqual(['job']);
  });

  test('have the destroyMethod of their definition run by destroyBean', async () => {
    const context = await start([
      bean('job', {
        scope: 'prototype',
        factory: () => ({ end: note('end') }),
        destroyMethod: 'end',
      }),
    ]);
    await context.destroyBean(context.getBean<object>('job'));
    expect(log).toEqual(['end']);
  });

  test('are destroyed on close with destroyPrototypes, between their consumers and dependencies', async () => {
    const context = await start(
      [
        resource('queue', { inject: ['job'] }),
        resource('job', { scope: 'prototype', inject: ['pool'] }),
        resource('pool'),
      ],
      { destroyPrototypes: true },
    );
    await context.close();
    expect(log).toEqual(['queue', 'job', 'pool']);
  });

  test('are each destroyed with destroyPrototypes', async () => {
    const context = await start([Job], { destroyPrototypes: true });
    context.getBean(Job);
    context.getBean(Job);
    await context.close();
    expect(log).toEqual(['job', 'job']);
  });

  test('make destroyBean reject when a callback fails', async () => {
    const context = await start([
      bean('job', {
        scope: 'prototype',
        factory: () => ({ close: () => Promise.reject(new Error('busy')) }),
      }),
    ]);
    await expect(context.destroyBean(context.getBean<object>('job'))).rejects.toMatchObject({
      code: 'DESTROY_FAILED',
    });
  });

  test('are all that destroyBean takes: a singleton is refused', async () => {
    const context = await start([resource('a')]);
    expect(
      (await failure(() => context.destroyBean(context.getBean<object>('a')))).message,
    ).toMatch(/singleton/);
    expect(log).toEqual([]);
  });
});

test('a destroyMethod runs on a class that has no other callback', async () => {
  class Pool {
    drain() {
      log.push('drained');
    }
  }
  expect(await closed([bean(Pool, { destroyMethod: 'drain' })])).toEqual(['drained']);
});

test('an object that is two beans has a destroyMethod that both name run once', async () => {
  const value = { drain: note('drained') };
  const config = ['a', 'b'].map((name) =>
    bean(name, { factory: () => value, destroyMethod: 'drain' }),
  );
  expect(await closed(config)).toEqual(['drained']);
});

test('a destroy callback that awaits close() does not wait for itself', async () => {
  const closer = bean('closer', {
    factory: (context: ApplicationContext) => ({ close: () => context.close() }),
    inject: [ApplicationContext],
  });
  const slow = bean('slow', { factory: () => ({ close: tick }) });
  expect(await closed([resource('a'), closer, slow], { callbackTimeout: 1000 })).toEqual(['a']);
});
