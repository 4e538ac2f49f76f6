import {
  Catch,
  Controller,
  Get,
  Injectable,
  Module,
  Param,
  Scope,
  SetMetadata,
  UseFilters,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import { APP_GUARD, Reflector } from '@nestjs/core';
// Loaded here, so that the first test does not spend its time on that.
import '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { nestApp, nestModule } from 'beanbed/nest';
import { fakeClock, mockBean, replaceBean, spyBean, withContext } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import {
  Db,
  LIFE,
  lifeOf,
  log,
  Logged,
  Repo,
  Reports,
  Users,
  UsersModule,
  who,
  failure,
} from './support.js';

beforeEach(() => void log.splice(0));

@Injectable()
class Everywhere {
  constructor(readonly reflector: Reflector) {}
  canActivate(context) {
    return !this.reflector.get('secret', context.getHandler());
  }
}

@Injectable()
class Closed {
  canActivate() {
    return false;
  }
}

@Injectable()
class Upper {
  transform(value: string) {
    return value.toUpperCase();
  }
}

@Injectable()
class Pass {
  intercept(_, next) {
    return next.handle();
  }
}

@Catch()
class Teapot {
  catch(_, host) {
    host.switchToHttp().getResponse().status(418).send('tea');
  }
}

@Injectable()
class Tracker extends Logged {}

@Injectable()
class Stamp {
  constructor(readonly tracker: Tracker) {}
  use(_, __, next) {
    log.push('Stamp.used');
    next();
  }
}

@Controller()
class Shop {
  constructor(readonly users: Users) {}
  @Get('users')
  @UseInterceptors(Pass)
  list() {
    return this.users.list();
  }
  @Get('echo/:word')
  echo(@Param('word', Upper) word: string) {
    return word;
  }
  @Get('closed')
  @UseGuards(Closed)
  closed() {
    return 'in';
  }
  @Get('secret')
  @SetMetadata('secret', true)
  secret() {
    return 'in';
  }
  @Get('broken')
  @UseFilters(Teapot)
  broken() {
    throw new Error('boom');
  }
  @Get('stuck')
  stuck() {
    log.push('Shop.stuck');
    return new Promise(() => {});
  }
}

@Module({
  imports: [UsersModule],
  controllers: [Shop],
  providers: [Reports, Tracker, { provide: APP_GUARD, useClass: Everywhere }],
})
class ShopModule {
  configure(consumer) {
    consumer.apply(Stamp).exclude('closed').forRoutes(Shop);
  }
}

const config = [nestModule(ShopModule)];

async function get(app, path: string) {
  const response = await fetch(`${await app.getUrl()}/${path}`);
  return response.ok ? response.text() : response.text().then(() => response.status);
}

describe.each([
  ['Express', undefined, false],
  ['Express, as a slice', undefined, true],
  ['Fastify', () => new FastifyAdapter(), false],
])('on %s', (_, adapter, lazy) => {
  const serve = (fixtures, body, options = {}) =>
    withContext(
      { config, lazy, fixtures: { ...fixtures, app: nestApp({ adapter, ...options }) } },
      body,
    );

  test('the application listens on loopback, configured, and its hooks run once', async () => {
    const app = await serve(
      {},
      async ({ app }) => {
        expect(app.getHttpServer().address().address).toBe('127.0.0.1');
        expect([await get(app, 'v1/users'), await get(app, 'users')]).toEqual(['real', 404]);
        await app.close();
        return [app];
      },
      { configure: async (app) => void app.setGlobalPrefix('v1') },
    );
    expect(app[0].getHttpServer().listening).toBe(false);
    expect([lifeOf('Db'), lifeOf('Tracker'), lifeOf('Reports')]).toEqual([
      LIFE,
      LIFE,
      lazy ? [] : LIFE,
    ]);
  });

  test('requests end under a fake clock', () =>
    serve({ clock: fakeClock() }, async ({ app }) => {
      expect([
        await get(app, 'users'),
        await get(app, 'nowhere'),
        await get(app, 'closed'),
      ]).toEqual(['real', 404, 403]);
    }));

  test('mocks reach guards, pipes and middleware', () => {
    const open = { setup: (guard) => guard.canActivate.mockReturnValue(true) };
    const fixtures = {
      everywhere: mockBean(Everywhere, open),
      closed: mockBean(Closed, open),
      upper: replaceBean(Upper, { factory: () => ({ transform: () => 'piped' }) }),
      stamp: mockBean(Stamp, {
        setup: (stamp) => stamp.use.mockImplementation((_, __, next) => next()),
      }),
    };
    return serve(fixtures, async ({ app, stamp }) => {
      expect([
        await get(app, 'secret'),
        await get(app, 'closed'),
        await get(app, 'echo/a'),
      ]).toEqual(['in', 'in', 'piped']);
      expect(stamp.use).toHaveBeenCalledTimes(2);
      expect(who('used')).toEqual([]);
    });
  });

  test('spies keep routes, metadata, interceptors, filters and middleware working', () => {
    const fixtures = {
      shop: spyBean(Shop),
      pass: spyBean(Pass),
      teapot: spyBean(Teapot),
      stamp: spyBean(Stamp),
      everywhere: spyBean(Everywhere),
    };
    return serve(fixtures, async ({ app, shop, pass, teapot, stamp, everywhere }) => {
      const answers = [];
      for (const path of ['users', 'echo/a', 'secret', 'closed', 'broken'])
        answers.push(await get(app, path));
      expect(answers).toEqual(['real', 'A', 403, 403, 418]);
      expect(shop.echo).toHaveBeenCalledWith('A');
      expect(
        [pass.intercept, teapot.catch, stamp.use, everywhere.canActivate].map(
          (spy) => spy.mock.calls.length,
        ),
      ).toEqual([1, 1, 4, 5]);
    });
  });

  test('a mocked controller keeps its routes and guards', () =>
    serve({ shop: mockBean(Shop) }, async ({ app, shop }) => {
      shop.echo.mockImplementation((word) => `mocked ${word}`);
      expect([await get(app, 'echo/a'), await get(app, 'secret')]).toEqual(['mocked A', 403]);
    }));

  test('a request that hangs does not hold up the end', async () => {
    let request;
    await serve({}, async ({ app }) => {
      request = get(app, 'stuck').catch(() => 'dropped');
      while (who('stuck').length === 0) await new Promise((resolve) => setTimeout(resolve, 2));
    });
    expect(await request).toBe('dropped');
  });

  test('a failed configure closes what was built', async () => {
    const configure = () => Promise.reject(new Error('boom'));
    expect((await failure(serve({}, () => {}, { configure }))).message).toBe(
      'The fixture "app" failed in configure(): boom',
    );
    expect(lifeOf('Db')).toEqual(['new', 'destroy', 'before', 'shutdown']);
  });
});

test('a slice with mocked repositories serves requests with no database', () =>
  withContext(
    { config, lazy: true, fixtures: { app: nestApp(), repo: mockBean(Repo) } },
    async ({ app, repo }) => {
      repo.find.mockReturnValue('mocked');
      expect(await get(app, 'users')).toBe('mocked');
      expect(() => app.get(Db)).toThrow('outside the slice');
      expect(lifeOf('Db')).toEqual([]);
    },
  ));

test('a mock of a request-scoped global guard is asked', () => {
  const providers = [{ provide: APP_GUARD, useClass: Closed, scope: Scope.REQUEST }];
  const config = [nestModule({ imports: [UsersModule], controllers: [Shop], providers })];
  return withContext(
    { config, fixtures: { app: nestApp(), guard: mockBean(Closed) } },
    async ({ app, guard }) => {
      guard.canActivate.mockReturnValueOnce(false).mockReturnValueOnce(true);
      expect([await get(app, 'users'), await get(app, 'users')]).toEqual([403, 'real']);
    },
  );
});

test('an override that cannot reach an enhancer or middleware is refused', async () => {
  @Controller()
  @UseGuards(new Closed())
  class Fixed {}
  class Unused {
    use() {}
  }
  const refusal = (config, fixtures) =>
    failure(withContext({ config, fixtures }, () => {})).then(({ message }) => message);
  expect(
    await refusal([nestModule({ controllers: [Fixed] })], { guard: mockBean(Closed) }),
  ).toContain('holds an instance of Closed');
  expect(await refusal(config, { stamp: mockBean(Stamp) })).toContain('Add nestApp()');
  expect(await refusal(config, { app: nestApp(), unused: mockBean(Unused) })).toContain(
    'No module applies it',
  );
});

test('an adapter serves one test', async () => {
  const options = { config, fixtures: { app: nestApp({ adapter: new FastifyAdapter() }) } };
  await withContext(options, () => {});
  expect((await failure(withContext(options, () => {}))).message).toContain(
    '() => new FastifyAdapter()',
  );
});
