import type { INestApplication } from '@nestjs/common';
import { invalidOption } from '../../src/errors/options.js';
import type { Live } from './internals.js';
import type { AppWish } from './wishes.js';

const usedAdapters = new WeakSet<object>();

/** The HTTP application of a built container, not yet initialised. */
export async function createApp(
  live: Live,
  { adapter, options }: AppWish,
): Promise<INestApplication> {
  await live.preload();
  if (!adapter) return live.testing.createNestApplication(options);
  const made = (await adapter()) as { patch?: unknown; initHttpServer?: unknown } | undefined;
  if (typeof made?.initHttpServer !== 'function') {
    throw invalidOption(
      'The "adapter" of nestApp() gave no HTTP adapter. Write adapter: () => new FastifyAdapter().',
    );
  }
  if (usedAdapters.has(made)) {
    throw invalidOption(
      `The "adapter" of nestApp() has served another test, and keeps that test's routes. Write adapter: () => new ${made.constructor.name}().`,
    );
  }
  usedAdapters.add(made);
  return live.testing.createNestApplication(made as never, options);
}

/** Ends the connections of an application's server, which would wait for a request that hangs. */
export function dropConnections(app: INestApplication): void {
  (app.getHttpServer() as { closeAllConnections?(): void } | undefined)?.closeAllConnections?.();
}

/** Has an application listen on a free loopback port, unless `configure` has seen to that. */
export async function listen(app: INestApplication): Promise<void> {
  if (!(app.getHttpServer() as { listening?: boolean }).listening) await app.listen(0, '127.0.0.1');
}
