import type { INestApplication, INestApplicationContext, INestMicroservice } from '@nestjs/common';
import type { Inspection } from '../../../src/testing/driver.js';
import { fixtureFailed } from '../../../src/testing/session/fixture-registry.js';
import { memoized } from '../../../src/container/runtime/lazy-proxy.js';
import { ignore } from '../../../src/support/values.js';
import { isPartial } from '../plan/contents.js';
import { guardModuleRef } from '../slices/guards.js';
import { closeServerPromptly, listen } from './http.js';
import { portOf } from '../internals.js';
import { clientFactoryFor, createMicroservice } from './microservice.js';
import { followMiddleware, type MiddlewareInputs } from './middleware.js';
import { explainUnknown } from '../plan/problems.js';
import type { AppSpec, FetchSpec, MicroserviceSpec } from '../specs.js';

/** What it takes to have a built application serve requests or messages. */
export interface ServerInputs extends Omit<MiddlewareInputs, 'named'> {
  readonly fetches: readonly FetchSpec[];
  readonly inspection: Inspection | undefined;
  /** Has the test run the lifecycle hooks of this Nest context, and close it at the end. */
  adopt(context: INestApplicationContext): void;
  close(signal?: string): Promise<void>;
  /** Runs before Nest closes. */
  beforeClose(work: () => unknown): void;
}

const NOT_APPLIED =
  'No module applies it as middleware. Name a class that one does, or remove the fixture.';

function takeOver(inputs: ServerInputs, context: INestApplicationContext): void {
  inputs.adopt(context);
  Object.defineProperty(context, 'close', {
    value: inputs.close,
    configurable: true,
    writable: true,
  });
  if (isPartial(inputs.plan)) guardModuleRef(context, inputs.plan);
}

function configure(
  { callbacks }: ServerInputs,
  spec: AppSpec | MicroserviceSpec,
  app: object,
): Promise<void> {
  return callbacks.step('', async () => {
    await callbacks.starting(
      () => `The fixture "${spec.fixture}" failed in configure()`,
      () => spec.configure?.(app as never),
    );
  });
}

/** Starts the HTTP application, and the microservice beside it if there is one, which it gives with its client. */
export async function serveHttp(
  inputs: ServerInputs,
  spec: AppSpec,
  app: INestApplication,
  beside: MicroserviceSpec | undefined,
): Promise<object | undefined> {
  const { testContainer, callbacks, plan } = inputs;
  const { wiring } = plan;
  takeOver(inputs, app);
  closeServerPromptly(app, testContainer, callbacks);
  const overrides = plan.overrides.filter((it) => !plan.deferred.includes(it));
  const askers = [...overrides.map((it) => ({ ...it, token: it.key })), ...inputs.fetches];
  followMiddleware({ ...inputs, named: new Set(askers.map(({ token }) => token)) });
  testContainer.watchMiddleware(app);
  await configure(inputs, spec, app);
  const service = beside && (await create(inputs, beside, app));
  if (service) await configure(inputs, beside, service);
  await callbacks.step('Nest could not start the application', () => app.init());
  const unused = askers.filter(({ token }) => wiring.matching(token).length === 0);
  if (unused.length > 0)
    inputs.refuse(unused.map((it) => explainUnknown(wiring.graph, it.token, it, NOT_APPLIED)));
  const running = service && (await listenForMessages(inputs, beside, service));
  // Not interrupted, or the server could begin to listen after it was closed.
  const port = await listen(app);
  inputs.inspection?.allowServer(`localhost:${port}`);
  return running;
}

/** Starts a microservice that has no HTTP application, and gives it with its client. */
export async function serveMessages(inputs: ServerInputs, spec: MicroserviceSpec): Promise<object> {
  const service = await create(inputs, spec, undefined);
  takeOver(inputs, service);
  await configure(inputs, spec, service);
  return listenForMessages(inputs, spec, service);
}

function create(
  { testContainer }: ServerInputs,
  spec: MicroserviceSpec,
  app: INestApplication | undefined,
): Promise<INestMicroservice> {
  return createMicroservice(testContainer, spec, app).catch((error: unknown) => {
    throw fixtureFailed(spec.fixture, error);
  });
}

async function listenForMessages(
  inputs: ServerInputs,
  spec: MicroserviceSpec,
  app: INestMicroservice,
): Promise<object> {
  const { callbacks } = inputs;
  // listen() runs the hooks, each under its own limit. A failed start waits for it, and then closes the server.
  const listening = app.listen() as Promise<unknown>;
  inputs.beforeClose(() => listening.catch(ignore));
  await callbacks.step('Nest could not start the microservice', () => listening);
  const port = portOf(app);
  if (port) inputs.inspection?.allowServer(`localhost:${port}`);
  const newClient = await clientFactoryFor(spec, app);
  const client = memoized(() => {
    const made = newClient();
    inputs.beforeClose(() => made.close());
    return made;
  });
  return Object.defineProperty({ app }, 'client', {
    get: client,
    enumerable: !spec.given.strategy,
  });
}
