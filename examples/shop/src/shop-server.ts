import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Controller, PostConstruct, PreDestroy, Profile, Value } from 'beanbed';
import { Refusal } from './catalog.js';
import { Checkout } from './checkout.js';
import { Logger } from './logging.js';

/** Serves `POST /orders?customer=c1&product=espresso` on the loopback interface. */
@Controller()
@Profile('http')
export class ShopServer {
  readonly #server = createServer(async (request, response) => {
    const [status, body] = await this.#answer(request);
    response.writeHead(status, { 'content-type': 'application/json', connection: 'close' });
    response.end(JSON.stringify(body));
  });

  constructor(
    private readonly checkout: Checkout,
    private readonly log: Logger,
    @Value('${shop.port:0}') private readonly port: number,
  ) {}

  get url(): string {
    return `http://127.0.0.1:${(this.#server.address() as AddressInfo).port}`;
  }

  @PostConstruct()
  async listen(): Promise<void> {
    await once(this.#server.listen(this.port, '127.0.0.1'), 'listening');
    this.log.info('listening');
  }

  /** Waits for the requests in progress, which still need the order store. */
  @PreDestroy()
  async stop(): Promise<void> {
    await once(this.#server.close(), 'close');
    this.log.info('stopped');
  }

  async #answer({ method, url = '' }: IncomingMessage): Promise<[status: number, body: object]> {
    try {
      const { pathname, searchParams } = new URL(url, 'http://127.0.0.1');
      if (method !== 'POST' || pathname !== '/orders') return [404, { error: 'Not found' }];
      const cart = this.checkout.newCart(searchParams.get('customer') ?? 'guest');
      return [201, await this.checkout.pay(cart.add(...searchParams.getAll('product')))];
    } catch (error) {
      if (error instanceof Refusal) return [422, { error: error.message }];
      this.log.info(`failed with ${String(error)}`);
      return [500, { error: 'Something went wrong' }];
    }
  }
}
