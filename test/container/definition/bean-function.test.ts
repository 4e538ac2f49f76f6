import {
  allOf,
  Autowired,
  bean,
  Configuration,
  Import,
  PostConstruct,
  property,
  qualified,
  Scope,
  token,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, tick } from '../support.js';

abstract class Store {}
class FileStore extends Store {}
class MemoryStore extends Store {}
class Orders {
  constructor(readonly store: Store) {}
}

describe('bean()', () => {
  test('builds a class with its inject list', async () => {
    const context = await start([
      bean(Orders, { inject: [Store] }),
      bean(Store, { class: FileStore }),
    ]);
    expect(context.getBean(Orders).store).toBe(context.getBean(FileStore));
  });

  test('calls a factory once with its inject list, and awaits it', async () => {
    let calls = 0;
    const factory = async (store: Store) => {
      calls++;
      await tick();
      return new Orders(store);
    };
    const context = await start([bean(Orders, { factory, inject: [Store] }), FileStore]);
    expect(context.getBean(Orders).store).toBe(context.getBean(FileStore));
    expect(calls).toBe(1);
  });

  test.for([[0], [''], [false], [null], [() => 1], [Object.freeze({})], [Object.create(null)]])(
    'hands over the value %o as it is',
    async ([value]) => {
      const Value = token<unknown>('Value');
      const context = await start([
        bean(Value, { value }),
        bean('holder', { factory: (held: unknown) => ({ held }), inject: [Value] }),
      ]);
      expect(context.getBean(Value)).toBe(value);
      expect(context.getBean<{ held: unknown }>('holder').held).toBe(value);
    },
  );

  test.for([0, '', false])('keeps the falsy product %o as a singleton', async (product) => {
    let calls = 0;
    const context = await start([bean('flag', { factory: () => (calls++, product) })]);
    expect([context.getBean('flag'), context.getBean('flag'), calls]).toEqual([
      product,
      product,
      1,
    ]);
  });

  test('is named after its class, otherwise after its key', async () => {
    const context = await start([
      bean(Store, { class: FileStore }),
      bean(Orders, { factory: () => new Orders(new MemoryStore()) }),
      bean(token<number>('HttpPort'), { value: 80 }),
      bean('Greeting', { value: 'hello' }),
    ]);
    expect(context.getBeanNames()).toEqual(['fileStore', 'orders', 'httpPort', 'Greeting']);
  });

  test('declares one class twice under different names', async () => {
    const context = await start([
      bean(FileStore, { name: ['a', 'first'] }),
      bean(FileStore, { name: 'b' }),
    ]);
    expect(context.getBean('first')).toBe(context.getBean('a'));
    expect(context.getBean('a')).not.toBe(context.getBean('b'));
  });

  test('is one bean when the same declaration is listed and imported', async () => {
    const store = bean(Store, { class: FileStore });
    @Import(store)
    @Configuration()
    class App {}
    expect((await start([store, App])).getBeansOfType(Store).size).toBe(1);
    expect((await start([App])).getBeansOfType(Store).size).toBe(1);
  });

  test('takes primary, order, qualifier, provides and autowireCandidate', async () => {
    const Durable = token<Store>('Durable');
    const context = await start([
      bean(Store, {
        class: FileStore,
        order: 2,
        primary: true,
        provides: [Durable],
        description: 'On disk',
      }),
      bean(Store, { class: MemoryStore, order: 1, qualifier: 'fast' }),
      bean(Store, { class: MemoryStore, name: 'hidden', autowireCandidate: false }),
      bean('seen', {
        factory: (...seen: unknown[]) => seen,
        inject: [Store, qualified(Store, 'fast'), allOf(Store), Durable],
      }),
    ]);
    const [file, memory] = [context.getBean('fileStore'), context.getBean('memoryStore')];
    expect(context.getBean('seen')).toStrictEqual([file, memory, [memory, file], file]);
  });

  test('takes scope, lazy, profile and dependsOn', async () => {
    const log: string[] = [];
    const logged = (name: string) => () => ({ position: log.push(name) });
    const context = await start([
      bean('a', { factory: logged('a'), dependsOn: ['b'] }),
      bean('b', { factory: logged('b') }),
      bean('c', { factory: logged('c'), lazy: true }),
      bean('d', { factory: logged('d'), scope: 'prototype' }),
      bean('e', { factory: logged('e'), profile: 'live' }),
    ]);
    expect(log).toEqual(['b', 'a']);
    expect(context.getBean('d')).not.toBe(context.getBean('d'));
    expect(context.containsBean('e')).toBe(false);
  });

  test('takes fields, initMethod and destroyMethod', async () => {
    const log: unknown[] = [];
    class Server {
      store?: Store;
      port?: number;
      listen() {
        log.push(this.store, this.port);
      }
      stop() {
        log.push('stop');
      }
    }
    const fields = { store: Store, port: property('${port:80}', Number) };
    const context = await start([
      bean(Server, { fields, initMethod: 'listen', destroyMethod: 'stop' }),
      FileStore,
    ]);
    await context.close();
    expect(log).toStrictEqual([new FileStore(), 80, 'stop']);
  });

  test('takes methods to call with their arguments', async () => {
    const calls: unknown[][] = [];
    class Server {
      use(...args: unknown[]) {
        calls.push(args);
      }
    }
    await start([bean(Server, { methods: { use: [Store, property('${port:80}')] } }), FileStore]);
    expect(calls).toStrictEqual([[new FileStore(), '80']]);
  });

  test('honours the decorators of its class, and its own options win', async () => {
    @Scope('prototype')
    class Report {
      @Autowired() store!: Store;
      ready = false;
      @PostConstruct() init() {
        this.ready = true;
      }
    }
    const context = await start([
      bean(Report, { name: 'fresh' }),
      bean(Report, { name: 'shared', scope: 'singleton' }),
      FileStore,
    ]);
    expect(context.getBean('shared')).toMatchObject({ ready: true, store: expect.any(FileStore) });
    expect(context.getBean('shared')).toBe(context.getBean('shared'));
    expect(context.getBean('fresh')).not.toBe(context.getBean('fresh'));
  });
});
