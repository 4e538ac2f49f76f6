import { bean, token } from 'beanbed';
import { describe, expect, test } from 'vitest';
import { failure, start } from '../support.js';

abstract class Store {}
class FileStore extends Store {}
class MemoryStore extends Store {}

describe('asking a context', () => {
  test('getBeansOfType gives a Map by name, building lazy beans and prototypes', async () => {
    const context = await start([
      bean(FileStore, { lazy: true }),
      bean(MemoryStore, { scope: 'prototype' }),
    ]);
    const stores = context.getBeansOfType(Store);
    expect([...stores.keys()]).toEqual(['fileStore', 'memoryStore']);
    expect(stores.get('fileStore')).toBe(context.getBean(FileStore));
    expect(stores.get('memoryStore')).toBeInstanceOf(MemoryStore);
  });

  test('getBeansOfType is empty when nothing matches', async () => {
    expect((await start([FileStore])).getBeansOfType(token('Absent'))).toEqual(new Map());
  });

  test('containsBean and getBeanNames build nothing', async () => {
    let built = 0;
    const context = await start([
      bean(Store, { lazy: true, factory: () => (built++, new FileStore()) }),
    ]);
    expect([
      context.containsBean(Store),
      context.containsBean('store'),
      context.getBeanNames(),
    ]).toEqual([true, true, ['store']]);
    expect(built).toBe(0);
  });

  test('containsBean is true for a type with several beans', async () => {
    expect((await start([FileStore, MemoryStore])).containsBean(Store)).toBe(true);
  });

  test('getBean suggests a near name', async () => {
    const context = await start([FileStore]);
    const error = await failure(() => context.getBean('fileStor'));
    expect(error.code).toBe('NO_SUCH_BEAN');
    expect(error.message).toContain('No bean named "fileStor". Did you mean "fileStore"?');
  });

  test('getBeanAsync rejects and does not throw', async () => {
    await expect((await start([])).getBeanAsync(Store)).rejects.toMatchObject({
      code: 'NO_SUCH_BEAN',
    });
  });

  test('a config array that changed between starts is read again', async () => {
    const config = [FileStore];
    const before = await start(config);
    config.push(MemoryStore);
    expect((await start(config)).getBeanNames()).toEqual(['fileStore', 'memoryStore']);
    expect(before.getBeanNames()).toEqual(['fileStore']);
  });
});
