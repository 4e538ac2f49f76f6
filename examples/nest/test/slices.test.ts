import { getRepositoryToken } from '@nestjs/typeorm';
import { nestModule } from 'beanbed/nest';
import { DataSource, type Repository } from 'typeorm';
import { contextTest, describe, expect, mockBean, test, verifyWiring } from '#kit';
import { ApiModule, CoreModule, WorkerModule } from '../src/app.js';
import { Book, BooksModule, BooksService } from '../src/books.js';
import { Loan, LoansService } from '../src/loans.js';
import { Mailer } from '../src/mail.js';
import { Receipts } from '../src/notices.js';
import { Reminders } from '../src/reminders.js';

const member = 'reader@example.com';
const emma = { id: 1, title: 'Emma' };

describe('a slice of the application', () => {
  const slice = contextTest({
    // Nothing injects this listener, so a slice has to be told whether to build it.
    config: [nestModule(ApiModule, { omit: [Receipts] })],
    lazy: true,
    fixtures: {
      loans: LoansService,
      bookRows: mockBean<Repository<Book>>(getRepositoryToken(Book), {
        setup: (rows) => rows.findOneBy.mockResolvedValue(emma),
      }),
      loanRows: mockBean<Repository<Loan>>(getRepositoryToken(Loan)),
    },
  });

  slice('refuses a book that is out', async ({ loans, loanRows }) => {
    loanRows.existsBy.mockResolvedValue(true);

    await expect(loans.lend(1, member)).rejects.toThrow('Emma is out');
    expect(loanRows.save).not.toHaveBeenCalled();
  });

  slice('has no database, and says what else it lacks', ({ context }) => {
    expect(() => context.getBean(DataSource)).toThrow('outside the slice');
    expect(context.describe().leftOut[0]?.name).toBe('Receipts');
  });

  const listening = slice.with({ fixtures: { receipts: Receipts, mailer: mockBean(Mailer) } });

  listening('has the listeners that its fixtures name', async ({ loans, mailer }) => {
    await loans.lend(1, member);

    expect(mailer.send).toHaveBeenCalledWith(member, expect.stringContaining('borrowed Emma'));
  });
});

describe('unit mode', () => {
  const unit = contextTest({
    config: [nestModule({ providers: [Reminders] })],
    autoMock: mockBean,
    fixtures: { reminders: Reminders },
  });

  unit('has a mock for each of two repositories', async ({ reminders, mockOf }) => {
    const loans = mockOf<Repository<Loan>>(getRepositoryToken(Loan));
    const books = mockOf<Repository<Book>>(getRepositoryToken(Book));
    loans.findBy.mockResolvedValue([{ id: 1, bookId: 1, member, due: 0 }]);
    books.findOneByOrFail.mockResolvedValue(emma);

    await reminders.remind();

    expect(mockOf(Mailer).send.mock.calls).toEqual([[member, 'Emma is overdue']]);
    expect(books.findBy).not.toHaveBeenCalled();
  });
});

describe('verifyWiring', () => {
  test.each([ApiModule, WorkerModule])('checks a process without building it', async (root) => {
    const { beans } = await verifyWiring({ config: [nestModule(root)] });

    expect(beans.find(({ name }) => name === 'Mailer')).toMatchObject({ created: false });
  });

  test('lists all that a module lacks', async () => {
    const careless = { module: class DeskModule {}, providers: [LoansService] };
    const check = verifyWiring({
      config: [nestModule({ imports: [CoreModule, BooksModule, careless] })],
    });

    await expect(check).rejects.toThrow('3 wiring problems');
    await expect(check).rejects.toThrow('LOAN_POLICY');
    await expect(check).rejects.toThrow(/BooksModule.*imports|import.*BooksModule/);
  });

  test('refuses an override that reaches nothing', async () => {
    const check = verifyWiring({
      config: [nestModule(ApiModule)],
      fixtures: { books: BooksService, transport: mockBean('MAIL_TRANSPROT') },
    });

    await expect(check).rejects.toThrow('MAIL_TRANSPORT');
  });
});
