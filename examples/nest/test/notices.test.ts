import { Module } from '@nestjs/common';
import { nestModule, replaceModule } from 'beanbed/nest';
import { DataSource } from 'typeorm';
import { contextTest, describe, expect, fakeClock, mockBean, spyBean } from '#kit';
import { ApiModule, WorkerModule } from '../src/app.js';
import { Book, BooksService } from '../src/books.js';
import { DAY, Loan, LoansService } from '../src/loans.js';
import { Mailer, MailModule } from '../src/mail.js';
import { Receipts } from '../src/notices.js';
import { Reminders } from '../src/reminders.js';

const member = 'reader@example.com';

describe('receipts', () => {
  const api = contextTest({
    config: [nestModule(ApiModule)],
    fixtures: { books: BooksService, loans: LoansService },
  });

  const watched = api.with({ fixtures: { receipts: spyBean(Receipts), mailer: mockBean(Mailer) } });

  watched('a listener with a spy on it hears its event', async (fixtures) => {
    const { books, loans, receipts, mailer } = fixtures;
    const { id } = await books.add('Emma');
    await loans.lend(id, member);

    expect(receipts.onLent.mock.calls).toEqual([[{ member, title: 'Emma' }]]);
    expect(mailer.send).toHaveBeenCalledWith(member, expect.stringContaining('borrowed Emma'));
  });

  class Outbox {
    readonly recipients: string[] = [];
    send(to: string) {
      this.recipients.push(to);
    }
  }

  @Module({ providers: [Outbox, { provide: Mailer, useExisting: Outbox }], exports: [Mailer] })
  class OutboxModule {}

  const offline = api.with({
    fixtures: { mail: replaceModule(MailModule, OutboxModule), outbox: Outbox },
  });

  offline('a whole module is replaced', async ({ books, loans, outbox, context }) => {
    const { id } = await books.add('Emma');
    await loans.lend(id, member);

    expect(outbox.recipients).toEqual([member]);
    expect(context.containsBean('MAIL_TRANSPORT')).toBe(false);
  });
});

describe('reminders', () => {
  const worker = contextTest({
    config: [nestModule(WorkerModule)],
    fixtures: {
      clock: fakeClock({ now: '2030-03-01T09:00:00Z' }),
      database: DataSource,
      reminders: spyBean(Reminders),
      mailer: mockBean(Mailer),
    },
  });

  worker('go out on the first morning after the due date', async (fixtures) => {
    const { clock, database, reminders, mailer } = fixtures;
    const { id } = await database.manager.save(Book, { title: 'Emma' });
    await database.manager.save(Loan, { bookId: id, member, due: clock.now() + DAY });

    await clock.advance(DAY);
    expect(reminders.remind).toHaveBeenCalledTimes(1);
    expect(mailer.send).not.toHaveBeenCalled();

    await clock.advance(DAY);
    expect(mailer.send.mock.calls).toEqual([[member, 'Emma is overdue']]);
  });
});
