import { runInThisContext } from 'node:vm';
import * as beanbed from 'beanbed';
import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { type Config, start, startFailure } from '../support.js';

const imports = `import { ${Object.keys(beanbed).join(', ')} } from 'beanbed';`;

/** Compiles a module as another project's tsconfig would, and runs it. */
function compile(source: string, options: ts.CompilerOptions) {
  const { outputText } = ts.transpileModule(imports + source, {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, ...options },
  });
  const exports = { config: [] as Config, log: [] as string[] };
  runInThisContext(`(function (exports, require) {${outputText}\n})`)(exports, () => beanbed);
  return exports;
}

const standard = { experimentalDecorators: false };

test('the name of a #private field picks among candidates', async () => {
  const { config } = compile(
    `class Store {}
     class Disk extends Store { kind = 'disk'; }
     class Memory extends Store { kind = 'memory'; }
     @Service() class Shop {
       @Autowired(Store) #memory;
       get kind() { return this.#memory.kind; }
     }
     export const config = [Shop, Disk, Memory];`,
    standard,
  );
  expect((await start(config)).getBean<{ kind: string }>('shop').kind).toBe('memory');
});

describe.for([
  ['standard decorators', standard],
  ['legacy decorators without metadata', { experimentalDecorators: true }],
  [
    'legacy decorators with assigned fields',
    { experimentalDecorators: true, useDefineForClassFields: false },
  ],
] as const)('%s', ([, options]) => {
  test('inject constructors, fields, methods and properties by explicit keys', async () => {
    const { config } = compile(
      `class Store {}
       @Primary() @Order(2) @Repository() class Disk extends Store { kind = 'disk'; }
       @Repository() @Qualifier('fast') @Order(1) class Memory extends Store { kind = 'memory'; }
       @Service({ inject: [Store] }) class Shop {
         @Autowired(Store) @Qualifier('fast') fast;
         @Autowired(allOf(Store)) all;
         @Resource() memory;
         @Value('\${port:80}', Number) port;
         constructor(main) { this.main = main; }
         @Autowired(Disk) use(store) { this.used = store; }
       }
       export const config = [Shop, Disk, Memory];`,
      options,
    );
    const [disk, memory] = [{ kind: 'disk' }, { kind: 'memory' }];
    expect((await start(config)).getBean('shop')).toEqual({
      main: disk,
      fast: memory,
      all: [memory, disk],
      memory,
      port: 80,
      used: disk,
    });
  });

  test('declare configurations, imports and profiles', async () => {
    const { config } = compile(
      `class Pool {}
       @Component() class Clock {}
       @Import(Clock) @Configuration() class App {
         @Bean({ type: Pool }) pool() { return new Pool(); }
         @Bean({ inject: [Pool] }) same(pool) { return pool === this.pool(); }
         @Bean() static version() { return 1; }
         @Profile('live') @Bean() live() { return {}; }
       }
       export const config = [App];`,
      options,
    );
    const context = await start(config);
    expect([...context.getBeanNames()].sort()).toEqual(['app', 'clock', 'pool', 'same', 'version']);
    expect(context.getBean('same')).toBe(true);
  });

  test('run lookups and inherited callbacks, and keep subclasses apart', async () => {
    const { config, log } = compile(
      `export const log = [];
       @Scope('prototype') class Job { constructor(id) { this.id = id; } }
       class Base {
         @Lookup(Job) job(id) { throw new Error('body'); }
         @PostConstruct() init() { log.push('init ' + this.job(this.constructor.name).id); }
       }
       class First extends Base { @PreDestroy() stop() { log.push('stop First'); } }
       class Second extends Base { stop() { log.push('stop Second'); } }
       export const config = [First, Second, Job];`,
      options,
    );
    await (await start(config)).close();
    expect(log).toEqual(['init First', 'init Second', 'stop First']);
  });

  test('report each place that needs a key', async () => {
    const { config } = compile(
      `class Clock {}
       @Component() class Shop { constructor(clock: Clock) {} }
       @Component() class Till { @Autowired() clock: Clock; }
       export const config = [Shop, Till, Clock];`,
      options,
    );
    const error = await startFailure(config);
    expect(error.problems?.map((problem) => problem.code)).toEqual([
      'UNKNOWN_TYPE',
      'UNKNOWN_TYPE',
    ]);
    expect(error.message).toContain('emitDecoratorMetadata');
  });
});

describe('standard decorators alone', () => {
  test('reach #private fields and methods, and accessors', async () => {
    const { config, log } = compile(
      `export const log = [];
       class Clock { now = 'noon'; }
       class Base { @Autowired(Clock) #clock; base() { return this.#clock.now; } }
       class Shop extends Base {
         @Autowired(Clock) #clock;
         @Autowired(Clock) accessor other;
         @PostConstruct() #init() { log.push(this.base(), this.#clock.now, this.other.now); }
         @PreDestroy() #stop() { log.push('stop'); }
       }
       export const config = [Shop, Clock];`,
      standard,
    );
    await (await start(config)).close();
    expect(log).toEqual(['noon', 'noon', 'noon', 'stop']);
  });
});

test('#private members are reached behind the proxy of a post-processor', async () => {
  const { config, log } = compile(
    `export const log = [];
     class Wrapper { postProcessAfterInitialization(bean) { return new Proxy(bean, {}); } }
     @Configuration() class App {
       #greeting = 'hello';
       @Bean() greeting() { return this.#greeting; }
       @EventListener(String) #hear(event) { log.push(event); }
     }
     export const config = [Wrapper, App];`,
    standard,
  );
  const context = await start(config);
  context.publishEvent(context.getBean('greeting'));
  expect(log).toEqual(['hello']);
});
