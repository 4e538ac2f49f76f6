import {
  Autowired,
  Bean,
  bean,
  Component,
  Configuration,
  InjectionPoint,
  lazy,
  providerOf,
  Qualifier,
  Scope,
} from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start, startFailure, tick } from '../support.js';

@Scope('prototype')
@Component()
class Logger {
  constructor(readonly point: InjectionPoint) {}
}

class Orders {
  @Autowired() log!: Logger;
}

describe('InjectionPoint', () => {
  test('describes a field', async () => {
    const { point } = (await start([Orders, Logger])).getBean(Orders).log;
    expect(point).toMatchObject({
      beanName: 'orders',
      declaringClass: Orders,
      member: 'log',
      type: Logger,
    });
    expect([point.parameterIndex, point.qualifier]).toEqual([undefined, undefined]);
  });

  test('describes a constructor parameter with its qualifier', async () => {
    @Component('till')
    class Checkout {
      constructor(
        readonly first: Logger,
        @Qualifier('logger') readonly second: Logger,
      ) {}
    }
    const { first, second } = (await start([Checkout, Logger])).getBean(Checkout);
    expect(first.point.parameterIndex).toBe(0);
    expect(second.point).toMatchObject({
      beanName: 'till',
      declaringClass: Checkout,
      member: 'constructor',
      parameterIndex: 1,
      qualifier: 'logger',
    });
  });

  test('describes a parameter of an injected method or a @Bean method', async () => {
    @Configuration()
    class Config {
      log!: Logger;
      @Autowired() use(log: Logger) {
        this.log = log;
      }
      @Bean('made') make(log: Logger) {
        return log.point;
      }
    }
    const context = await start([Config, Logger]);
    expect(context.getBean(Config).log.point).toMatchObject({ member: 'use', parameterIndex: 0 });
    expect(context.getBean('made')).toMatchObject({
      beanName: 'made',
      declaringClass: Config,
      member: 'make',
    });
  });

  test('names the base class that declares an inherited field', async () => {
    class Refunds extends Orders {}
    const { point } = (await start([Refunds, Logger])).getBean(Refunds).log;
    expect(point).toMatchObject({ beanName: 'refunds', declaringClass: Orders });
  });

  test('reaches a prototype @Bean method', async () => {
    @Configuration()
    class Config {
      @Bean() @Scope('prototype') logger(point: InjectionPoint): Logger {
        return new Logger(point);
      }
    }
    expect((await start([Orders, Config])).getBean(Orders).log.point.beanName).toBe('orders');
  });

  test('is the nearest consumer, and survives building other arguments', async () => {
    @Scope('prototype')
    @Component()
    class Audit {
      constructor(
        readonly log: Logger,
        readonly point: InjectionPoint,
      ) {}
    }
    class Shop {
      @Autowired() audit!: Audit;
    }
    const { audit } = (await start([Shop, Audit, Logger])).getBean(Shop);
    expect([audit.point.beanName, audit.log.point.beanName]).toEqual(['shop', 'audit']);
  });

  test('is not mixed up between concurrent async creations', async () => {
    const context = await start(
      [
        bean(Orders, { name: 'a' }),
        bean(Orders, { name: 'b' }),
        bean('delay', { scope: 'prototype', factory: async () => (await tick(), {}) }),
        bean(Logger, {
          scope: 'prototype',
          inject: ['delay', InjectionPoint],
          factory: (...args: unknown[]) => new Logger(args[1] as InjectionPoint),
        }),
      ],
      { lazy: true },
    );
    const built = await Promise.all(['a', 'b'].map((name) => context.getBeanAsync<Orders>(name)));
    expect(built.map((orders) => orders.log.point.beanName)).toEqual(['a', 'b']);
  });

  test('is the place of a provider or lazy proxy', async () => {
    class Shop {
      @Autowired(providerOf(Logger)) logs!: { get(): Logger };
      @Autowired(lazy(Logger)) log!: Logger;
    }
    const shop = (await start([Shop, Logger])).getBean(Shop);
    expect([shop.logs.get().point.member, shop.log.point.member]).toEqual(['logs', 'log']);
  });

  test('does not exist for getBean', async () => {
    const context = await start([Orders, Logger]);
    const error = await failure(() => context.getBean(Logger));
    expect(error.code).toBe('NO_INJECTION_POINT');
    expect(error.message).toContain('logger');
  });

  test('does not exist for a singleton that starts on its own, and the error suggests a prototype', async () => {
    const error = await startFailure([bean(Logger, { scope: 'singleton' })]);
    expect(error.code).toBe('NO_INJECTION_POINT');
    expect(error.message).toContain('prototype');
  });
});
