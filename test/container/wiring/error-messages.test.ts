import { Autowired, bean, Component, PostConstruct, PreDestroy, Profile, Value } from 'beanbed';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { failure, start, startFailure } from '../support.js';

/** Line numbers are checked by a test of their own, so that editing this file does not change the messages. */
function matchesFile(error: Error, name: string) {
  const message = error.message.replace(/(\.test\.ts):\d+/g, '$1:<line>');
  return expect(`${message}\n`).toMatchFileSnapshot(`error-messages/${name}.txt`);
}

abstract class PaymentGateway {}

@Profile('live')
@Component()
class CardGateway extends PaymentGateway {}

@Component()
class Checkout {
  constructor(readonly gateway: PaymentGateway) {}
}

@Component()
class OrderController {
  @Autowired() checkout!: Checkout;
  @Autowired('mailler') mailer: unknown;
}

@Component()
class Mailer {}

describe('wiring problems', () => {
  const faulty = () =>
    startFailure([OrderController, Checkout, CardGateway, Mailer], { profiles: ['test'] });

  test('are each a BeanError in problems, and the first gives the code', async () => {
    class Report {
      @Value('${title}') title!: string;
    }
    const error = await startFailure([Report, Checkout]);
    expect(error).toMatchObject({ name: 'BeanError', code: 'MISSING_PROPERTY' });
    expect(error.problems).toMatchObject([
      { name: 'BeanError', code: 'MISSING_PROPERTY' },
      { name: 'BeanError', code: 'NO_SUCH_BEAN' },
    ]);
  });

  test('are found before anything is constructed', async () => {
    let built = 0;
    await startFailure([bean('first', { factory: () => ++built }), Checkout]);
    expect(built).toBe(0);
  });

  test('are reported once however many paths lead to them', async () => {
    const user = (name: string) =>
      bean(name, { factory: (held: unknown) => ({ held }), inject: [Checkout] });
    const error = await startFailure([user('a'), user('b'), Checkout]);
    expect(error.message.match(/No bean of type PaymentGateway/g)).toHaveLength(1);
  });

  test('point at the lines of the declarations', async () => {
    const source = readFileSync(new URL(import.meta.url), 'utf8').split('\n');
    const { message } = await faulty();
    const near = (label: string) => {
      const line = Number(new RegExp(`${label}.*messages\\.test\\.ts:(\\d+)`).exec(message)?.[1]);
      return source.slice(line - 1, line + 2).join('\n');
    };
    expect(near('checkout, constructor')).toContain('class Checkout');
    expect(near('orderController.checkout')).toContain('checkout!: Checkout');
    expect(near('cardGateway')).toContain('class CardGateway');
  });

  test('missing beans', async () => {
    await matchesFile(await faulty(), 'missing');
  });

  test('an ambiguous bean', async () => {
    @Component()
    class CashGateway extends PaymentGateway {}
    await matchesFile(
      await startFailure([Checkout, CardGateway, CashGateway], { profiles: ['live'] }),
      'ambiguous',
    );
  });

  test('a cycle', async () => {
    @Component()
    class RetryingGateway extends PaymentGateway {
      constructor(readonly checkout: Checkout) {
        super();
      }
    }
    await matchesFile(await startFailure([Checkout, RetryingGateway]), 'circular');
  });

  test('an erased type', async () => {
    @Component()
    class Newsletter {
      constructor(readonly sender: { send(): void }) {}
    }
    await matchesFile(await startFailure([Newsletter]), 'erased-type');
  });
});

describe('failures of user code', () => {
  test('during start', async () => {
    @Component()
    class BankGateway extends PaymentGateway {
      @PostConstruct() connect() {
        throw new Error('The bank is closed');
      }
    }
    await matchesFile(await startFailure([Checkout, BankGateway]), 'creation-failed');
  });

  test('during close', async () => {
    @Component()
    class Outbox {
      @PreDestroy() flush() {
        throw new Error('3 messages were not sent');
      }
    }
    const pool = bean('pool', {
      factory: () => ({ close: () => Promise.reject(new Error('A connection is in use')) }),
    });
    const context = await start([pool, Outbox]);
    await matchesFile(await failure(() => context.close()), 'destroy-failed');
  });
});
