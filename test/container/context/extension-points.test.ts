import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  Autowired,
  Bean,
  bean,
  computed,
  ConditionalOnMissingBean,
  configSource,
  Configuration,
  ContextStartedEvent,
  EventListener,
  FactoryBean,
  optional,
  PreDestroy,
  property,
  token,
  Value,
  type DefinitionRegistry,
} from 'beanbed';
import { mockBean, verifyWiring, withContext } from 'beanbed/vitest';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { failure, start, startFailure, tick } from '../support.js';

let log: string[];
beforeEach(() => void (log = []));

class Clock {
  now() {
    return 1;
  }
}
class FastClock extends Clock {}
class ClockFactory extends FactoryBean<Clock> {
  static override objectType = Clock;
  constructor() {
    super();
    log.push('factory');
  }
  getObject(): Clock | Promise<Clock> {
    return new Clock();
  }
}
const editor = (edit: (registry: DefinitionRegistry) => unknown, name = 'editor') =>
  bean(name, { value: { postProcessBeanDefinitions: edit } });

describe('definition post-processors', () => {
  test('add, change and remove beans, also through processors that they add', async () => {
    const Users = token<string>('Users');
    const context = await start([
      Clock,
      bean('old', { value: 1 }),
      editor(async (registry) => {
        await tick();
        registry.update('clock', { class: FastClock, scope: 'prototype' });
        registry.remove('old');
        registry.add(editor((next) => next.add(bean(Users, { factory: () => 'users' })), 'second'));
      }),
    ]);
    expect(context.getBean(Clock)).toBeInstanceOf(FastClock);
    expect(context.getBeanDefinition(Clock)).toMatchObject({
      name: 'clock',
      type: FastClock,
      scope: 'prototype',
    });
    expect(context.getBean(Users)).toBe('users');
    expect(context.describe().leftOut).toMatchObject([
      { name: 'old', reason: 'it is removed by editor' },
    ]);
  });

  test('come before overrides', async () => {
    const config = [editor((registry) => registry.add(Clock))];
    await withContext(
      { config, fixtures: { clock: mockBean(Clock, { enforceOverride: true }) } },
      ({ clock, context }) => expect(context.getBean(Clock)).toBe(clock),
    );
  });

  test('add under conditions that see what was removed', async () => {
    @ConditionalOnMissingBean(Clock)
    class Fallback {}
    const context = await start([
      Clock,
      editor((registry) => {
        registry.remove('clock');
        registry.add(Fallback);
      }),
    ]);
    expect(context.containsBean(Fallback)).toBe(true);
  });

  test('are built, run and destroyed first, also by verifyWiring, and hear one start', async () => {
    class Editor {
      @Value('${editor.mode:plain}') mode!: string;
      postProcessBeanDefinitions() {
        log.push(this.mode);
      }
      @EventListener(ContextStartedEvent) started() {
        log.push('started');
      }
      @PreDestroy() stop() {
        log.push('destroyed');
      }
    }
    await verifyWiring({ config: [ClockFactory, Editor] });
    expect(log.splice(0)).toEqual(['plain', 'destroyed']);
    await start([ClockFactory, Editor]);
    expect(log).toEqual(['plain', 'destroyed', 'factory', 'started']);
  });

  test('are destroyed when they throw, and both failures are told', async () => {
    class Editor {
      postProcessBeanDefinitions() {
        throw new Error('first');
      }
      @PreDestroy() stop() {
        throw new Error('second');
      }
    }
    expect((await startFailure([Editor])).message).toMatch(
      /postProcessBeanDefinitions\(\): first[^]*second/,
    );
  });

  class Editor {
    postProcessBeanDefinitions() {}
  }
  class Taking extends Editor {
    @Autowired() clock!: Clock;
  }
  class Aware extends Editor {
    setApplicationContext() {}
  }
  @Configuration()
  class Owning {
    @Bean() editor(): Editor {
      return new Editor();
    }
  }
  @Configuration()
  class Making extends Editor {
    @Bean() other(): FastClock {
      return new FastClock();
    }
  }
  test.each(Object.entries({ Taking, Aware, Owning, Making }))(
    'suggest a static @Bean for %s',
    async (_, type) => {
      const error = await startFailure([Clock, type]);
      expect(error.code).toBe('INVALID_DEFINITION');
      expect(error.message).toContain('static @Bean');
    },
  );

  test('leave the configuration of a static @Bean injected', async () => {
    @Configuration()
    class Config {
      @Autowired() clock!: Clock;
      @Bean() static editor(): Editor {
        return new Editor();
      }
    }
    expect((await start([Config, Clock])).getBean(Config).clock).toBeInstanceOf(Clock);
  });

  test('refuse unknown names, unknown changes and late changes', async () => {
    expect(
      (await startFailure([Clock, editor((registry) => registry.remove('clok'))])).message,
    ).toContain('Did you mean "clock"');
    expect(
      (
        await startFailure([
          Clock,
          editor((registry) => registry.update('clock', { scop: 'x' } as never)),
        ])
      ).message,
    ).toContain('scop');
    let kept!: DefinitionRegistry;
    await start([editor((registry) => void (kept = registry))]);
    expect(() => kept.add(Clock)).toThrow('after it had returned');
  });

  test('swap one factory bean for another', async () => {
    class FastFactory extends ClockFactory {
      override getObject() {
        return new FastClock();
      }
    }
    const context = await start([
      ClockFactory,
      editor((registry) => registry.update('clockFactory', { class: FastFactory })),
    ]);
    expect(context.getBean(Clock)).toBeInstanceOf(FastClock);
    expect(log).toEqual(['factory']);
  });
});

describe('factory beans', () => {
  test('give the product by name and type, and the factory by &name and class', async () => {
    const context = await start([ClockFactory]);
    expect(context.getBean('clockFactory')).toBe(context.getBean(Clock));
    expect(context.getBean('&clockFactory')).toBe(context.getBean(ClockFactory));
    expect((await start([], { parent: context })).getBean(Clock)).toBe(context.getBean(Clock));
  });

  test('may be async and make a product for each request, which only the last init hook sees', async () => {
    class Each extends ClockFactory {
      static override singleton = false;
      override async getObject() {
        return new Clock();
      }
    }
    const value = {
      postProcessBeforeInitialization: (_: unknown, name: string) =>
        void log.push(`before ${name}`),
      postProcessAfterInitialization: (_: unknown, name: string) => void log.push(`after ${name}`),
    };
    const context = await start([Each, bean('processor', { value })]);
    expect(await context.getBeanAsync(Clock)).not.toBe(await context.getBeanAsync(Clock));
    expect(log).toEqual(['factory', 'before &each', 'after &each', 'after each', 'after each']);
  });

  test('are not constructed for a product that is mocked', async () => {
    await withContext(
      { config: [ClockFactory], fixtures: { clock: mockBean(Clock) } },
      ({ clock, context }) => expect(context.getBean('clockFactory')).toBe(clock),
    );
    expect(log).toEqual([]);
  });

  test('may have @Bean methods', async () => {
    class Both extends ClockFactory {
      @Bean() zone() {
        return 'UTC';
      }
    }
    expect((await start([Both])).getBean('zone')).toBe('UTC');
  });
});

test('getResources finds files by glob, and excludes in any folder', async () => {
  const root = mkdtempSync(join(tmpdir(), 'resources-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const folder of ['sql', '.hidden']) mkdirSync(join(root, folder));
  for (const file of ['a.sql', 'sql/b.sql', 'sql/c.txt', '.hidden/d.sql'])
    writeFileSync(join(root, file), file);
  const context = await start([], { properties: { kind: 'sql' } });
  const find = async (pattern: string | string[], base = root) =>
    Promise.all((await context.getResources(pattern, base)).map((file) => file.text()));
  expect(await find('**/*.${kind}')).toEqual(['a.sql', 'sql/b.sql']);
  expect(await find(['a.sql', 'none.sql', 'none/*'])).toEqual(['a.sql']);
  expect(await find(['sql/*', '.hidden/*', '!**/*.sql'])).toEqual(['sql/c.txt']);
  expect(await find(['../**/*.sql', '!**/a.sql'], join(root, 'sql'))).toEqual(['sql/b.sql']);
  expect((await failure(() => find('*', join(root, 'none')))).code).toBe('MISSING_FILE');
});

describe('declarations', () => {
  test('configSource loads beans from the environment, and reports a failure', async () => {
    const source = configSource(async ({ environment }) => [
      bean('zone', { value: environment.getProperty('zone') }),
    ]);
    expect((await start([source], { properties: { zone: 'UTC' } })).getBean('zone')).toBe('UTC');
    expect(
      (await startFailure([configSource(() => Promise.reject(new Error('boom')))])).message,
    ).toContain('boom');
  });

  test('computed combines dependencies that are checked and can be overridden', async () => {
    const sum = computed(
      [Clock, property('${offset:2}', Number), optional(FastClock)],
      (clock, offset) => clock.now() + offset,
    );
    const config = [
      bean('time', { inject: [sum], factory: (time: number) => time, source: 'beans.xml:12' }),
    ];
    expect((await startFailure(config)).message).toMatch(/No bean of type Clock[^]*beans\.xml:12/);
    const clock = mockBean(Clock, { setup: (mock) => mock.now.mockReturnValue(40) });
    await withContext({ config, fixtures: { clock } }, ({ context }) => {
      expect(context.getBean('time')).toBe(42);
      expect(context.describe().toText()).toContain('clock');
    });
  });

  class Settings {
    @Value('${port:80}') port = 3000;
    @Value('${on:no}') on = true;
    @Value('${tags:a,b}') tags = ['x'];
    @Value('${day:2030-01-31}') day = new Date(0);
    @Value('${name:7}') name = '';
  }
  test("a property takes the type of its field's default", async () => {
    expect({ ...(await start([Settings])).getBean(Settings) }).toEqual({
      port: 80,
      on: false,
      tags: ['a', 'b'],
      day: new Date('2030-01-31'),
      name: '7',
    });
    const error = await startFailure([Settings], { properties: { port: 'secret' } });
    expect(error.code).toBe('INVALID_PROPERTY');
    expect(error.message).not.toContain('secret');
  });
});
