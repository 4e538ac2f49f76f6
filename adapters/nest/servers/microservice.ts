import type { INestApplication, INestMicroservice } from '@nestjs/common';
import { invalidOption } from '../../../src/support/errors/options.js';
import { portOf, type TestContainer } from '../internals.js';
import type { MicroserviceSpec } from '../specs.js';

/** The options of a microservice. Unless it has another transport, it is TCP on a free loopback port. */
async function optionsOf({ given }: MicroserviceSpec): Promise<object> {
  const { Transport } = await import('@nestjs/microservices');
  const { transport = Transport.TCP, options, strategy } = given;
  if (strategy || transport !== Transport.TCP) return given;
  // As text, since Nest 10 takes the number 0 for its default port.
  const port = (options as { port?: number } | undefined)?.port || '0';
  return { ...given, transport, options: { host: '127.0.0.1', ...options, port } };
}

/** Makes a microservice on a built container. Beside an HTTP application, it has that one's global guards and the like. */
export async function createMicroservice(
  testContainer: TestContainer,
  spec: MicroserviceSpec,
  app: INestApplication | undefined,
): Promise<INestMicroservice> {
  const options = await optionsOf(spec);
  await testContainer.preload();
  return app
    ? app.connectMicroservice(options, { inheritAppConfig: true })
    : testContainer.testing.createNestMicroservice(options);
}

/** Gives a function that makes a client for a microservice that listens. */
export async function clientFactoryFor(
  spec: MicroserviceSpec,
  service: INestMicroservice,
): Promise<() => { close(): unknown }> {
  const { ClientProxyFactory } = await import('@nestjs/microservices');
  const { transport, options } = (await optionsOf(spec)) as MicroserviceSpec['given'];
  const port = portOf(service);
  return () => {
    if (spec.given.strategy) {
      throw invalidOption(
        `The fixture "${spec.fixture}" has a custom strategy, for which it cannot make a client. Make the strategy's own in the test.`,
      );
    }
    return ClientProxyFactory.create({
      transport,
      options: { ...options, ...(port && { port }) },
    } as never);
  };
}
