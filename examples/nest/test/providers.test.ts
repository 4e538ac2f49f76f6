import { JwtService } from '@nestjs/jwt';
import { getRepositoryToken } from '@nestjs/typeorm';
import { inModule, inRequest, nestModule } from 'beanbed/nest';
import type { Repository } from 'typeorm';
import { contextTest, describe, expect, fakeClock, replaceBean } from '#kit';
import { ApiModule, WorkerModule } from '../src/app.js';
import { AuthModule, CurrentMember } from '../src/auth.js';
import { BooksService } from '../src/books.js';
import { Loan, LOAN_POLICY, LoansController, LoansService } from '../src/loans.js';
import { Mailer } from '../src/mail.js';
import { NoticesModule } from '../src/notices.js';
import { Reminders } from '../src/reminders.js';

const api = contextTest({
  config: [nestModule(ApiModule)],
  fixtures: { books: BooksService, loans: LoansService },
});

describe('tokens', () => {
  api.for(['Emma', 'Ulysses'])('each test has its own database: %s', async (title, { books }) => {
    await books.add(title);

    expect(await books.list()).toEqual([{ id: 1, title }]);
  });

  const weekly = api.with({
    fixtures: {
      policy: replaceBean(LOAN_POLICY, { value: { days: 7 } }),
      clock: fakeClock({ now: '2030-03-01' }),
    },
  });

  weekly('a loan lasts as long as the policy says', async ({ books, loans, context }) => {
    const { id } = await books.add('Emma');
    await loans.lend(id, 'reader@example.com');

    const rows = context.getBean<Repository<Loan>>(getRepositoryToken(Loan));
    expect(await rows.find()).toMatchObject([{ due: Date.parse('2030-03-08') }]);
  });
});

describe('a token that two modules provide', () => {
  const signers = api.with({
    fixtures: {
      sessions: inModule(AuthModule, JwtService),
      links: inModule(NoticesModule, JwtService),
    },
  });

  signers('is fetched as each module sees it', ({ sessions, links }) => {
    const code = links.sign({ email: 'reader@example.com' });

    expect(links.verify(code)).toMatchObject({ email: 'reader@example.com' });
    expect(() => sessions.verify(code)).toThrow('invalid signature');
  });

  api('is not guessed', ({ context }) => {
    expect(() => context.getBean(JwtService)).toThrow(
      expect.objectContaining({ code: 'AMBIGUOUS_BEAN' }),
    );
  });
});

describe('request scope', () => {
  const request = { user: { email: 'reader@example.com' } };
  const signedIn = api.with({
    fixtures: {
      member: inRequest(CurrentMember, request),
      controller: inRequest(LoansController, request),
    },
  });

  signedIn('lends to the member of the request', async ({ books, member, controller }) => {
    const { id } = await books.add('Emma');

    expect(member.email()).toBe('reader@example.com');
    expect(await controller.borrow({ bookId: id })).toMatchObject({ member: member.email() });
  });
});

describe('profiles', () => {
  const either = contextTest({
    config: [
      nestModule(ApiModule, { profile: 'api' }),
      nestModule(WorkerModule, { profile: 'worker' }),
    ],
  });

  either.eachProfile(['api', 'worker'])('choose the %s process', ({ context, profile }) => {
    expect(context.containsBean(Mailer)).toBe(true);
    expect(context.containsBean(LoansService)).toBe(profile === 'api');
    expect(context.containsBean(Reminders)).toBe(profile === 'worker');
  });
});
