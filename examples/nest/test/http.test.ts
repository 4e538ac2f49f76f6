import { JwtService } from '@nestjs/jwt';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { inModule, nestApp, nestModule } from 'beanbed/nest';
import request from 'supertest';
import { contextTest, describe, expect, fakeClock, mockBean, replaceBean, spyBean } from '#kit';
import { ApiModule } from '../src/app.js';
import { AuthGuard, AuthModule, StaffGuard } from '../src/auth.js';
import { BooksController, BooksService } from '../src/books.js';
import { configure } from '../src/configure.js';
import { RequestId } from '../src/request-id.js';

const bearer = { type: 'bearer' } as const;

describe.each([
  ['Express', ExpressAdapter],
  ['Fastify', FastifyAdapter],
])('on %s', (_name, Adapter) => {
  const http = contextTest({
    config: [nestModule(ApiModule)],
    fixtures: {
      app: nestApp({ configure, adapter: () => new Adapter() }),
      jwt: inModule(AuthModule, JwtService),
      books: BooksService,
    },
  });

  http('a member borrows a book, but cannot add one', async ({ app, jwt, books }) => {
    const { id } = await books.add('Emma');
    const token = jwt.sign({ email: 'reader@example.com' });
    const member = request.agent(app.getHttpServer()).auth(token, bearer);

    const loan = await member.post('/api/loans').send({ bookId: id });
    const book = await member.post('/api/books').send({ title: 'Ulysses' });

    expect(loan.body).toMatchObject({ bookId: id, member: 'reader@example.com' });
    expect(book.status).toBe(403);
  });

  const timed = http.with({ fixtures: { clock: fakeClock() } });

  timed('a session ends after an hour', async ({ app, jwt, clock }) => {
    const token = jwt.sign({ email: 'desk@example.com', staff: true });
    const add = () =>
      request(app.getHttpServer()).post('/api/books').auth(token, bearer).send({ title: 'Emma' });

    expect((await add()).status).toBe(201);
    await clock.advance(3_600_000);
    expect((await add()).status).toBe(401);
  });

  const unguarded = http.with({
    fixtures: {
      // One is an APP_GUARD and the other in @UseGuards.
      auth: mockBean(AuthGuard, { setup: (guard) => guard.canActivate.mockResolvedValue(true) }),
      staff: replaceBean(StaffGuard, { value: { canActivate: () => true } }),
      controller: spyBean(BooksController),
    },
  });

  unguarded('a body is validated before the route sees it', async ({ app, controller }) => {
    const add = (body: object) => request(app.getHttpServer()).post('/api/books').send(body);

    expect((await add({ title: '' })).status).toBe(400);
    expect((await add({ title: 'Emma', id: 7 })).status).toBe(201);
    expect(controller.add.mock.calls).toEqual([[{ title: 'Emma' }]]);
  });

  const traced = http.with({ fixtures: { requestId: mockBean(RequestId) } });

  traced('middleware is mocked like a provider', async ({ app, requestId }) => {
    requestId.use.mockImplementation((_request, response, next) => {
      response.setHeader('x-request-id', 'first');
      next();
    });

    const response = await fetch(`${await app.getUrl()}/api/books`);

    expect(response.headers.get('x-request-id')).toBe('first');
    expect(await response.json()).toEqual([]);
  });
});
