import {
  Autowired,
  Bean,
  Component,
  Configuration,
  Import,
  Lazy,
  Qualifier,
  Scope,
  token,
  Value,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start, startFailure, tick } from '../support.js';

class Pool {
  constructor(readonly label = 'pool') {}
}
class Orders {
  constructor(readonly pool: Pool) {}
}

describe('@Bean methods', () => {
  test('are named after the method, keyed by return type and given their parameters', async () => {
    @Configuration()
    class Config {
      @Bean() orders(pool: Pool): Orders {
        return new Orders(pool);
      }
      @Bean() mainPool(): Pool {
        return new Pool();
      }
    }
    const context = await start([Config]);
    expect(context.getBean(Orders).pool).toBe(context.getBean('mainPool'));
  });

  test('take a name and aliases in place of the method name', async () => {
    @Configuration()
    class Config {
      @Bean('main') one(): Pool {
        return new Pool();
      }
      @Bean({ name: ['replica', 'readOnly'] }) two(): Pool {
        return new Pool();
      }
    }
    const context = await start([Config]);
    expect(context.getBeanNames()).toEqual(['config', 'main', 'replica']);
    expect(context.getBean('readOnly')).toBe(context.getBean('replica'));
  });

  test('take type, inject and provides', async () => {
    const Label = token<string>('Label');
    const Source = token<Pool>('Source');
    @Configuration()
    class Config {
      @Bean({ type: Label }) label() {
        return 'primary';
      }
      @Bean({ type: Pool, inject: [Label], provides: [Source] }) pool(label: string) {
        return new Pool(label);
      }
    }
    const context = await start([Config]);
    expect(context.getBean(Source).label).toBe('primary');
    expect(context.getBean(Source)).toBe(context.getBean(Pool));
  });

  test('take parameter decorators', async () => {
    @Configuration()
    class Config {
      @Bean() main(): Pool {
        return new Pool();
      }
      @Bean() replica(@Value('${label:copy}') label: string): Pool {
        return new Pool(label);
      }
      @Bean() orders(@Qualifier('replica') pool: Pool): Orders {
        return new Orders(pool);
      }
    }
    expect((await start([Config])).getBean(Orders).pool.label).toBe('copy');
  });

  test('run on the injected configuration, with its #private fields', async () => {
    @Configuration()
    class Config {
      #prefix = 'db';
      @Value('${name}') name!: string;
      @Bean() pool(): Pool {
        return new Pool(`${this.#prefix}:${this.name}`);
      }
    }
    expect((await start([Config], { properties: { name: 'shop' } })).getBean(Pool).label).toBe(
      'db:shop',
    );
  });

  test('need no instance when static, so the configuration can take their beans', async () => {
    @Configuration()
    class Config {
      static label = 'static';
      constructor(readonly injected: Pool) {}
      @Bean() static pool(): Pool {
        return new Pool(this.label);
      }
    }
    expect((await start([Config])).getBean(Config).injected.label).toBe('static');
  });

  test('are a cycle when the constructor of their configuration takes their bean', async () => {
    @Configuration()
    class Config {
      constructor(readonly injected: Pool) {}
      @Bean() pool(): Pool {
        return new Pool();
      }
    }
    expect((await startFailure([Config])).code).toBe('CIRCULAR_DEPENDENCY');
  });

  test('have the fields of their product injected', async () => {
    class Report {
      @Autowired() pool!: Pool;
    }
    @Configuration()
    class Config {
      @Bean() report(): Report {
        return new Report();
      }
      @Bean() pool(): Pool {
        return new Pool();
      }
    }
    const context = await start([Config]);
    expect(context.getBean(Report).pool).toBe(context.getBean(Pool));
  });

  test('are inherited, and an override supplies the body', async () => {
    class Base {
      @Bean() pool(): Pool {
        return new Pool('base');
      }
      @Bean() orders(): Orders {
        return new Orders(this.pool());
      }
    }
    @Configuration()
    class Config extends Base {
      override pool() {
        return new Pool('derived');
      }
    }
    const context = await start([Config]);
    expect(context.getBean(Pool).label).toBe('derived');
    expect(context.getBean(Orders).pool).toBe(context.getBean(Pool));
  });

  test('are one bean when an override repeats the decorator', async () => {
    class Base {
      @Bean() pool(): Pool {
        return new Pool('base');
      }
    }
    @Configuration()
    class Config extends Base {
      @Bean() override pool(): Pool {
        return new Pool(`${super.pool().label}+derived`);
      }
    }
    expect((await start([Config])).getBean(Pool).label).toBe('base+derived');
  });

  test('answer to their name only when the return type was erased, and the error says so', async () => {
    @Configuration()
    class Config {
      @Bean() async connect(): Promise<Pool> {
        return new Pool();
      }
    }
    const context = await start([Config]);
    expect(context.getBean('connect')).toBeInstanceOf(Pool);
    const error = await failure(() => context.getBean(Pool));
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('connect');
    expect(error.message).toMatch(/type:/);
  });

  test('are lazy in a lazy configuration', async () => {
    const log: string[] = [];
    @Lazy()
    @Configuration()
    class Config {
      @Bean() pool(): Pool {
        log.push('pool');
        return new Pool();
      }
    }
    const context = await start([Config]);
    expect(log).toEqual([]);
    context.getBean(Pool);
    expect(log).toEqual(['pool']);
  });
});

describe('one @Bean method calling another', () => {
  class Calls {
    @Bean() orders(): Orders {
      return new Orders(this.pool());
    }
    @Bean() pool(): Pool {
      return new Pool();
    }
  }

  test('gets the bean in a @Configuration, separately in each context', async () => {
    @Configuration()
    class Config extends Calls {}
    const [one, two] = await Promise.all([start([Config]), start([Config])]);
    expect(one.getBean(Orders).pool).toBe(one.getBean(Pool));
    expect(two.getBean(Orders).pool).toBe(two.getBean(Pool));
    expect(one.getBean(Pool)).not.toBe(two.getBean(Pool));
    expect(one.getBean(Config).pool()).toBe(one.getBean(Pool));
  });

  test('gets a new object in a plain @Component', async () => {
    @Component()
    class Config extends Calls {}
    const context = await start([Config]);
    expect(context.getBean(Orders).pool).not.toBe(context.getBean(Pool));
  });

  test('gets a new object with proxyBeanMethods: false', async () => {
    @Configuration({ proxyBeanMethods: false })
    class Config extends Calls {}
    const context = await start([Config]);
    expect(context.getBean(Orders).pool).not.toBe(context.getBean(Pool));
  });

  test('gets a new object from a configuration made with new', async () => {
    @Configuration()
    class Config extends Calls {}
    await start([Config]);
    const config = new Config();
    expect(config.pool()).not.toBe(config.pool());
  });

  test('gets a new prototype, with the arguments of the call', async () => {
    @Configuration()
    class Config {
      @Bean() @Scope('prototype') pool(label: string): Pool {
        return new Pool(label);
      }
      @Bean() pools() {
        return [this.pool('a'), this.pool('b')];
      }
    }
    expect((await start([Config])).getBean('pools')).toEqual([new Pool('a'), new Pool('b')]);
  });

  test('gets the singleton even when it passes on its own parameters', async () => {
    @Configuration()
    class Config {
      @Bean() pool(): Pool {
        return new Pool();
      }
      @Bean() orders(pool: Pool): Orders {
        return new Orders(pool);
      }
      @Bean() report() {
        return { orders: this.orders(this.pool()) };
      }
    }
    const context = await start([Config]);
    expect(context.getBean<{ orders: Orders }>('report').orders).toBe(context.getBean(Orders));
  });

  test('awaits the one bean of an async method, also after an await of its own', async () => {
    let built = 0;
    @Configuration()
    class Config {
      @Bean({ type: Orders }) async orders() {
        await tick();
        return new Orders(await this.pool());
      }
      @Bean({ type: Pool }) async pool() {
        built++;
        await tick();
        return new Pool();
      }
    }
    const context = await start([Config]);
    expect(context.getBean(Orders).pool).toBe(context.getBean(Pool));
    expect(built).toBe(1);
  });

  test('gets a promise from an async method whose bean already exists', async () => {
    @Configuration()
    class Config {
      @Bean({ type: Pool }) async pool() {
        return new Pool();
      }
      @Bean({ type: Orders }) orders() {
        return this.pool().then((pool) => new Orders(pool));
      }
    }
    const context = await start([Config]);
    expect(context.getBean(Orders).pool).toBe(context.getBean(Pool));
  });

  test('makes the caller a dependent, which is destroyed first', async () => {
    const log: string[] = [];
    @Configuration()
    class Config {
      @Bean() orders() {
        this.pool();
        return { close: () => log.push('orders') };
      }
      @Bean() pool() {
        return { close: () => log.push('pool') };
      }
    }
    await (await start([Config])).close();
    expect(log).toEqual(['orders', 'pool']);
  });

  test('reports methods that call each other as a cycle', async () => {
    @Configuration()
    class Config {
      @Bean() hen(): object {
        return { egg: this.egg() };
      }
      @Bean() egg(): object {
        return { hen: this.hen() };
      }
    }
    expect((await startFailure([Config])).message).toMatch(/circular|cycle/i);
  });

  test('reports async methods that await each other as a cycle, and does not hang', async () => {
    @Configuration()
    class Config {
      @Bean() async hen(): Promise<object> {
        await tick();
        return { egg: await this.egg() };
      }
      @Bean() async egg(): Promise<object> {
        await tick();
        return { hen: await this.hen() };
      }
    }
    expect((await startFailure([Config])).message).toMatch(/circular|cycle/i);
  });
});

describe('@Import', () => {
  test('registers listed entries, then the imports and @Bean methods of each', async () => {
    @Configuration()
    class Data {
      @Bean() pool(): Pool {
        return new Pool();
      }
    }
    @Import(Data)
    @Configuration()
    class App {
      @Bean() orders(pool: Pool): Orders {
        return new Orders(pool);
      }
    }
    class Clock {}
    expect((await start([App, Clock])).getBeanNames()).toEqual([
      'app',
      'clock',
      'data',
      'pool',
      'orders',
    ]);
  });

  test('registers a class reached by several routes once', async () => {
    class Clock {}
    @Import(Clock)
    @Configuration()
    class Left {}
    @Import(Clock)
    @Configuration()
    class Right {}
    @Import(Left, Right)
    @Configuration()
    class App {}
    expect((await start([App, Clock])).getBeanNames()).toEqual(['app', 'clock', 'left', 'right']);
  });

  test('adds up when repeated', async () => {
    class Clock {}
    class Mailer {}
    @Import(Clock)
    @Import(Mailer)
    @Configuration()
    class App {}
    expect([...(await start([App])).getBeanNames()].sort()).toEqual(['app', 'clock', 'mailer']);
  });
});
