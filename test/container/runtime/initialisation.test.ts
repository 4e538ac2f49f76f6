import {
  ApplicationContext,
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  DependsOn,
  PostConstruct,
  PreDestroy,
} from 'beanbed';
import { beforeEach, describe, expect, test } from 'vitest';
import { failure, start, startFailure, tick } from '../support.js';

let log: string[];
beforeEach(() => {
  log = [];
});

const logged = (name: string) =>
  bean(name, { lazy: true, factory: () => ({ position: log.push(name) }) });
const resource = (name: string) =>
  bean(name, { factory: () => ({ close: () => log.push(`close ${name}`) }) });

describe('creating a bean', () => {
  test('goes dependsOn, arguments, constructor, fields, then each callback, awaiting them in turn', async () => {
    class Base {
      @Autowired('baseField') inherited: unknown;
      @PostConstruct() async baseInit() {
        await tick();
        log.push('base @PostConstruct');
      }
    }
    @DependsOn('before')
    @Component({ inject: ['left', 'right'] })
    class Subject extends Base {
      @Autowired('fieldZ') z: unknown;
      @Autowired('fieldA') a: unknown;
      constructor(
        readonly left: unknown,
        readonly right: unknown,
      ) {
        super();
        log.push('constructor');
      }
      async open() {
        await tick();
        log.push('initMethod');
      }
      afterPropertiesSet() {
        log.push('afterPropertiesSet');
      }
      @PostConstruct() async init() {
        await tick();
        log.push('@PostConstruct');
      }
    }
    const others = ['fieldA', 'fieldZ', 'baseField', 'right', 'left', 'before'].map(logged);
    await start([bean(Subject, { initMethod: 'open' }), ...others]);
    expect(log).toEqual([
      'before',
      'left',
      'right',
      'constructor',
      'baseField',
      'fieldZ',
      'fieldA',
      'base @PostConstruct',
      '@PostConstruct',
      'afterPropertiesSet',
      'initMethod',
    ]);
  });

  test('runs a method once when it is named in several ways', async () => {
    class Subject {
      @PostConstruct() afterPropertiesSet() {
        log.push('init');
      }
    }
    await start([bean(Subject, { initMethod: 'afterPropertiesSet' })]);
    expect(log).toEqual(['init']);
  });

  test('runs an overridden callback once', async () => {
    class Base {
      @PostConstruct() init() {
        log.push('base');
      }
    }
    class Derived extends Base {
      @PostConstruct() override init() {
        log.push('derived');
      }
    }
    await start([Derived]);
    expect(log).toEqual(['derived']);
  });

  test('runs the callbacks of what a factory really returns', async () => {
    abstract class Store {}
    class FileStore extends Store {
      @PostConstruct() init() {
        log.push('init');
      }
      open() {
        log.push('open');
      }
      @PreDestroy() flush() {
        log.push('flush');
      }
    }
    @Configuration()
    class Config {
      @Bean({ initMethod: 'open' }) store(): Store {
        return new FileStore();
      }
    }
    await (await start([Config])).close();
    expect(log).toEqual(['init', 'open', 'flush']);
  });

  test('runs no callback of a value', async () => {
    class Subject {
      @PostConstruct() init() {
        log.push('init');
      }
      afterPropertiesSet() {
        log.push('afterPropertiesSet');
      }
    }
    await start([bean(Subject, { value: new Subject() })]);
    expect(log).toEqual([]);
  });

  test('does not mistake an instance with a then method for a promise', async () => {
    class Query {
      then() {
        log.push('then');
      }
    }
    class User {
      @Autowired() query!: Query;
    }
    expect((await start([User, Query])).getBean(User).query instanceof Query).toBe(true);
    expect(log).toEqual([]);
  });

  test('finishes one async singleton before starting the next', async () => {
    const slow = (name: string) =>
      bean(name, {
        factory: async () => {
          log.push(`begin ${name}`);
          await tick();
          return log.push(`end ${name}`);
        },
      });
    await start([slow('a'), slow('b')]);
    expect(log).toEqual(['begin a', 'end a', 'begin b', 'end b']);
  });

  test('lets a callback fetch other beans from the context', async () => {
    class Subject {
      @Autowired() context!: ApplicationContext;
      @PostConstruct() async init() {
        this.context.getBean('a');
        await this.context.getBeanAsync('b');
      }
    }
    await start([Subject, logged('a'), logged('b')]);
    expect(log).toEqual(['a', 'b']);
  });

  test.for(['initMethod', 'destroyMethod'])('refuses a %s that does not exist', async (option) => {
    class Subject {
      open() {
        log.push('open');
      }
    }
    const error = await failure(() => start([bean(Subject, { [option]: 'opn' })]));
    expect(error.message).toContain(option);
    expect(error.message).toContain('opn');
  });
});

describe('a failed start', () => {
  const cause = new Error('disk full');
  const fail = () => {
    throw cause;
  };

  test.for(
    Object.entries({
      constructor: bean('broken', {
        class: class {
          field = fail();
        },
      }),
      factory: bean('broken', { factory: fail }),
      'async factory': bean('broken', { factory: () => tick().then(fail) }),
      callback: bean('broken', {
        class: class {
          afterPropertiesSet = fail;
        },
      }),
      'async callback': bean('broken', {
        class: class {
          afterPropertiesSet = () => tick().then(fail);
        },
      }),
    }),
  )('in a %s keeps the cause and destroys what had started', async ([, broken]) => {
    const error = await startFailure([resource('a'), resource('b'), broken, resource('never')]);
    expect(error.code).toBe('CREATION_FAILED');
    expect(error.cause).toBe(cause);
    expect(error.message).toMatch(/broken[^]*disk full/);
    expect(log).toEqual(['close b', 'close a']);
  });

  test('does not destroy the bean whose callback failed', async () => {
    class Broken {
      @PostConstruct() init() {
        fail();
      }
      @PreDestroy() stop() {
        log.push('stop');
      }
    }
    await startFailure([Broken]);
    expect(log).toEqual([]);
  });

  test('shows the path to the bean that failed, and the original cause', async () => {
    const error = await startFailure([
      bean('shop', { factory: (orders: unknown) => ({ orders }), inject: ['orders'] }),
      bean('orders', { factory: (pool: unknown) => ({ pool }), inject: ['pool'] }),
      bean('pool', { factory: fail }),
    ]);
    expect(error.message).toMatch(/pool[^]*orders[^]*shop/);
    expect(error.cause).toBe(cause);
  });

  test('is not hidden by a failure of the clean-up', async () => {
    const stuck = bean('stuck', {
      factory: () => ({ close: () => Promise.reject(new Error('still busy')) }),
    });
    const error = await startFailure([resource('a'), stuck, bean('broken', { factory: fail })]);
    expect(error.code).toBe('CREATION_FAILED');
    expect(error.message).toMatch(/disk full[^]*still busy/);
    expect(log).toEqual(['close a']);
  });

  test.for([['text'], [undefined], [Object.create(null)]])(
    'reports a thrown %o',
    async ([thrown]) => {
      const error = await startFailure([bean('broken', { factory: () => Promise.reject(thrown) })]);
      expect(error.code).toBe('CREATION_FAILED');
      expect(error.cause).toBe(thrown);
    },
  );
});

describe('a failed lazy bean', () => {
  test('leaves the context open and is tried again', async () => {
    let attempts = 0;
    class Flaky {
      attempt = ++attempts;
      @PostConstruct() init() {
        if (this.attempt === 1) throw new Error('not yet');
      }
    }
    const context = await start([resource('a'), bean(Flaky, { lazy: true })]);
    expect((await failure(() => context.getBean(Flaky))).code).toBe('CREATION_FAILED');
    expect(context.getBean(Flaky).attempt).toBe(2);
    expect(log).toEqual([]);
  });

  test('is not left half-built inside the other bean of a cycle', async () => {
    let attempts = 0;
    class Hen {
      @Autowired(() => Egg) egg: unknown;
      @PostConstruct() init() {
        if (++attempts === 1) throw new Error('not yet');
      }
    }
    class Egg {
      @Autowired() hen!: Hen;
    }
    const context = await start([Hen, Egg], { lazy: true });
    await failure(() => context.getBean(Hen));
    const hen = context.getBean(Hen);
    expect(context.getBean(Egg).hen).toBe(hen);
  });
});

test('dependsOn holds for a class with no callbacks or injected members', async () => {
  class Bare {
    position = log.push('bare');
  }
  await start([bean(Bare, { dependsOn: 'before' }), logged('before')]);
  expect(log).toEqual(['before', 'bare']);
});

test('an aware method that is injected is called once, with what it asked for', async () => {
  class Named {
    setBeanName(name: string) {
      log.push(name);
    }
  }
  await start([
    bean('alias', { value: 'injected' }),
    bean(Named, { methods: { setBeanName: ['alias'] } }),
  ]);
  expect(log).toEqual(['injected']);
});
