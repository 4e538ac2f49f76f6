import { bean } from 'beanbed';
import { contextTest } from 'beanbed/vitest';
import { afterAll, beforeEach, describe, expect, expectTypeOf, test as plainTest } from 'vitest';

class Database {}

describe('base', () => {
  const made: string[] = [];
  const team = plainTest.extend<{ user: string; port: number; db: string; audit: void }>({
    user: async ({ task }, use) => use(`user of ${task.name}`),
    port: 80,
    db: async ({ port }, use) => use(`db ${made.push('db')} on ${port}`),
    audit: [async ({ port }, use) => use(void made.push(`audit ${port}`)), { auto: true }],
  });
  const base = team.extend({ a: 1 }).extend({ b: 2 });
  const test = contextTest({ base, shared: { config: [Database] }, fixtures: { db: Database } });

  test('gives its fixtures, typed, under those of the context', ({ user, db, b, task }) => {
    expectTypeOf(user).toEqualTypeOf<string>();
    expectTypeOf(db).toEqualTypeOf<Database>();
    expect([user, b]).toEqual([`user of ${task.name}`, 2]);
    expect(db).toBeInstanceOf(Database);
    expect(made).toEqual(['audit 80']);
  });

  test.for([1])('reaches for', (_, { port }) => expect(port).toBe(80));
  test.each([[1, 2]])('reaches each', (a, b, { port }) => expect(a + b + port).toBe(83));
  test.with({ profiles: ['eu'] })('reaches with', ({ port }) => expect(port).toBe(80));
  test.fails('refuses a body that hides which fixtures it uses', (values) => void values.user);
  test('keeps options', { retry: 2 }, ({ task }) => expect(task.retry).toBe(2));

  describe('reaches hooks', () => {
    let seen: unknown;
    test.beforeEach(({ user }) => void (seen = user));
    test('ann', () => expect(seen).toBe('user of ann'));
  });

  plainTest('must be a test of Vitest', () => {
    expect(() => contextTest({ base: test as never })).toThrow('extend()');
  });
});

describe('with shared', () => {
  const test = contextTest({ shared: { config: [Database] } });
  beforeEach((context) => void Object.assign(context, { user: 'ann' }));

  test('a plain hook takes the whole context', (values) => {
    expect(Reflect.get(values, 'user')).toBe('ann');
  });

  test('options are kept, and meta stays empty', { retry: 2, timeout: 12_345 }, ({ task }) => {
    expect(task).toMatchObject({ retry: 2, timeout: 12_345 });
    expect(Reflect.ownKeys(task.meta)).toEqual([]);
  });
});

describe('a function that test.beforeEach returns', () => {
  const log: string[] = [];
  const db = bean('db', { factory: () => ({ close: () => log.push('close') }) });
  const test = contextTest({ config: [db] });
  test.beforeEach(() => () => log.push('first cleanup'));
  test.beforeEach(() => () => log.push('second cleanup'));
  test.afterEach(() => log.push('after'));
  test('runs after the hooks, last first', () => expect(log).toEqual([]));
  afterAll(() => expect(log).toEqual(['after', 'second cleanup', 'first cleanup', 'close']));
});
