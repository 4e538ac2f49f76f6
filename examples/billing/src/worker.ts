import { PostConstruct, PreDestroy, Profile, Service } from 'beanbed';
import { Redis } from 'ioredis';
import { Billing } from './billing.js';

/** Charges what other services publish on the Redis channel `charges`, one at a time. */
@Service()
@Profile('worker')
export class Worker {
  /** The messages that could not be charged, each with its error. */
  readonly failures: { message: string; error: unknown }[] = [];
  #queue = Promise.resolve();

  constructor(
    private readonly redis: Redis,
    private readonly billing: Billing,
  ) {}

  get healthy(): boolean {
    return this.redis.status === 'ready';
  }

  @PostConstruct()
  async start(): Promise<void> {
    this.redis.on('message', this.#receive);
    await this.redis.subscribe('charges');
  }

  /** Resolves once every message so far has been dealt with. */
  idle(): Promise<void> {
    return this.#queue;
  }

  @PreDestroy()
  async stop(): Promise<void> {
    await this.redis.unsubscribe('charges');
    this.redis.off('message', this.#receive);
    await this.idle();
  }

  readonly #receive = (_channel: string, message: string): void => {
    this.#queue = this.#queue.then(async () => {
      try {
        const { customer, cents } = JSON.parse(message);
        await this.billing.charge(customer, cents);
      } catch (error) {
        this.failures.push({ message, error });
      }
    });
  };
}
