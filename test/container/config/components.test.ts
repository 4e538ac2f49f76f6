import {
  Autowired,
  bean,
  Component,
  Configuration,
  Controller,
  Description,
  Repository,
  Service,
  token,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { start, startFailure } from '../support.js';

describe('components', () => {
  test.for(Object.entries({ Component, Service, Repository, Controller, Configuration }))(
    '@%s declares a named singleton',
    async ([, Stereotype]) => {
      @Stereotype('shop')
      class Store {}
      const context = await start([Store]);
      expect(context.getBean('shop')).toBeInstanceOf(Store);
      expect(context.getBean(Store)).toBe(context.getBean('shop'));
    },
  );

  test('a class without decorators can stand in config', async () => {
    class Clock {}
    expect((await start([Clock])).getBean('clock')).toBeInstanceOf(Clock);
  });

  test('a decorated class that is not in config is no bean', async () => {
    @Component()
    class Stray {}
    expect((await start([])).containsBean(Stray)).toBe(false);
  });

  test('a class listed twice is one bean', async () => {
    @Description('Tells the time')
    @Component()
    class Clock {}
    expect((await start([Clock, Clock])).getBeansOfType(Clock).size).toBe(1);
  });

  test('contexts share no instances', async () => {
    class Clock {}
    const config = [Clock];
    const [one, two] = await Promise.all([start(config), start(config)]);
    expect(one.getBean(Clock)).not.toBe(two.getBean(Clock));
  });

  test('decorators leave the class usable with new', () => {
    class Clock {}
    @Component()
    class Report {
      @Autowired() clock!: Clock;
      constructor(readonly title: string) {}
    }
    const report = new Report('sales');
    expect(report.title).toBe('sales');
    expect(report.clock).toBeUndefined();
    expect(Report.name).toBe('Report');
  });
});

describe('keys', () => {
  test('a bean answers to each class that it extends', async () => {
    abstract class Gateway {}
    class HttpGateway extends Gateway {}
    class CardGateway extends HttpGateway {}
    const context = await start([CardGateway]);
    expect(context.getBean(Gateway)).toBeInstanceOf(CardGateway);
    expect(context.getBean(HttpGateway)).toBe(context.getBean(CardGateway));
  });

  test('a bean does not answer to a subclass', async () => {
    class Gateway {}
    class CardGateway extends Gateway {}
    expect((await start([Gateway])).containsBean(CardGateway)).toBe(false);
  });

  test('provides adds tokens and unrelated classes', async () => {
    const Mailer = token<object>('Mailer');
    abstract class Sender {}
    @Component({ provides: [Mailer, Sender] })
    class Smtp {}
    const context = await start([Smtp]);
    expect(context.getBean(Mailer)).toBe(context.getBean(Smtp));
    expect(context.getBean(Sender)).toBe(context.getBean(Smtp));
  });

  test('two tokens with one label are different keys', async () => {
    const [one, two] = [token<number>('Port'), token<number>('Port')];
    const context = await start([bean(one, { value: 80 })]);
    expect(context.containsBean(one)).toBe(true);
    expect(context.containsBean(two)).toBe(false);
  });
});

describe('names', () => {
  test.for([
    ['UserService', 'userService'],
    ['URLParser', 'URLParser'],
    ['MService', 'MService'],
    ['A', 'a'],
    ['S3Client', 's3Client'],
    ['Éclair', 'éclair'],
  ] as const)('class %s is named %s', async ([className, beanName]) => {
    const type = Object.defineProperty(class {}, 'name', { value: className });
    expect([...(await start([type])).getBeansOfType(type).keys()]).toEqual([beanName]);
  });

  test('an explicit name replaces the default one', async () => {
    @Component({ name: 'users' })
    class UserService {}
    const context = await start([UserService]);
    expect(context.containsBean('users')).toBe(true);
    expect(context.containsBean('userService')).toBe(false);
  });

  test('an alias finds the same bean and is not listed as another', async () => {
    @Component({ name: ['users', 'people'] })
    class UserService {}
    const context = await start([UserService]);
    expect(context.getBean('people')).toBe(context.getBean('users'));
    expect(context.getBeanNames()).toEqual(['users']);
  });

  test('a subclass does not inherit the name of its base', async () => {
    @Component('base')
    class Base {}
    class Derived extends Base {}
    expect((await start([Base, Derived])).getBeanNames()).toEqual(['base', 'derived']);
  });

  test.for(['constructor', '__proto__', 'toString'])('%s is an ordinary name', async (name) => {
    expect((await start([])).containsBean(name)).toBe(false);
    expect((await start([bean(name, { value: 7 })])).getBean(name)).toBe(7);
  });

  test('two beans with one name are refused, and both are shown', async () => {
    @Component('store')
    class FileStore {}
    @Component('store')
    class MemoryStore {}
    const error = await startFailure([FileStore, MemoryStore]);
    expect(error.code).toBe('DUPLICATE_BEAN');
    for (const text of ['"store"', 'FileStore', 'MemoryStore'])
      expect(error.message).toContain(text);
    expect(new Set(error.message.match(/components\.test\.ts:\d+/g)).size).toBe(2);
  });

  test('two different classes with one class name are refused', async () => {
    const declare = () => class Store {};
    expect((await startFailure([declare(), declare()])).code).toBe('DUPLICATE_BEAN');
  });

  test('an alias may not take the name of another bean', async () => {
    class Store {}
    @Component({ name: ['cache', 'store'] })
    class Cache {}
    expect((await startFailure([Store, Cache])).code).toBe('DUPLICATE_BEAN');
  });
});
