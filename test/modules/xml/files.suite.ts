import { writeFileSync } from 'node:fs';
import { createContext } from 'beanbed';
import { xmlConfig } from 'beanbed/xml';
import { describe, expect, test } from '#runner';
import { Box, Clock, Pool } from './fixtures/xml/classes.js';
import { failure } from '../../support/kit.js';
import { beans, start, write } from './support.js';

const box = (value: string) => `<bean id="box" class="Box" p:value="${value}"/>`;
const declared = (encoding: string, value: string) =>
  `<?xml version="1.0" encoding="${encoding}"?>\n${beans(box(value))}`;
const valueIn = async (...args: Parameters<typeof start>) =>
  (await start(...args)).getBean(Box).value;
const messageOf = async (...args: Parameters<typeof start>) =>
  (await failure(() => start(...args))).message;

describe('XML files', () => {
  test('imports are relative, may be patterns, and are read once', async () => {
    const context = await start(
      {
        'main.xml': beans('<import resource="${folder}/*.xml"/><import resource="/common.xml"/>'),
        'parts/a.xml': beans(`<import resource="../common.xml"/>${box('a')}`),
        'parts/b.xml': beans(`<import resource="classpath:common.xml"/>${box('b')}`),
        'common.xml': beans('<bean class="Clock"/>'),
      },
      { properties: { folder: 'parts' } },
    );
    expect([context.getBean(Box).value, context.getBeansOfType(Clock).size]).toEqual(['b', 1]);
  });

  test('an import cycle is named', async () => {
    const files = {
      'a.xml': beans('<import resource="b.xml"/>'),
      'b.xml': beans('<import resource="a.xml"/>'),
    };
    expect(await messageOf(files)).toMatch(
      /b\.xml:2: the imports form a cycle: .*a\.xml → .*b\.xml → .*a\.xml/,
    );
  });

  test('a missing file says who names it', async () => {
    const { code, message } = await failure(() => start('<import resource="gone.xml"/>'));
    expect(code).toBe('MISSING_FILE');
    expect(message).toMatch(/gone\.xml, which the <import> at .*beans\.xml:2/);
  });

  test('property files fill in values and class names, and the later one wins', async () => {
    const body =
      '<context:property-placeholder location="a.properties, b.properties"/><bean class="${kind}" p:value="${text}"/>';
    const files = {
      'a.xml': beans(body),
      'a.properties': 'kind=Box\ntext=a',
      'b.properties': 'text=b',
    };
    expect(await valueIn(files)).toBe('b');
  });

  test('one config follows changes of the file, the placeholders and the profiles', async () => {
    const path = write({
      'a.xml': beans(`<bean id="box" class="\${kind:Box}"/><beans profile="x">${box('x')}</beans>`),
    });
    const config = [xmlConfig(path, { classes: [Box, Clock] })];
    const get = async (options = {}) =>
      (await createContext({ config, ...options })).getBean<Box>('box');
    expect(await get()).toBeInstanceOf(Box);
    expect(await get({ properties: { kind: 'Clock' } })).toBeInstanceOf(Clock);
    expect((await get({ profiles: ['x'] })).value).toBe('x');
    writeFileSync(path, beans(box('new')));
    expect((await get()).value).toBe('new');
  });

  test.each([
    ['ISO-8859-1', Buffer.from(declared('ISO-8859-1', 'für'), 'latin1'), 'für'],
    ['windows-1252', Buffer.from(declared('windows-1252', '5 \x80'), 'latin1'), '5 €'],
    ['Shift_JIS', Buffer.from(declared('Shift_JIS', '\x93\xfa'), 'latin1'), '日'],
    ['UTF-16', Buffer.from(`\uFEFF${declared('UTF-16', 'für')}`, 'utf16le'), 'für'],
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${declared('UTF-8', 'für')}`), 'für'],
  ])('%s is read', async (_, bytes, value) => {
    expect(await valueIn({ 'a.xml': bytes })).toBe(value);
  });

  test.each([
    [Buffer.from(declared('UTF-8', 'für'), 'latin1'), 'a.xml:3: it is not valid UTF-8'],
    [declared('ISO-8859-1', 'für'), 'a.xml:3: it declares ISO-8859-1, but'],
    [declared('klingon', 'a'), 'a.xml:1: the encoding "klingon" is not known'],
    [
      `<!DOCTYPE beans [\n<!ENTITY x SYSTEM "other.txt">]>${beans(box('a'))}`,
      'a.xml:1: its DOCTYPE declares entities',
    ],
    ['', 'a.xml:1: it is not well-formed'],
    ['<project/>', 'its root is <project>'],
  ])('a bad file is refused (%#)', async (content, message) => {
    expect(await messageOf({ 'a.xml': content })).toContain(message);
  });

  test('the DTD that a file names is not loaded', async () => {
    const text =
      '<!DOCTYPE beans SYSTEM "a.dtd"><beans><bean class="Box"><property name="value" value="&x;"/></bean></beans>';
    expect(await valueIn({ 'a.xml': text.replace('&x;', 'plain') })).toBe('plain');
    expect(await messageOf({ 'a.xml': text, 'a.dtd': '<!ENTITY x "loaded">' })).toContain(
      'undefined entity',
    );
  });

  test('size and nesting have limits', async () => {
    expect(await messageOf(' '.repeat(2 ** 20))).toContain('larger than 1 MiB');
    expect(await messageOf('<beans>'.repeat(64) + '</beans>'.repeat(64))).toContain(
      'nest more than 64',
    );
    const holding = (parent: string) =>
      `<property name="value"><list><bean parent="${parent}"/><bean parent="${parent}"/></list></property>`;
    expect(await messageOf(`<bean id="a" class="Box">${holding('a')}</bean>`)).toContain(
      'inner beans nest more than 64',
    );
    const doubling = Array.from(
      { length: 30 },
      (_, n) => `<bean id="b${n}" class="Box">${holding(`b${n + 1}`)}</bean>`,
    );
    expect(await messageOf(`${doubling.join('')}<bean id="b30" class="Box"/>`)).toContain(
      'more than 10000 beans',
    );
  });
});

describe('XML class names', () => {
  test('a map gives full names, and a short one must be unambiguous', async () => {
    const classes = new Map<string, unknown>([
      ['a.Thing', Box],
      ['b.Thing', Clock],
      ['c.Only', Pool],
    ]);
    const context = await start('<bean class="b.Thing"/><bean class="Only" c:url="x"/>', {
      classes,
    });
    expect([Box, Clock, Pool].map((type) => context.containsBean(type))).toEqual([
      false,
      true,
      true,
    ]);
    expect(await messageOf('<bean class="Thing"/>', { classes })).toContain('fits several classes');
    expect(await messageOf('<bean class="d.Only"/>', { classes })).toContain('is not known');
  });

  test('bad options are refused', async () => {
    expect(() => xmlConfig('a.xml', { classes: [undefined as never] })).toThrow(
      'classes[0] of xmlConfig() must be a class',
    );
    expect(() => xmlConfig('')).toThrow('The path of xmlConfig()');
    expect(await messageOf(box('a'), { types: { bux: Box } })).toContain('Did you mean "box"?');
  });
});

describe('XML faults have a file and line', () => {
  const inBox = (content: string) => `<bean class="Box">${content}</bean>`;

  test.each([
    ['<bean\nclass="Boks"/>', 'the class "Boks" is not known'],
    ['<bean class="Function"/>', 'the class "Function" is not known'],
    ['<bean class="constructor"/>', 'the class "constructor" is not known'],
    ['<bean class="a.Box"/><bean class="b.Box"/>', 'both fit the class Box'],
    ['<bean class="${kind}"/>', 'No property "kind"'],
    ['<bean/>', 'needs "class"'],
    ['<been/>', 'Did you mean "bean"?'],
    ['<beans profile="off"><aop:config/></beans>', '<aop:config> is not supported'],
    ['<x:bean xmlns:x="urn:other"/>', '<{urn:other}bean> is not supported'],
    ['<bean class="Box" lazy="true"/>', 'the attribute "lazy" is not supported'],
    ['<bean class="Box" primary="yes"/>', 'Use true, false'],
    ['<alias name="a"/>', 'needs the attribute "alias"'],
    ['<alias name="a" alias="b"/><alias name="b" alias="a"/>', 'leads in a circle'],
    ['<alias name="gone" alias="b"/>', 'there is no such bean'],
    ['<bean id="a" class="Box"/><bean name="a" class="Box"/>', '"a" is already used'],
    ['<bean id="a" parent="a"/>', 'its own ancestor'],
    ['<bean parent="gone"/>', 'no parent "gone"'],
    ['<bean id="a" abstract="true"/><bean class="Box" p:value-ref="a"/>', '"a" is abstract'],
    ['<bean class="Box" p:value-ref="gone"/>', 'No bean named "gone"'],
    ['<bean class="Box" p:valeu="1"/>', 'Did you mean "value"?'],
    ['<bean class="Box" p:next="1"/>', 'Box has no property "next"'],
    ['<bean class="Box" p:limit="many"/>', 'is not a number'],
    ['<bean class="Box" autowire="byType"/>', 'finds nothing to set'],
    ['<bean class="Pool" c:ulr="x"/>', 'Did you mean "url"?'],
    ['<bean class="Pool" c:size="2"/>', 'gets nothing for argument 0 (url)'],
    ['<bean class="Pool" c:url="x" c:_0="y"/>', 'is given twice'],
    ['<bean class="Clock" c:_0="x"/>', 'has no argument 0'],
    ['<bean class="Pool" factory-method="constructor"/>', 'belongs to JavaScript itself'],
    ['<bean class="Pool" factory-method="call"/>', 'has no static method "call"'],
    ['<bean class="Box" init-method="constructor"/>', 'belongs to JavaScript itself'],
    ['<import resource="jar:lib.jar!/a.xml"/>', 'only local files are read'],
    ['<context:component-scan base-package="com.gone"/>', 'com/gone to scan'],
    [inBox('<property name="__proto__" value="x"/>'), 'belongs to JavaScript itself'],
    [inBox('<lookup-method name="toString" bean="x"/>'), 'belongs to JavaScript itself'],
    [inBox('<property name="value.a" value="x"/>'), 'Paths such as a.b'],
    [inBox('<property name="value" value="x" ref="y"/>'), 'exactly one of'],
    [inBox('<property name="value">x</property>'), 'Put it in <value>'],
    [inBox('<property name="value"><idref bean="gone"/></property>'), 'there is no such bean'],
    [
      inBox('<property name="value"><value type="long">9007199254740993</value></property>'),
      'not a whole number',
    ],
    ['<bean class="Box"></been>', 'not well-formed'],
  ])('%s', async (body, cause) => {
    const message = await messageOf(body);
    expect(message).toContain(cause);
    expect(message).toContain('beans.xml:2');
  });
});
