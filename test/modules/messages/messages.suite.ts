import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Component } from 'beanbed';
import { MessageSource, messageSource, type MessageSourceOptions } from 'beanbed/messages';
import { mockBean, withContext } from '#adapter';
import { afterAll, describe, expect, test } from '#runner';
import { failure } from '../../support/kit.js';

const basename = 'fixtures/messages/messages';
const scratch = mkdtempSync(join(tmpdir(), 'beanbed-'));
afterAll(() => rmSync(scratch, { recursive: true }));

function open(options: MessageSourceOptions = {}, properties = {}) {
  const config = [messageSource({ basename, ...options })];
  return withContext({ config, properties, fixtures: { it: MessageSource } }, ({ it }) => it);
}

function folderWith(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(scratch, 'bundles-'));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return join(folder, 'messages');
}

describe('locale fallback', () => {
  test.each(['de_CH', 'de-CH', 'DE-ch', 'de_CH.UTF-8', 'de-CH-1996', new Intl.Locale('de-CH')])(
    '%s goes from the region to the language to the base',
    async (locale) => {
      const messages = await open();
      expect(
        ['greeting', 'street', 'brand'].map((key) => messages.getMessage(key, ['Ann'], locale)),
      ).toEqual(['Grüezi, Ann', 'Straße', 'Beans & Co.']);
    },
  );

  test('tries the default locale before the base, and uses it when none is given', async () => {
    const messages = await open({ defaultLocale: '${language}' }, { language: 'de' });
    expect(messages.getMessage('greeting', ['Ann'], 'fr')).toBe('Bonjour, Ann');
    expect(messages.getMessage('farewell', [], 'fr')).toBe('Tschüss');
    expect(messages.getMessage('farewell')).toBe('Tschüss');
    expect((await open()).getMessage('farewell', [], 'fr')).toBe('Goodbye');
  });

  test.each([
    ['zh-TW', '哈囉，Ann'],
    ['zh-CN', 'Hello, Ann'],
    ['it, fr;q=0.5, de-AT;q=0.8', 'Grüß dich, Ann'],
    ['de;q=0, *;q=0.1', 'Hello, Ann'],
    ['en-US,en;q=0.9,de;q=0.8', 'Hello, Ann'],
  ])('serves the header %s', async (header, text) => {
    expect((await open({ defaultLocale: 'en' })).getMessage('greeting', ['Ann'], header)).toBe(
      text,
    );
  });

  test.each(['/../admin', '..\\admin', 'de\0', '__proto__', '', 'de-'.repeat(9000)])(
    'takes an ill-formed locale as none: %#',
    async (locale) => {
      expect((await open()).getMessage('greeting', [1000], locale)).toBe('Hello, 1,000');
    },
  );

  test('searches all of one basename before the next', async () => {
    const messages = await open({ basename: ['fixtures/messages/admin', basename] });
    expect(messages.getMessage('greeting', ['Ann'], 'de')).toBe('Welcome back, Ann');
    expect(messages.getMessage('street', [], 'de')).toBe('Straße');
  });
});

describe('arguments', () => {
  const fill = async (defaultMessage: string, args: unknown[], locale = 'en') =>
    (await open()).getMessage('absent', args, { defaultMessage, locale });

  test.each([
    ['{1} {0} {1}', 'b a b'],
    ["It''s {0}", "It's a"],
    ["It's {0}", 'Its {0}'],
    ["'{0}' ''{0}'' '{'{1}'}'", "{0} 'a' {b}"],
    ["'it''s {0}' {0}", "it's {0} a"],
    ['{0} } {2}', 'a } {2}'],
  ])('%s gives %s', async (pattern, text) => {
    expect(await fill(pattern, ['a', 'b'])).toBe(text);
  });

  test('are never expanded again', async () => {
    expect(await fill('{0} {1}', ["{1} '' $& ${x}", null])).toBe("{1} '' $& ${x} null");
  });

  test('are formatted for the locale', async () => {
    const pattern = '{0} {1,number,integer} {2, Number, percent} {3,date,long} {4}';
    const args = [1234.5, 2.5, 0.25, new Date(2030, 0, 31), 10n ** 6n];
    expect(await fill(pattern, args)).toBe('1,234.5 2 25% January 31, 2030 1,000,000');
    expect(await fill(pattern, args, 'de')).toBe('1.234,5 2 25\u00a0% 31. Januar 2030 1.000.000');
  });

  test('when there are none, leave the text as it is, unless told otherwise', async () => {
    expect((await open()).getMessage('plain')).toBe("It's {free}");
    expect((await open({ alwaysUseMessageFormat: true })).getMessage('plain')).toBe('Its {free}');
  });

  test.each([
    ['{0', 'never closed'],
    ['{name}', 'number of an argument'],
    ['{0,number,#.##}', 'not supported'],
    ['{0,number}', 'needs a number'],
    ['{0,time}', 'needs a Date'],
  ])('refuse the pattern %s', async (pattern, text) => {
    const { code, message } = await failure(() => fill(pattern, ['a']));
    expect([code, message]).toEqual(['INVALID_OPTION', expect.stringContaining(text)]);
  });

  test("name the file and line of a bundle's bad pattern", async () => {
    const { code, message } = await failure(async () => (await open()).getMessage('items', [1]));
    expect(code).toBe('INVALID_FILE');
    expect(message).toMatch(/"items" of .*messages\.properties:7: .*choice.* is not supported/);
  });

  test("refuse Spring's four-argument call", async () => {
    const messages = await open();
    const call = () => Reflect.apply(messages.getMessage, messages, ['a', [], 'Default', 'de']);
    expect((await failure(call)).message).toContain('{ locale, defaultMessage }');
  });
});

describe('a missing message', () => {
  test('gives the default text, even an empty one', async () => {
    const messages = await open();
    expect(messages.getMessage('toString', [], { defaultMessage: '' })).toBe('');
    expect(messages.getMessage('street', [], { defaultMessage: 'Road' })).toBe('Street');
    expect(['de', 'fr'].map((tag) => messages.hasMessage('only.german', tag))).toEqual([
      true,
      false,
    ]);
  });

  test('is an error with near keys, the files searched, and those that have it', async () => {
    const messages = await open();
    const { code, message } = await failure(() => messages.getMessage('greting', [], 'de_CH'));
    expect(code).toBe('NO_SUCH_MESSAGE');
    expect(message).toContain('"greting" for the locale de-CH. Did you mean "greeting"?');
    expect(message).toMatch(
      /searched .*_de_CH\.properties, .*_de\.properties, .*messages\.properties/,
    );
    const elsewhere = await failure(() => messages.getMessage('only.german'));
    expect(elsewhere.message).toMatch(/only in .*messages_de\.properties/);
  });
});

describe('bundle files', () => {
  test.each([
    ['Latin-1', Buffer.from('street=Straße\r\n', 'latin1')],
    ['UTF-16', Buffer.from('\uFEFFstreet=Straße', 'utf16le')],
    ['UTF-8 with a byte-order mark', '\uFEFFstreet=Straße'],
    ['escapes', 'street : Stra\\u00df\\\n  e'],
  ])('may be in %s', async (_, content) => {
    const messages = await open({ basename: folderWith({ 'messages_de-AT.properties': content }) });
    expect(messages.getMessage('street', [], 'de_AT')).toBe('Straße');
  });

  test('are read at each start, and not after it', async () => {
    const base = folderWith({ 'messages.properties': 'a=1' });
    const options = {
      config: [messageSource({ basename: base })],
      fixtures: { it: MessageSource },
    };
    const readThenEdit = ({ it }: { it: MessageSource }) => {
      writeFileSync(`${base}.properties`, 'a=2');
      return it.getMessage('a');
    };
    expect(await withContext(options, readThenEdit)).toBe('1');
    expect(await withContext(options, readThenEdit)).toBe('2');
  });

  test.each([
    [{ 'mesages.properties': '' }, 'MISSING_FILE', 'Did you mean "mesages.properties"?'],
    [{ 'messages_de.properties': '\na=\\u12' }, 'INVALID_FILE', 'messages_de.properties:2'],
    [
      { 'messages_de_CH.properties': '', 'messages_de-CH.properties': '' },
      'INVALID_FILE',
      'same locale',
    ],
  ])('%j stop the start', async (files, code, text) => {
    const error = await failure(() => open({ basename: folderWith(files) }));
    expect([error.code, error.message]).toEqual([code, expect.stringContaining(text)]);
  });

  test('need a default locale that is one', async () => {
    expect((await failure(() => open({ defaultLocale: 'German' }))).message).toContain(
      'not a locale',
    );
  });
});

describe('messages under withContext', () => {
  @Component({ inject: [MessageSource] })
  class Greeter {
    constructor(private readonly messages: MessageSource) {}

    greet(name: string) {
      return this.messages.getMessage('greeting', [name], 'fr');
    }
  }

  test('the source is injected', async () => {
    const config = [Greeter, messageSource({ basename })];
    const text = await withContext({ config, fixtures: { it: Greeter } }, ({ it }) =>
      it.greet('Ann'),
    );
    expect(text).toBe('Bonjour, Ann');
  });

  test('a mock takes its place', async () => {
    const config = [Greeter, messageSource({ basename })];
    const fixtures = { greeter: Greeter, messages: mockBean(MessageSource) };
    await withContext({ config, fixtures }, ({ greeter, messages }) => {
      messages.getMessage.mockReturnValue('mocked');
      expect(greeter.greet('Ann')).toBe('mocked');
      expect(messages.getMessage).toHaveBeenCalledWith('greeting', ['Ann'], 'fr');
    });
  });
});
