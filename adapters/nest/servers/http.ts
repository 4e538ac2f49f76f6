import type { INestApplication } from '@nestjs/common';
import { invalidOption } from '../../../src/support/errors/options.js';
import { fixtureFailed } from '../../../src/testing/session/fixture-registry.js';
import type { Callbacks } from '../callbacks.js';
import type { TestContainer } from '../internals.js';
import type { AppSpec } from '../specs.js';

const usedAdapters = new WeakSet<object>();

async function adapterFor(
  testContainer: TestContainer,
  { adapter }: AppSpec,
): Promise<object | undefined> {
  await testContainer.preload();
  if (!adapter) return undefined;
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
  return made;
}

/**
 * Gives a container its HTTP adapter, which providers may ask for as they are built. The function
 * that it returns makes the application once they are, and does not initialise it.
 */
export async function prepareApp(
  testContainer: TestContainer,
  spec: AppSpec,
): Promise<() => INestApplication> {
  const fail = (error: unknown): never => {
    throw fixtureFailed(spec.fixture, error);
  };
  const adapter = await adapterFor(testContainer, spec)
    .then((given) => testContainer.useHttpAdapter(given))
    .catch(fail);
  // The logger is set already, and a provider may have changed it since.
  const options = { ...testContainer.options, logger: undefined };
  return () => {
    try {
      return testContainer.testing.createNestApplication(adapter as never, options);
    } catch (error) {
      return fail(error);
    }
  };
}

/** Has an application drop its connections as it closes its server, which would wait for a request that hangs. */
export function closeServerPromptly(
  app: INestApplication,
  testContainer: TestContainer,
  callbacks: Callbacks,
): void {
  testContainer.guardDisposal(app, async (dispose) => {
    await callbacks.closing(
      () => 'Closing the HTTP server failed',
      () => {
        const disposing = dispose();
        (
          app.getHttpServer() as { closeAllConnections?(): void } | undefined
        )?.closeAllConnections?.();
        return disposing;
      },
    );
  });
}

/** Has an application listen on a free loopback port, unless `configure` has seen to that, and gives the port. */
export async function listen(app: INestApplication): Promise<number> {
  const server = app.getHttpServer() as { listening?: boolean; address(): { port: number } };
  if (!server.listening) await app.listen(0, '127.0.0.1');
  return server.address().port;
}
