// The lines of docs/upgrading.md that no other suite tries.
import {
  Autowired,
  bean,
  Component,
  computed,
  Import,
  Configuration,
  lazy,
  property,
  token,
} from 'beanbed';
import { mockBean, withContext } from '#adapter';
import { expect, test } from '#runner';

let made = 0;
class Draft {
  readonly id = ++made;
}

test('lazy() keeps one instance of a prototype', () => {
  @Component()
  class Editor {
    @Autowired(lazy(Draft)) draft!: Draft;
  }
  const config = [Editor, bean(Draft, { scope: 'prototype' })];
  return withContext({ config, fixtures: { editor: Editor } }, ({ editor }) =>
    expect(editor.draft.id).toBe(editor.draft.id),
  );
});

test('a shared class that is listed in config is built anew, though it is imported too', () => {
  @Configuration()
  @Import(Draft)
  class App {}
  const shared = { config: [Draft], fixtures: { old: Draft } };
  return withContext({ shared, config: [App, Draft], fixtures: { own: Draft } }, ({ old, own }) =>
    expect(own).not.toBe(old),
  );
});

test('callable: false makes the automatic mock of a token an object', () => {
  const Api = token('Api');
  const config = [bean('kind', { inject: [Api], factory: (api) => typeof api })];
  const autoMock = (key) => mockBean(key, { callable: false });
  return withContext({ config, autoMock, fixtures: { kind: 'kind' } }, ({ kind }) =>
    expect(kind).toBe('object'),
  );
});

test('computed() rounds a number that is too big', () => {
  const config = [
    bean('id', { inject: [computed([property('${id}')], Number)], factory: (id) => id }),
  ];
  const properties = { id: '9007199254740993' };
  return withContext({ config, properties, fixtures: { id: 'id' } }, ({ id }) =>
    expect(id).toBe(2 ** 53),
  );
});
