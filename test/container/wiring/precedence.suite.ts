import {
  allOf,
  Autowired,
  Bean,
  bean,
  BeanPostProcessor,
  Component,
  ConditionalOnMissingBean,
  Configuration,
  createContext,
  EventListener,
  Fallback,
  Order,
  Ordered,
  token,
} from 'beanbed';
import { mockBean, withContext } from '#adapter';
import { describe, expect, test } from '#runner';
import { failure } from '../../support/kit.js';

describe('a fallback', () => {
  class Store {}
  @Component()
  @Fallback()
  class Memory extends Store {}
  class Disk extends Store {}
  class Cloud extends Store {}
  const chosen = (config: unknown[], options = {}) =>
    withContext(
      { config: config as never, ...options },
      ({ context }) => context.getBean(Store).constructor,
    );

  test('is chosen only when no other bean matches, and stays in collections', async () => {
    expect(await chosen([Memory])).toBe(Memory);
    expect(await chosen([Memory, Disk])).toBe(Disk);
    expect(await chosen([Memory, Disk, bean(Cloud, { fallback: true })])).toBe(Disk);
    expect(await chosen([bean(Memory, { primary: true }), Disk])).toBe(Memory);
    await withContext({ config: [Memory, Disk] }, ({ context }) => {
      expect(context.getBeansOfType(Store).size).toBe(2);
      expect(context.getBeanDefinition(Memory).fallback).toBe(true);
    });
  });

  test('can be a @Bean method', async () => {
    @Configuration()
    class Config {
      @Bean({ type: Store }) @Fallback() cloud(): Store {
        return new Cloud();
      }
    }
    expect(await chosen([Config, Disk])).toBe(Disk);
  });

  test('settles no tie between its like, or between others', async () => {
    for (const config of [
      [Memory, Disk, Cloud],
      [Memory, bean(Disk, { fallback: true })],
    ])
      expect((await failure(() => chosen(config))).code).toBe('AMBIGUOUS_BEAN');
  });

  test("is picked by a field's name only where there is a tie", async () => {
    class User {
      @Autowired(Store) memory!: Store;
    }
    const injected = (...config: (typeof Store)[]) =>
      withContext({ config: [User, ...config] }, (f) => f.context.getBean(User).memory);
    expect(await injected(Memory, Disk)).toBeInstanceOf(Disk);
    expect(await injected(Memory, Disk, Cloud)).toBeInstanceOf(Memory);
  });

  test('stays one in a parent, in a child and when it is mocked', async () => {
    for (const [above, below] of [
      [Memory, Disk],
      [Disk, Memory],
    ] as const) {
      const parent = await createContext({ config: [above] });
      expect(await chosen([below], { parent })).toBe(Disk);
      await parent.close();
    }
    expect(await chosen([Memory, Disk], { fixtures: { fake: mockBean(Memory) } })).toBe(Disk);
  });
});

describe('getOrder()', () => {
  const Step = token<object>('Step');
  class Ranked extends Ordered {
    constructor(readonly rank = 0) {
      super();
    }
    getOrder() {
      return this.rank;
    }
  }
  const ranked = (name: string, rank: unknown, options = {}) =>
    bean(Step, { name, factory: () => new Ranked(rank as number), ...options });
  const steps = bean('steps', { inject: [allOf(Step)], factory: (all) => all });
  const names = (config: unknown[], fixtures = {}) =>
    withContext({ config: [...(config as never[]), steps], fixtures }, ({ context }) =>
      (context.getBean('steps') as object[]).map((step) =>
        context.getBeanNames(Step).find((name) => context.getBean(name) === step),
      ),
    );

  test('sorts the beans that extend or provide Ordered, and no others', async () => {
    const plain = bean(Step, { name: 'plain', value: { getOrder: () => -9 } });
    const provided = bean(Step, { name: 'two', value: { getOrder: () => 2 }, provides: Ordered });
    const config = [plain, ranked('three', 3), provided, ranked('one', 1)];
    expect(await names(config)).toEqual(['one', 'two', 'three', 'plain']);
  });

  test("wins over a class's @Order, and loses to an option", async () => {
    @Component({ provides: Step })
    @Order(9)
    class Zero extends Ranked {}
    const config = [ranked('given', -5, { order: 2 }), ranked('one', 1), Zero];
    expect(await names(config)).toEqual(['zero', 'one', 'given']);
  });

  test('may be stubbed on a mock, and need not be', async () => {
    const config = [bean(Ranked, { provides: Step }), ranked('one', 1)];
    const stubbed = mockBean(Ranked, { setup: (mock) => mock.getOrder.mockReturnValue(0) });
    expect(await names(config, { stubbed })).toEqual(['ranked', 'one']);
    expect(await names(config, { bare: mockBean(Ranked) })).toEqual(['one', 'ranked']);
  });

  test.each([NaN, '1', null])('is refused when it gives %s', async (rank) => {
    const error = await failure(() => names([ranked('odd', rank)]));
    expect(error.message).toContain('odd is Ordered, but its order is');
  });

  test('sorts post-processors, and listeners that are not built yet', async () => {
    const log: string[] = [];
    class Hearing extends Ranked {
      @EventListener(Date) on() {
        log.push(`heard ${this.rank}`);
      }
    }
    const config = [2, 1].flatMap((rank) => [
      bean(Hearing, { name: `hears${rank}`, factory: () => new Hearing(rank), lazy: true }),
      bean(`sees${rank}`, {
        provides: [Ordered, BeanPostProcessor],
        value: {
          getOrder: () => rank,
          postProcessAfterInitialization(_bean: unknown, name: string) {
            if (name === 'hears1') log.push(`saw ${rank}`);
          },
        },
      }),
    ]);
    await withContext({ config }, ({ context }) => context.publishEvent(new Date()));
    expect(log).toEqual(['saw 1', 'saw 2', 'heard 1', 'heard 2']);
  });

  test('is refused where definition post-processors have to be sorted', async () => {
    const value = { getOrder: () => 1, postProcessBeanDefinitions() {} };
    const config = ['a', 'b'].map((name) => bean(name, { value, provides: Ordered }));
    expect((await failure(() => createContext({ config }))).message).toContain('Give it an @Order');
  });

  test('does not make other ordered beans count for @ConditionalOnMissingBean', async () => {
    @Component({ provides: Ordered })
    @ConditionalOnMissingBean()
    class Default {}
    await withContext({ config: [Ranked, Default] }, ({ context }) => {
      expect(context.containsBean(Default)).toBe(true);
    });
  });
});
