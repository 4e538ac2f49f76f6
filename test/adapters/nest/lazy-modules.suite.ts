import { LazyModuleLoader } from '@nestjs/core';
import { bean } from 'beanbed';
import { nestModule } from 'beanbed/nest';
import { mockBean, replaceBean, spyBean, withContext, wrapBean } from '#adapter';
import { beforeEach, describe, expect, test } from '#runner';
import { Db, DbModule, failure, log, moduleOf, providerOf, Repo, Users, who } from './support.js';

beforeEach(() => void log.splice(0));

const Late = moduleOf('Late', { imports: [DbModule], providers: [Repo, Users] });
const app = nestModule(DbModule);
const listOf = async (loader) => (await loader.load(() => Late)).get(Users).list();

class FakeDb extends Db {
  override query() {
    return 'fake';
  }
}
class FakeRepo extends Repo {
  override find() {
    return `fake on ${this.db.query()}`;
  }
}

test.each([
  ['a mock', mockBean(Db, { setup: (db) => db.query.mockReturnValue('fake') })],
  ['a spy', spyBean(Db, { setup: (db) => db.query.mockReturnValue('fake') })],
  ['a class', replaceBean(Db, { class: FakeDb })],
])('%s stays in a module that a lazy one imports', (_, db) =>
  withContext(
    { config: [app], fixtures: { db, loader: LazyModuleLoader } },
    async ({ db, loader, context }) => {
      expect(await listOf(loader)).toBe('fake');
      expect(context.getBean(Db)).toBe(db);
    },
  ),
);

test('an omitted provider stays out of such a module', async () => {
  const Cron = providerOf('Cron');
  const Jobs = moduleOf('Jobs', { providers: [Cron] });
  const config = [nestModule(Jobs, { omit: [Cron] })];
  await withContext({ config, fixtures: { loader: LazyModuleLoader } }, async ({ loader }) => {
    await loader.load(() => moduleOf('Later', { imports: [Jobs], providers: [Db] }));
  });
  expect(who('new')).toEqual(['Db']);
});

describe.each([
  ['alone', [app]],
  ["beside beanbed's own beans", [app, bean('own', { value: 1 })]],
])('a provider that only a lazy module has, %s,', (_, config) => {
  const open = (repo, body) =>
    withContext({ config, fixtures: { repo, loader: LazyModuleLoader } }, body);

  test.each([
    ['mocked', mockBean(Repo, { setup: (repo) => repo.find.mockReturnValue('fake') }), 'fake'],
    ['replaced', replaceBean(Repo, { class: FakeRepo }), 'fake on real'],
    [
      'wrapped',
      wrapBean(Repo, (repo, use) => use({ find: () => `in ${repo.find()}` } as Repo)),
      'in real',
    ],
  ])('is %s', (_, fixture, answer) =>
    open(fixture, async ({ repo, loader }) => {
      expect([await listOf(loader), repo.find()]).toEqual([answer, answer]);
    }),
  );

  test('is spied on', () =>
    open(spyBean(Repo), async ({ repo, loader }) => {
      expect(await listOf(loader)).toBe('real');
      expect(repo.find).toHaveBeenCalledTimes(1);
    }));

  test('fails the test at its close, if no loaded module has it', async () => {
    const error = await failure(open(mockBean('Rpeo'), ({ loader }) => listOf(loader)));
    expect(error.message).toMatch(/No module provides "Rpeo"[^]*through LazyModuleLoader/);
  });
});

test('a mock stands in for what a lazy module needs and nothing provides', () => {
  const Needy = providerOf('Needy', 'KEY');
  const fixtures = { key: replaceBean('KEY', { value: 1 }), loader: LazyModuleLoader };
  return withContext({ config: [app], fixtures }, async ({ loader }) => {
    expect(
      (await loader.load(() => moduleOf('Later', { providers: [Needy] }))).get(Needy).given,
    ).toEqual([1]);
  });
});
