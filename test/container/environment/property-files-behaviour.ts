import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { afterAll, describe, expect, test } from '#runner';
import { bean, createContext, property, PropertySource, type ContextOptions } from 'beanbed';
import { failure } from '../../support/kit.js';

const root = mkdtempSync(join(tmpdir(), 'beanbed properties '));
const FIXTURES = 'test/container/environment/fixtures/properties';

function write(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(root, 'case'));
  return Object.entries(files).map(([name, content]) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  });
}

async function values(options: ContextOptions, ...keys: string[]) {
  const { environment } = await createContext({ env: {}, ...options });
  return keys.map((key) => environment.getProperty(key));
}

const read = (name: string, content: string | Buffer, ...keys: string[]) =>
  values({ propertyFiles: write({ [name]: content }) }, ...keys);

const SAMPLES = {
  'app.properties': '# Shop\nshop.name = Café €\nshop.port: 80\n',
  'app.yaml': '# Shop\nshop:\n  name: Café €\n  port: 80\n',
  'app.json': '// Shop\n{"shop": {\n"name": "Café €",\n"port": 80,\n}}\n',
  '.env': '# Shop\nSHOP_NAME="Café €"\nexport SHOP_PORT = 80 # http\n',
};
const SAVED: Record<string, (text: string) => string | Buffer> = {
  'UTF-8': (text) => text,
  'a byte-order mark': (text) => `\uFEFF${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  CR: (text) => text.replaceAll('\n', '\r'),
  'UTF-16LE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16(),
  'unmarked UTF-16': (text) => Buffer.from(text, 'utf16le'),
};
const BOMB = Array.from(
  { length: 12 },
  (_, n) => `a${n}: &a${n} [${Array(9).fill(n ? `*a${n - 1}` : 'x')}]`,
).join('\n');
const REFUSED: [string, string | Buffer, string][] = [
  ['a.yaml', 'a: 1\nb: hunter2: x\n', ':2: it is not valid YAML'],
  ['a.yaml', 'a: 1\nb: *hunter2\n', ':2: an alias names no finished anchor'],
  ['a.yaml', 'a: 1\nb: !hunter2\n', ':2: it has an unknown tag'],
  ['a.yaml', 'a: 1\nb: !hunter2!x y\n', ':2: it has a bad tag'],
  ['a.yaml', 'a: &a\n  b: *a\n', ':2: an alias names no finished anchor'],
  ['a.yaml', 'a: 1\na: hunter2\n', ':2: it repeats the key of line 1'],
  ['a.yaml', 'password=hunter2\n', ':1: its top level has no keys'],
  ['a.yaml', `a: ${'['.repeat(9999)}`, ':1: it nests deeper than 64'],
  ['a.yaml', BOMB, 'it expands past 100000 values'],
  ['a.yaml', Buffer.from('a: 1\nb: hunter2é', 'latin1'), ':2: it is not valid UTF-8'],
  ['a.json', '{\n"a": hunter2}', ':2: it is not valid JSON'],
  ['a.json', '{\n"a": "hunter2"', ':2: it is not valid JSON: it ends early'],
  ['a.json', '{"a": 1,\n"a": 2}', ':2: it repeats the key of line 1'],
  ['a.json', '['.repeat(9999), ':1: it nests deeper than 64'],
  ['a.properties', 'a=1\nb=\\uhunter2', ':2: \\u is not followed by four hex digits'],
  ['a.properties', 'a=1\n\0\0', ':2: it has zero bytes'],
  ['a.properties', 'a'.repeat(2 ** 20 + 1), ': it is larger than 1 MiB'],
  ['.env', 'A=1\nhunter2\n', ':2: the line is not NAME=value'],
  ['.env', 'A=1\nB="hunter2\n', ':2: a quote is not closed'],
  ['.env', 'A="1\n2"\nB="a"hunter2\n', ':3: text follows the closing quote'],
  [
    'a.properties',
    Buffer.from('a=1\nb=\xcf\xf0\xe8\xe2\xe5\xf2', 'latin1'),
    ':2: it mixes encodings, or is neither',
  ],
  ['a.properties', Buffer.from('a=\xe9\nb=\xc3\xa9', 'latin1'), ':2: it mixes encodings'],
  ['a.toml', '', ': its format is unknown'],
];

/** What property files do in every test environment. */
export function describePropertyFiles() {
  afterAll(() => rmSync(root, { recursive: true }));

  describe('formats', () => {
    for (const [name, text] of Object.entries(SAMPLES)) {
      for (const [way, save] of Object.entries(SAVED)) {
        test(`${name} saved with ${way} gives its values`, async () => {
          expect(await read(name, save(text), 'shop.name', 'shop.port')).toEqual(['Café €', '80']);
        });
      }
      test(`${name} may be empty, or comments alone`, async () => {
        expect(await read(name, '', 'a')).toEqual([undefined]);
        expect(await read(name, text.split('\n')[0]!, 'a')).toEqual([undefined]);
      });
    }

    test('.properties may be Latin-1, with escapes and continued lines', async () => {
      const bytes = Buffer.from('a=Café \x80\nb=\\u00e9\\\n  x\nc=1\nc=2', 'latin1');
      expect(await read('a.properties', bytes, 'a', 'b', 'c')).toEqual(['Café €', 'éx', '2']);
    });

    test('scalars stay as they are written', async () => {
      const yaml = 'a: [1.10, NO, 2030-01-31, 010, "null"]\nb:\nc: ~';
      expect(await read('a.yml', yaml, 'a', 'b', 'c')).toEqual([
        '1.10,NO,2030-01-31,010,null',
        '',
        undefined,
      ]);
      expect(await read('a.json', '{"a": [1.10, 12345678901234567890]}', 'a')).toEqual([
        '1.10,12345678901234567890',
      ]);
    });

    test('YAML has anchors, merges and documents for profiles', async () => {
      const yaml =
        'x: &x {a: 1, b: 1}\ny:\n  b: 2\n  <<: *x\n---\nx.a: 3\n---\nbeanbed.on-profile: eu\ny.a: 4\n---\n';
      const propertyFiles = write({ 'a.yaml': yaml });
      expect(await values({ propertyFiles }, 'y.a', 'y.b', 'x.a')).toEqual(['1', '2', '3']);
      expect(await values({ propertyFiles, profiles: ['eu'] }, 'y.a')).toEqual(['4']);
    });

    test('.env keeps a # inside a word, and placeholders in single quotes', async () => {
      const text = 'A=p#ss\nB=\'${a}\'\nC="${a}\\n2"\nD=\nE=""\nMAX_SIZE=1';
      expect(await read('.env', text, 'a', 'b', 'c', 'd', 'e', 'maxSize')).toEqual([
        'p#ss',
        '${a}',
        'p#ss\n2',
        '',
        '',
        '1',
      ]);
    });

    test('@Value takes a YAML list whose items hold commas', async () => {
      const context = await createContext({
        config: [bean('tags', { factory: (tags) => tags, inject: [property('${tags}', Array)] })],
        propertyFiles: write({ 'a.yaml': 'tags:\n  - a, b\n  - c' }),
      });
      expect(context.getBean('tags')).toEqual(['a, b', 'c']);
    });

    REFUSED.forEach(([name, content, cause], index) => {
      test(`bad file ${index} is refused with "${cause}", and is not quoted`, async () => {
        const error = await failure(() => read(name, content));
        expect(error.code).toBe('INVALID_FILE');
        expect(error.message).toContain(name);
        expect(error.message).toContain(cause);
        expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
      });
    });

    test('a file that changes is read again', async () => {
      const propertyFiles = write({ 'a.yaml': 'a: 1' });
      expect(await values({ propertyFiles }, 'a')).toEqual(['1']);
      writeFileSync(propertyFiles[0]!, 'a: 2');
      expect(await values({ propertyFiles }, 'a')).toEqual(['2']);
    });
  });

  describe('paths and precedence', () => {
    @PropertySource('fixtures/properties/app.yaml')
    @PropertySource(['fixtures/properties/${shop.stage}.properties', 'optional:none.yaml'])
    @PropertySource(['none.json', '${unset}.json'], { optional: true })
    class Config {}

    test('@PropertySource is relative to its file, and later files win', async () => {
      expect(await values({ config: [Config] }, 'shop.name', 'shop.currency')).toEqual([
        'extra',
        'USD',
      ]);
    });

    test('propertyFiles takes relative paths and URLs, and beats @PropertySource', async () => {
      const path = `${FIXTURES}/app.yaml`;
      for (const file of [path, pathToFileURL(path)])
        expect(await values({ config: [Config], propertyFiles: [file] }, 'shop.name')).toEqual([
          'base',
        ]);
    });

    test('properties beat variables, profile files and files, in that order', async () => {
      const [app, , , late] = write({
        'app.yaml': '{a: app, b: app, c: app, d: app, e: app}',
        'app-eu.yaml': '{a: eu, b: eu, c: eu}',
        'app-uk.yaml': '{a: uk, b: uk, c: uk, d: uk}',
        'late.env': 'C=late\nD=late\nE=late',
      });
      const options = {
        propertyFiles: [app!, late!],
        profiles: ['uk', 'eu'],
        properties: { a: 'given' },
        env: { A: 'env', B: 'env' },
      };
      expect(await values(options, ...'abcde')).toEqual(['given', 'env', 'eu', 'uk', 'late']);
    });

    test('.env has companions, and so has the default profile', async () => {
      const propertyFiles = write({ '.env': 'A=1', '.env.default': 'A=2', '.env.eu': 'A=3' }).slice(
        0,
        1,
      );
      expect(await values({ propertyFiles }, 'a')).toEqual(['2']);
      expect(await values({ propertyFiles, profiles: ['eu'] }, 'a')).toEqual(['3']);
    });

    test('a profile name cannot steer the path', async () => {
      const [app] = write({ 'app.yaml': 'a: 1', 'app-x/keep': '', 'other.yaml': 'a: 2' });
      expect(await values({ propertyFiles: [app!], profiles: ['x/../other'] }, 'a')).toEqual(['1']);
    });

    test('a list is replaced whole', async () => {
      const propertyFiles = write({ 'a.yaml': 'a: [1, 2]', 'b.yaml': 'a: [3]' });
      expect(await values({ propertyFiles }, 'a[0]', 'a[1]')).toEqual(['3', undefined]);
    });

    test("a child's files beat its parent's, but not the parent's variables", async () => {
      const [outer, inner] = write({ 'a.yaml': '{a: 1, b: 1, c: 1}', 'b.yaml': '{a: 2, b: 2}' });
      const parent = await createContext({ propertyFiles: [outer!], env: { A: 'env' } });
      expect(await values({ parent, propertyFiles: [inner!] }, ...'abc')).toEqual([
        'env',
        '2',
        '1',
      ]);
    });

    test('a missing file is named, with a near name', async () => {
      const error = await failure(() => values({ propertyFiles: [`${FIXTURES}/app.yml`] }));
      expect(error.code).toBe('MISSING_FILE');
      expect(error.message).toContain(`${FIXTURES}/app.yml. Did you mean "app.yaml"?`);
    });

    test('only files are read', async () => {
      const error = await failure(() => values({ propertyFiles: ['classpath:app.yaml'] }));
      expect(error.message).toContain('starts with "classpath:"');
    });

    test('a value that does not convert is named with its file and line', async () => {
      const config = [
        bean('port', { factory: (port) => port, inject: [property('${port}', Number)] }),
      ];
      const propertyFiles = write({ 'a.yaml': '\nport: hunter2' });
      const { message } = await failure(() => values({ config, propertyFiles }));
      expect(message).toMatch(/"port" \(.*a\.yaml:2\) is not a number/);
      expect(message).not.toContain('hunter2');
    });

    test('no key pollutes a prototype', async () => {
      class Shop {
        extra = {};
      }
      const evil =
        '"__proto__": {"bad": 1}, "constructor": {"prototype": {"bad": 1}}, "toString": "x"';
      const context = await createContext({
        config: [bean(Shop, { configurationProperties: 'shop' })],
        propertyFiles: write({
          'a.json': `{${evil}, "shop": {${evil}, "[__proto__]": {"bad": 1}, "extra": {${evil}}}}`,
        }),
        env: { SHOP_CONSTRUCTOR: 'x', SHOP___PROTO___BAD: '1' },
      });
      const shop = context.getBean(Shop);
      expect(['bad' in {}, 'bad' in shop, shop.constructor, String(shop)]).toEqual([
        false,
        false,
        Shop,
        '[object Object]',
      ]);
      expect(Object.entries(shop.extra)).toEqual([['toString', 'x']]);
      expect(context.environment.getProperty('toString')).toBe('x');
    });
  });
}
