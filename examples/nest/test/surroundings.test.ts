import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { nestLogger, nestModule } from 'beanbed/nest';
import { DataSource } from 'typeorm';
import {
  contextTest,
  describe,
  expect,
  mockBean,
  noNetwork,
  recordEvents,
  replaceBean,
  test,
  withContext,
  wrapBean,
} from '#kit';
import { ApiModule } from '../src/app.js';
import { BooksService } from '../src/books.js';
import { DAY, LoansService } from '../src/loans.js';
import { Mailer, MailModule, type Transport } from '../src/mail.js';

const member = 'reader@example.com';

// sql.js has one connection, so the application's own transactions become savepoints of this one.
const rolledBack = wrapBean(DataSource, async (source, use) => {
  const runner = source.createQueryRunner();
  await runner.startTransaction();
  await use(source);
  while (runner.isTransactionActive) await runner.rollbackTransaction();
});

const library = contextTest({
  config: [nestModule(ApiModule)],
  shared: { providers: [DataSource], scope: 'worker' },
  fixtures: {
    database: rolledBack,
    books: BooksService,
    loans: LoansService,
    mailer: mockBean(Mailer),
    network: noNetwork(),
  },
});

describe('a shared database', () => {
  const opened = new Set<DataSource>();

  for (const title of ['Emma', 'Persuasion']) {
    library(`has no book but ${title}`, async ({ books, database }) => {
      await books.add(title);
      opened.add(database);

      expect(await books.list()).toMatchObject([{ title }]);
      expect(opened.size).toBe(1);
    });
  }
});

describe('settings for one test', () => {
  async function daysOfLoan(books: BooksService, loans: LoansService) {
    const { due } = await loans.lend((await books.add('Emma')).id, member);
    return Math.round((due - Date.now()) / DAY);
  }

  library.with({ env: { LOAN_DAYS: '7' } })('come from a variable', async ({ books, loans }) => {
    expect(await daysOfLoan(books, loans)).toBe(7);
  });

  library.with({ properties: { loanDays: 3 } })('or a property', async ({ books, loans }) => {
    expect(await daysOfLoan(books, loans)).toBe(3);
  });

  library('and do not reach the next', async ({ books, loans }) => {
    expect(await daysOfLoan(books, loans)).toBe(21);
  });
});

library.with({ fixtures: { events: recordEvents() } })(
  'records what is published',
  async ({ books, loans, events }) => {
    await loans.lend((await books.add('Emma')).id, member);

    expect(events.all).toContainEqual({ member, title: 'Emma' });
  },
);

test('noNetwork() fails a test whose mail would go out, though Mailer swallows the error', async () => {
  let requests = 0;
  const server = createServer((_, response) => response.end(String(++requests)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const address = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  class HttpTransport implements Transport {
    async deliver(to: string, text: string) {
      await fetch(`http://${address}/${to}`, { method: 'POST', body: text });
    }
  }

  try {
    const sending = withContext(
      {
        config: [nestModule(MailModule)],
        fixtures: {
          mailer: Mailer,
          transport: replaceBean('MAIL_TRANSPORT', { class: HttpTransport }),
          logs: nestLogger(),
          network: noNetwork(),
        },
      },
      ({ mailer }) => mailer.send(member, 'Emma is overdue'),
    );

    await expect(sending).rejects.toThrow(`tried to connect to ${address}`);
    expect(requests).toBe(0);
  } finally {
    server.close();
  }
});
