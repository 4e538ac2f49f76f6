import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { nestModule } from 'beanbed/nest';
import { DataSource } from 'typeorm';
import { expect, mockBean, openContext, spyBean, test, withContext } from '#kit';
import { ApiModule } from '../src/app.js';
import { Mailer, type Transport } from '../src/mail.js';

const config = [nestModule(ApiModule)];

test('closing waits for the mail, and closes the database', async () => {
  const delivered: string[] = [];
  const { mailer, transport, database, close } = await openContext({
    config,
    fixtures: {
      mailer: spyBean(Mailer),
      transport: mockBean<Transport>('MAIL_TRANSPORT'),
      database: DataSource,
    },
  });
  transport.deliver.mockImplementation(async (to) => void delivered.push(await sleep(10, to)));

  mailer.send('reader@example.com', 'We are closing');
  await close();

  expect(delivered).toEqual(['reader@example.com']);
  expect(mailer.onModuleDestroy).toHaveBeenCalledTimes(1);
  expect(database.isInitialized).toBe(false);
});

test('a mock gets no hook', async () => {
  const { mailer, close } = await openContext({ config, fixtures: { mailer: mockBean(Mailer) } });
  await close();

  expect(mailer.onModuleDestroy).not.toHaveBeenCalled();
});

test('a hook that throws fails the test, and the database still closes', async () => {
  const { mailer, database, close } = await openContext({
    config,
    fixtures: { mailer: spyBean(Mailer), database: DataSource },
  });
  mailer.onModuleDestroy.mockRejectedValue(new Error('The queue is stuck'));

  await expect(close()).rejects.toThrow('The queue is stuck');
  expect(database.isInitialized).toBe(false);
});

test('a hook that hangs is named', async () => {
  const { close } = await openContext({
    config: [nestModule({ providers: [Mailer] })],
    callbackTimeout: 100,
    fixtures: {
      mailer: spyBean(Mailer, {
        setup: (spy) => spy.onModuleDestroy.mockReturnValue(new Promise(() => {})),
      }),
      transport: mockBean<Transport>('MAIL_TRANSPORT'),
    },
  });

  await expect(close()).rejects.toThrow(/Mailer.*onModuleDestroy/);
});

test('a start that fails closes the database that it opened', async () => {
  let opened: DataSource | undefined;

  @Injectable()
  class Importer {
    constructor(database: DataSource) {
      opened = database;
      throw new Error('The catalogue is unreadable');
    }
  }

  const start = withContext(
    { config: [...config, nestModule({ providers: [Importer] })] },
    () => {},
  );

  await expect(start).rejects.toThrow('The catalogue is unreadable');
  expect(opened?.isInitialized).toBe(false);
});
