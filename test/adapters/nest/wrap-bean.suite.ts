import { nestModule } from 'beanbed/nest';
import { replaceBean, spyBean, withContext, wrapBean } from '#adapter';
import { beforeEach, expect, test } from '#runner';
import { AppModule, Db, failure, LIFE, lifeOf, log, Repo, Users } from './support.js';

beforeEach(() => void log.splice(0));
const config = [nestModule(AppModule)];
const db = wrapBean(Db, async (original, use) => {
  await Promise.resolve();
  await use({ query: () => `wrapped ${original.query()}` } as Db);
  log.push('Wrap.ended');
});

test.each([false, true])(
  'wrapBean ends after the other providers, and before the original (lazy: %s)',
  async (lazy) => {
    await withContext({ config, lazy, fixtures: { db, users: Users } }, ({ db, users }) => {
      expect([users.list(), users.repo.db === db]).toEqual(['wrapped real', true]);
    });
    expect(log.slice(-4)).toEqual(['Wrap.ended', 'Db.destroy', 'Db.before', 'Db.shutdown']);
    expect([lifeOf('Db'), lifeOf('Users')]).toEqual([LIFE, LIFE]);
  },
);

test('a wrapped class gets its dependencies, and a factory and a value are wrapped too', () => {
  const providers = [
    { provide: 'MADE', useFactory: async () => 1 },
    { provide: 'GIVEN', useValue: 10 },
  ];
  const next = (key: string) => wrapBean<number>(key, (number, use) => use(number + 1));
  const fixtures = {
    repo: wrapBean(Repo, (repo, use) => use(repo)),
    made: next('MADE'),
    given: next('GIVEN'),
  };
  return withContext(
    { config: [...config, nestModule({ providers })], fixtures },
    ({ repo, made, given, context }) => {
      expect([repo.find(), made, given, context.getBean('MADE')]).toEqual(['real', 2, 11, 2]);
    },
  );
});

test('a shared bean stands in for a provider, wrapped, and Nest calls none of its hooks', async () => {
  const shared = replaceBean(Db, { inject: [Db], factory: (original) => original });
  await withContext(
    { shared: { config: [Db] }, config, fixtures: { shared, db, users: Users } },
    ({ users }) => {
      expect(users.list()).toBe('wrapped real');
    },
  );
  expect([lifeOf('Db'), lifeOf('Wrap')]).toEqual([['new'], ['ended']]);
});

test('a spy sees what the application calls', () =>
  withContext({ config, fixtures: { spy: spyBean(Db), db, users: Users } }, ({ spy, users }) => {
    expect(users.list()).toBe('wrapped real');
    expect(spy.query).toHaveBeenCalledTimes(1);
  }));

test('a failure after use() fails the test, and the original closes', async () => {
  const db = wrapBean(Db, (original, use) =>
    use(original).then(() => Promise.reject(new Error('no rollback'))),
  );
  const error = await failure(withContext({ config, fixtures: { db } }, () => {}));
  expect(error.message).toContain(
    'Destroying Db in DbModule failed in the fixture "db": no rollback',
  );
  expect(lifeOf('Db')).toEqual(LIFE);
});
