import { bean, Bean, Component, Configuration, createContext, Import, PreDestroy } from 'beanbed';
import { contextTest, replaceBean, spyBean, withContext, wrapBean } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { failure, tick } from '../../support/kit.js';

const log: string[] = [];
beforeEach(() => void log.splice(0));

class Database {
  static starts = 0;
  constructor(readonly label = `database ${++Database.starts}`) {}
  begin() {
    return new Database(`transaction on ${this.label}`);
  }
  @PreDestroy()
  close() {
    log.push(`${this.label} closed`);
  }
}

@Component({ inject: [Database] })
class Orders {
  constructor(readonly db: Database) {}
  @PreDestroy()
  flush() {
    log.push('orders flushed');
  }
}

class Bystander {
  @PreDestroy()
  leave() {
    log.push('bystander left');
  }
}

const own = bean(Database, { factory: () => new Database('own') });
const inTransaction = wrapBean(Database, async (db, use) => {
  await tick();
  await use(db.begin());
  await tick();
  log.push('rolled back');
});

describe('wrapBean', () => {
  test('gives everyone what it passes on, and ends after other beans and before the original', async () => {
    await withContext(
      { config: [Bystander, own, Orders], fixtures: { db: inTransaction, orders: Orders } },
      ({ db, orders, context }) => {
        expect(db.label).toBe('transaction on own');
        expect([orders.db === db, context.getBean(Database) === db]).toEqual([true, true]);
      },
    );
    expect(log).toEqual(['orders flushed', 'bystander left', 'rolled back', 'own closed']);
  });

  test.each([false, true])('wraps a shared bean for one test (lazy: %s)', async (lazy) => {
    await withContext(
      {
        shared: { config: [own] },
        config: [Orders],
        lazy,
        fixtures: { db: inTransaction, orders: Orders },
      },
      ({ orders }) => {
        expect(orders.db.label).toBe('transaction on own');
      },
    );
    expect(log).toEqual(['orders flushed', 'rolled back', 'own closed']);
  });

  test('ends after a failed test and after a failed start', async () => {
    const boom = () => Promise.reject(new Error('boom'));
    const options = { config: [own], fixtures: { db: inTransaction } };
    await expect(withContext(options, boom)).rejects.toThrow('boom');
    await expect(
      withContext(
        { ...options, config: [own, bean('bad', { factory: boom, inject: [Database] })] },
        () => {},
      ),
    ).rejects.toThrow('boom');
    expect(log).toEqual(['rolled back', 'own closed', 'rolled back', 'own closed']);
  });

  test('nests, takes values, and has a spy see what the application calls', async () => {
    const fixtures = {
      first: inTransaction,
      second: inTransaction,
      spy: spyBean(Database),
      port: wrapBean<number>('port', (port, use) => use(port + 1)),
    };
    await withContext(
      { config: [own, bean('port', { value: 80 })], fixtures },
      ({ second, spy, port }) => {
        expect([second.label, port]).toEqual(['transaction on transaction on own', 81]);
        expect(spy.begin).not.toHaveBeenCalled();
        second.begin();
        expect(spy.begin).toHaveBeenCalledTimes(1);
      },
    );
  });

  test.each([
    [
      'throws before use',
      () => Promise.reject(new Error('no connection')),
      'in the fixture "db": no connection',
    ],
    [
      'throws after use',
      (db, use) => use(db).then(() => Promise.reject(new Error('no rollback'))),
      'in the fixture "db": no rollback',
    ],
    ['never calls use', () => {}, 'returned without calling use()'],
    ['does not await use', (db, use) => void use(db), 'Await or return the promise of use()'],
    ['calls use twice', (db, use) => use(db).then(() => use(db)), 'called use() twice'],
    ['hangs', () => new Promise(() => {}), '20 ms'],
  ])('fails the test if its function %s, and the original closes', async (_, wrap, message) => {
    const options = {
      config: [own],
      callbackTimeout: 20,
      fixtures: { db: wrapBean(Database, wrap) },
    };
    expect((await failure(() => withContext(options, () => {}))).message).toContain(message);
    expect(log).toEqual(['own closed']);
  });

  test('is refused for a bean that is absent, or that another shared bean holds', async () => {
    const fixtures = { db: inTransaction };
    expect((await failure(() => withContext({ fixtures }, () => {}))).code).toBe('NO_SUCH_BEAN');
    expect(
      (await failure(() => withContext({ shared: { config: [own, Orders] }, fixtures }, () => {})))
        .code,
    ).toBe('INVALID_OVERRIDE');
  });
});

describe('a replacement of a shared bean', () => {
  class Logging extends Database {
    constructor(inner: Database) {
      super(`logging ${inner.label}`);
    }
  }

  test.each([
    [{ inject: [Database], factory: (db: Database) => db.begin() }, 'transaction on own'],
    [{ inject: ['database'], class: Logging }, 'logging own'],
    [{ inject: [Database], factory: (db: Database) => db }, 'own'],
  ])('gets the original', async (source, label) => {
    const fixtures = { db: replaceBean(Database, source as never), orders: Orders };
    await withContext(
      { shared: { config: [own] }, config: [Orders], fixtures },
      ({ db, orders }) => {
        expect([orders.db.label, orders.db === db]).toEqual([label, true]);
      },
    );
    expect(log.filter((line) => line === 'own closed')).toHaveLength(1);
  });
});

describe('what shared has, and the application reaches again', () => {
  @Configuration()
  class DbConfig {
    @Bean({ type: Database })
    database() {
      return new Database();
    }
  }
  let made = 0;
  const cache = bean('cache', { factory: () => ++made });
  @Configuration()
  @Import(DbConfig, cache, Orders)
  class AppConfig {}

  const sharing = contextTest({
    shared: { config: [DbConfig, cache] },
    config: [AppConfig],
    fixtures: { orders: Orders, cache: 'cache' },
  });
  const seen = new Set<Database>();
  sharing.for([1, 2])('is the shared one in test %i', (_, { orders, cache }) => {
    expect([seen.add(orders.db).size, cache]).toEqual([1, 1]);
  });

  test('is built anew if config lists it, and under a parent that is not shared', async () => {
    const before = Database.starts;
    await withContext({ shared: { config: [DbConfig] }, config: [DbConfig] }, () => {});
    await withContext({ shared: { config: [DbConfig] }, config: [AppConfig] }, () => {});
    expect(Database.starts - before).toBe(3);
    const parent = await createContext({ config: [DbConfig] });
    await withContext({ parent, config: [AppConfig] }, () => {});
    await parent.close();
    expect(Database.starts - before).toBe(5);
  });
});

describe('wrapBean on a shared bean that another shared bean holds', () => {
  const shared = { config: [own, Orders] };

  test('may pass the original on', () => {
    const db = wrapBean(Database, (original, use) => use(original));
    return withContext({ shared, fixtures: { db, orders: Orders } }, (f) =>
      expect(f.orders.db).toBe(f.db),
    );
  });

  test('may pass on nothing else, and is ended', async () => {
    const error = await failure(() =>
      withContext({ shared, fixtures: { inTransaction } }, () => {}),
    );
    expect([error.code, log[0]]).toEqual(['INVALID_OVERRIDE', 'rolled back']);
    expect(error.message).toMatch(/used by +orders/);
  });
});
