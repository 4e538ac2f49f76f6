import {
  Agent,
  createServer,
  request,
  type IncomingHttpHeaders,
  type RequestListener,
} from 'node:http';
import type { AddressInfo } from 'node:net';
import { Component, createContext, PreDestroy, type ConfigEntry } from 'beanbed';
import {
  CurrentRequest,
  RequestScope,
  SessionScope,
  WebScopes,
  webScopes,
  type WebOptions,
} from 'beanbed/web';
import { afterEach } from '#runner';
import { Log, newLog } from '../../support/kit.js';

@RequestScope()
@Component({ inject: [Log] })
export class Trace {
  label = 'new';

  constructor(private readonly log: string[]) {}

  @PreDestroy()
  end() {
    this.log.push(`trace ${this.label}`);
    if (this.label === 'broken') throw new Error('cannot flush');
  }
}

@SessionScope()
@Component({ inject: [Log] })
export class Cart {
  #items: string[] = [];

  constructor(private readonly log: string[]) {}

  add(item: string) {
    this.#items.push(item);
    return this.#items.join();
  }

  @PreDestroy()
  end() {
    this.log.push(`cart ${this.#items.join()}`);
    if (this.#items.includes('broken')) throw new Error('cannot save');
  }
}

@Component({ inject: [Trace, Cart, CurrentRequest, WebScopes] })
export class Shop {
  constructor(
    readonly trace: Trace,
    readonly cart: Cart,
    readonly current: CurrentRequest,
    readonly web: WebScopes,
  ) {}
}

const cleanups: (() => unknown)[] = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

/** A running shop that closes after the test. */
export async function openShop(options: WebOptions = {}, ...more: ConfigEntry[]) {
  const { log, logBean } = newLog();
  const errors: Error[] = [];
  const scopes = webScopes({ onError: (error) => errors.push(error as Error), ...options });
  const context = await createContext({ config: [logBean, scopes, Trace, Cart, Shop, more] });
  cleanups.push(() => context.close());
  return { ...context.getBean(Shop), context, log, errors };
}

/** A loopback server that closes after the test, and a client with a bounded pool of connections. */
export async function listen(listener: RequestListener, maxSockets = 8) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  const agent = new Agent({ keepAlive: true, maxSockets });
  cleanups.push(() => {
    agent.destroy();
    server.closeAllConnections();
    return new Promise((resolve) => server.close(resolve));
  });
  const { port } = server.address() as AddressInfo;
  const open = (path: string, headers = {}, method = 'GET') =>
    request({ host: '127.0.0.1', port, agent, path, headers, method });

  function send(path: string, headers: Record<string, string> = {}, body?: string) {
    type Reply = { status?: number; text: string; headers: IncomingHttpHeaders; cookie: string };
    return new Promise<Reply>((resolve, reject) => {
      const sent = open(path, headers, body === undefined ? 'GET' : 'POST').on('error', reject);
      sent.on('response', (response) => {
        const { statusCode: status, headers } = response;
        const cookie = headers['set-cookie']?.at(-1)?.split(';')[0] ?? '';
        let text = '';
        response.on('data', (chunk) => (text += chunk)).on('error', reject);
        response.on('end', () => resolve({ status, text, headers, cookie }));
      });
      if (body === undefined) return void sent.end();
      // In two parts, so that the body's events come from the connection after the handler has run.
      sent.write(body.slice(0, 1));
      setTimeout(() => sent.end(body.slice(1)), 5);
    });
  }
  return { server, port, open, send };
}

/** A promise, and what resolves it. */
export function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

/** Waits until something holds, or the test times out. */
export async function until(holds: () => boolean) {
  for (let tries = 0; !holds(); tries++) {
    if (tries > 2000) throw new Error(`never true: ${holds}`);
    await new Promise((resolve) => setTimeout(resolve, 2));
  }
}
