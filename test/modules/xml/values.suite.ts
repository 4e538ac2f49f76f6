import { EventEmitter } from 'node:events';
import { resolve } from 'node:path';
import { allOf, bean } from 'beanbed';
import { describe, expect, test } from '#runner';
import { Box, Clock, Orders, Pool } from './fixtures/xml/classes.js';
import { failure } from '../../support/kit.js';
import { beans, start } from './support.js';

const messageOf = async (...args: Parameters<typeof start>) =>
  (await failure(() => start(...args))).message;

describe('the defaults of an XML file', () => {
  const child = '<bean id="child" parent="base"/>';
  const base = (more = '') => `<bean id="base" abstract="true" class="Pool" c:url="x" ${more}/>`;
  const OPEN = 'default-init-method="open"';

  test.each([
    ['beat the parent', beans(base('init-method="close"') + child, OPEN), ['open']],
    ['pass to a child elsewhere', beans(`<beans ${OPEN}>${base()}</beans>${child}`), ['open']],
    [
      'end at an empty one',
      beans(`${base()}<beans default-init-method="">${child}</beans>`, OPEN),
      [],
    ],
  ])('callbacks %s', async (_, text, log) => {
    expect((await start({ 'a.xml': text })).getBean(Pool).log).toEqual(log);
  });

  test('an empty candidate pattern admits only the beans that opt in', async () => {
    const inner = '<bean id="a" class="Clock"/><bean class="Clock" autowire-candidate="true"/>';
    const body = `<beans default-autowire-candidates="">${inner}</beans>`;
    const context = await start(
      { 'a.xml': beans(body, 'default-autowire-candidates="*"') },
      { config: [bean('all', { inject: [allOf(Clock)], factory: (all) => all.length })] },
    );
    expect(context.getBean('all')).toBe(1);
  });
});

describe('XML collections', () => {
  class Post {
    tags = new Set<unknown>();
    items: unknown[] = [];
    words: string[] = [];

    constructor(readonly topics = new Set<string>()) {}

    setWords(text: string) {
      this.words = text.split(' ');
    }
  }
  const classes = [Post, Clock];

  test('a value takes the kind of collection that its place starts out as', async () => {
    const context = await start(
      `<util:list id="list"><value>a</value><value>a</value></util:list><bean id="clock" class="Clock"/>
      <bean id="a" class="Post" c:_="news" p:tags="x" p:items-ref="clock" p:words="a b"/>
      <bean id="b" class="Post" p:tags-ref="list"><property name="items"><set><value>s</value></set></property></bean>`,
      { classes },
    );
    expect({ ...context.getBean<Post>('a') }).toEqual({
      topics: new Set(['news']),
      tags: new Set(['x']),
      items: [context.getBean(Clock)],
      words: ['a', 'b'],
    });
    expect(context.getBean('b')).toMatchObject({ tags: new Set(['a']), items: ['s'] });
  });

  test.each([
    '<util:list id="all"><ref bean="box"/></util:list>',
    '<util:set id="all"><ref bean="box"/></util:set>',
    '<util:map id="all"><entry key="k" value-ref="box"/></util:map>',
  ])('%s and its item hold each other, in either order', async (all) => {
    const box = '<bean id="box" class="Box" p:value-ref="all"/>';
    for (const body of [all + box, box + all]) {
      const context = await start(body);
      const collection = context.getBean<Set<unknown>>('all');
      expect(context.getBean(Box).value).toBe(collection);
      expect([...collection.values()]).toEqual([context.getBean(Box)]);
      expect('addAll' in collection).toBe(false);
    }
  });

  test('a collection that is not filled yet is not copied', async () => {
    const body =
      '<util:list id="all"><ref bean="post"/></util:list><bean id="post" class="Post" p:tags-ref="all"/>';
    expect(await messageOf(body, { classes })).toContain('Declare it as <util:set>');
  });
});

describe('XML classes and arguments', () => {
  test('c:_-ref is an argument with no name', async () => {
    const context = await start(
      '<bean id="p" class="Pool" c:_="db"/><bean class="Orders" c:_-ref="p"/>',
    );
    expect(context.getBean(Orders).where()).toBe('db');
  });

  test.each([Object, Date, Map, Array, Error, EventEmitter])(
    'a built-in class needs no arguments (%#)',
    async (type) => {
      const context = await start('<bean id="it" class="It"/>', { classes: { It: type } });
      expect(context.getBean<object>('it').constructor).toBe(type);
    },
  );

  test.each([
    ['java.lang.Object', '', {}],
    ['java.lang.String', '<value>text</value>', 'text'],
    ['java.lang.Integer', '<value>7</value>', 7],
    ['java.lang.Boolean', '<value>false</value>', false],
    ['java.util.ArrayList', '<list><value>a</value></list>', ['a']],
    ['java.util.ArrayList', '<value>16</value>', []],
    ['java.util.HashSet', '<list><value>a</value></list>', new Set(['a'])],
    ['java.util.HashMap', '<props><prop key="a">b</prop></props>', new Map([['a', 'b']])],
  ])('%s of %s is a plain value', async (name, value, expected) => {
    const argument = value && `<constructor-arg>${value}</constructor-arg>`;
    const context = await start(`<bean id="it" class="${name}">${argument}</bean>`);
    expect(context.getBean('it')).toEqual(expected);
  });

  test('name-generator names what a scan finds', async () => {
    class Loud {
      generateBeanName(found: { class: { name: string } }) {
        return found.class.name.toUpperCase();
      }
    }
    const namesBy = async (generator: string) => {
      const folder = resolve('test/modules/xml/fixtures/xml/shop');
      const body = `<context:component-scan base-package="${folder}" name-generator="${generator}"/>`;
      return (await start(body, { classes: [Loud, Clock] })).getBeanNames().join();
    };
    expect(await namesBy('Loud')).toBe('INVOICES,LEDGER');
    expect(await namesBy('FullyQualifiedAnnotationBeanNameGenerator')).toMatch(
      /billing\.Invoices,/,
    );
    await expect(namesBy('Clock')).rejects.toThrow('Clock is no name generator');
  });
});

describe('a slip in an XML value has its own line', () => {
  test.each([
    ['<value>a?b=1&c=2</value>', '&amp;'],
    ['<value>you & me;</value>', '&amp;'],
    ['<value>#{60 * 1000}</value>', 'is not a path'],
    ['<props><prop key="a">#{a.b()}</prop></props>', 'is not a path'],
  ])('%s', async (value, cause) => {
    const message = await messageOf(
      `<bean class="Box"><!-- a & b --><description><![CDATA[&]]></description>\n<property name="value">${value}</property>\n</bean>`,
    );
    expect(message).toContain(cause);
    expect(message).toContain('beans.xml:3');
  });
});
