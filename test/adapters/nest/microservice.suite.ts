import { Controller, Get, Injectable } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import {
  Client,
  type ClientProxy,
  MessagePattern,
  RpcException,
  Server,
  Transport,
} from '@nestjs/microservices';
import { nestApp, nestMicroservice, nestModule } from 'beanbed/nest';
import { firstValueFrom } from 'rxjs';
import { mockBean, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { Db, DbModule, failure, LIFE, lifeOf, log } from './support.js';

beforeEach(() => void log.splice(0));

@Injectable()
class NoSecrets {
  canActivate(context) {
    if (context.getHandler().name === 'secret') throw new RpcException('refused');
    return true;
  }
}

@Controller()
class Messages {
  // It is never used, so it never connects.
  @Client({ transport: Transport.TCP, options: { host: '127.0.0.1' } }) billing!: ClientProxy;
  constructor(readonly db: Db) {}

  @MessagePattern('query') query() {
    return `${this.db.query()}, ${typeof this.billing.send}`;
  }
  @MessagePattern('secret') secret() {
    return 'told';
  }
  @Get() page() {
    return 'page';
  }
}

const providers = [{ provide: APP_GUARD, useClass: NoSecrets }];
const config = [nestModule({ imports: [DbModule], controllers: [Messages], providers })];
const ask = ({ client }, pattern: string) =>
  firstValueFrom(client.send(pattern, {})).catch(({ message }) => message);

describe.each([
  ['alone', false, {}],
  ['as a slice', true, {}],
  ['beside an HTTP application', true, { app: nestApp() }],
])('a microservice %s', (_, lazy, more) => {
  const open = (fixtures, body, options = {}) =>
    withContext(
      { config, lazy, fixtures: { ...more, ...fixtures, service: nestMicroservice(options) } },
      body,
    );

  test('answers behind its global guard, has its @Client() fields, and runs its hooks once', async () => {
    await open({}, async ({ service }) => {
      expect([await ask(service, 'query'), await ask(service, 'secret')]).toEqual([
        'real, function',
        'refused',
      ]);
    });
    expect(lifeOf('Db')).toEqual(LIFE);
  });

  test('has a port of its own, and its mocks', () =>
    open({}, (first) =>
      open({ db: mockBean(Db) }, async ({ service, db }) => {
        db.query.mockReturnValue('mocked');
        expect([await ask(first.service, 'query'), await ask(service, 'query')]).toEqual([
          'real, function',
          'mocked, function',
        ]);
      }),
    ));

  test('closes a custom transport, also after a failed start', async () => {
    class Loop extends Server {
      listen(ready) {
        log.push('Loop.listen');
        ready();
      }
      close() {
        log.push('Loop.close');
      }
      on() {}
      unwrap() {
        return this as never;
      }
    }
    await open({}, ({ service }) => expect(() => service.client).toThrow('custom strategy'), {
      strategy: new Loop(),
    });
    expect(lifeOf('Loop')).toEqual(['listen', 'close']);
    log.splice(0);
    const configure = () => Promise.reject(new Error('boom'));
    const error = await failure(
      open({}, () => {}, { options: { strategy: new Loop() }, configure }),
    );
    expect([error.message, lifeOf('Loop')]).toEqual([
      'The fixture "service" failed in configure(): boom',
      ['close'],
    ]);
  });
});

test('configure() comes before the handlers are bound', () => {
  const configure = (app) => app.useGlobalGuards({ canActivate: () => false });
  return withContext(
    { config, fixtures: { service: nestMicroservice({ configure }) } },
    async ({ service }) => {
      expect(await ask(service, 'query')).toBe('Forbidden resource');
    },
  );
});
