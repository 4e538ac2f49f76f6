import { writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { createContext, Environment } from 'beanbed';
import { xmlConfig } from 'beanbed/xml';
import { describe, expect, test } from '#runner';
import { Box, Clock } from './fixtures/xml/classes.js';
import { failure } from '../../support/kit.js';
import { beans, start, write } from './support.js';

const SOURCES = 'org.springframework.context.support.PropertySourcesPlaceholderConfigurer';
const LEGACY = 'org.springframework.beans.factory.config.PropertyPlaceholderConfigurer';
const BOX = '<bean class="Box" p:value="${a} ${b}"/>';
const INLINE =
  '<property name="properties"><props><prop key="a">xml</prop><prop key="b">xml</prop></props></property>';
const files = (body: string) => ({
  'beans.xml': beans(body),
  'one.properties': 'a=one',
  'two.properties': 'a=two\nb=two',
});
const configurer = (attributes: string, content = '', type = SOURCES) =>
  `<bean class="${type}" ${attributes}>${content}</bean>`;
const valueIn = async (body: string, options = {}) =>
  (await start(files(body), { env: {}, ...options })).getBean(Box).value;

describe('placeholder configurers', () => {
  const LIST =
    '<property name="locations"><list><value>two.properties</value><value>classpath:one.properties</value></list></property>';
  const [one, two] = ['p:location="one.properties"', 'p:location="two.properties"'];

  test.each([
    ['a later location wins', configurer('', LIST), 'one two'],
    ['a pattern is read in order', configurer('p:locations="*.properties"', '', LEGACY), 'two two'],
    ['files win over inline properties', configurer(one, INLINE), 'one xml'],
    ['localOverride reverses that', configurer(`${one} p:localOverride="true"`, INLINE), 'xml xml'],
    ['properties may be text', configurer('p:properties="a=1&#10;b=${a}"'), '1 1'],
    ['the first configurer wins', configurer(one) + configurer(two), 'one two'],
    ['a lower order wins', configurer(one) + configurer(`${two} p:order="1"`), 'two two'],
    [
      'a file may be absent',
      configurer(
        'p:location="gone/*.properties,no.properties" p:ignoreResourceNotFound="true" p:placeholderPrefix="${"',
        INLINE,
      ),
      'xml xml',
    ],
    [
      'the element takes a reference',
      '<context:property-placeholder properties-ref="p" ignore-unresolvable="true"/><util:properties id="p" location="two.properties"/>',
      'two two',
    ],
  ])('%s', async (_, body, value) => {
    expect(await valueIn(body + BOX)).toBe(value);
  });

  test('every start has the inline properties, below those of the test', async () => {
    const body = configurer('id="c"', INLINE) + BOX.replace('/>', ' depends-on="c"/>');
    const config = [xmlConfig(write(files(body)), { classes: [Box] })];
    for (const a of ['first', 'second']) {
      const context = await createContext({ config, env: {}, properties: { a } });
      expect(context.getBean(Box).value).toBe(`${a} xml`);
      expect(context.getBean(Environment).getProperty('b')).toBe('xml');
    }
  });

  test.each([
    [configurer('p:placeholderPrefix="%{"'), '"placeholderPrefix" cannot be honoured'],
    [
      configurer('p:systemPropertiesModeName="SYSTEM_PROPERTIES_MODE_NEVER"', '', LEGACY),
      'always read',
    ],
    [configurer('p:locaton="a"'), 'Did you mean "location"'],
    [configurer('p:location-ref="a"'), 'Give it as plain text'],
    [configurer('p:properties-ref="gone"'), 'Give <props>'],
    [configurer('parent="base"'), '"parent" is not supported'],
    [configurer('p:location="gone.properties"'), 'gone.properties'],
    [configurer('p:localOverride="true"', INLINE), 'localOverride cannot be honoured for "a"'],
    ['<context:property-placeholder null-value="none"/>', '"nullValue" cannot be honoured'],
    ['<util:properties id="p" location="gone.properties"/>', 'gone.properties'],
  ])('%s is refused', async (body, cause) => {
    const { message } = await failure(() => start(files(body), { env: { A: 'variable' } }));
    expect(message).toContain(cause);
    expect(message).toContain('beans.xml:2');
  });
});

describe('util:properties with a location', () => {
  test.each([
    ['', { a: 'one', b: 'xml' }],
    ['local-override="true"', { a: 'xml', b: 'xml' }],
  ])('merges its files and its own properties (%s)', async (attributes, expected) => {
    const value = `<util:properties location="\${name}.properties" ${attributes}><prop key="a">xml</prop><prop key="b">xml</prop></util:properties>`;
    const body = `<bean class="Box"><property name="value">${value}</property></bean>`;
    expect(await valueIn(body, { properties: { name: 'one' } })).toEqual(expected);
  });

  test('follows its file, and adds nothing to the environment', async () => {
    const path = write(files('<util:properties id="p" location="one.properties"/>'));
    const config = [xmlConfig(path)];
    expect((await createContext({ config })).getBean('p')).toEqual({ a: 'one' });
    writeFileSync(`${dirname(path)}/one.properties`, 'a=#{text}');
    const context = await createContext({ config, env: {} });
    expect(context.getBean('p')).toEqual({ a: '#{text}' });
    expect(context.getBean(Environment).containsProperty('a')).toBe(false);
  });
});

describe('XML on the class path', () => {
  test('classpath: and patterns are found in the root folders', async () => {
    const folder = dirname(
      write({
        'marker.txt': '',
        'main/spring/app.xml': beans(
          `<import resource="classpath*:parts/*.xml"/><context:property-placeholder location="classpath:app.properties"/>${BOX}`,
        ),
        'main/app.properties': 'a=main\nb=main',
        'main/parts/clock.xml': beans('<bean class="Clock"/>'),
        'test/app.properties': 'a=test\nb=test',
        'test/parts/clock.xml': beans('<bean class="Clock"/>'),
      }),
    );
    const resourceRoots = [`${folder}/test`, `${folder}/main`];
    const startAt = (path: string) =>
      createContext({
        config: [xmlConfig(path, { classes: [Box, Clock] })],
        env: {},
        resourceRoots,
      });
    const context = await startAt('classpath:spring/*.xml');
    expect([context.getBean(Box).value, context.getBeansOfType(Clock).size]).toEqual([
      'test test',
      2,
    ]);
    await expect(startAt('classpath:none/*.xml')).rejects.toThrow('No file matches');
  });
});
