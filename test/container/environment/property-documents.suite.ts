import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, describe, expect, test } from '#runner';
import { createContext, Import, PropertySource, stereotype, type ContextOptions } from 'beanbed';
import { failure, warningsOf } from '../../support/kit.js';

const root = mkdtempSync(join(tmpdir(), 'beanbed (documents) '));
afterAll(() => rmSync(root, { recursive: true }));

function write(files: Record<string, string>) {
  const folder = mkdtempSync(join(root, 'case'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name: string) => join(folder, name);
}

/** A context that names the first of the files. */
function start(files: Record<string, string>, options: ContextOptions = {}) {
  const propertyFiles = [write(files)(Object.keys(files)[0]!)];
  return createContext({ env: {}, propertyFiles, ...options });
}

async function values(started: ReturnType<typeof start>, keys = 'a') {
  const { environment } = await started;
  return [...keys].map((key) => environment.getProperty(key, '-')).join(' ');
}

describe('documents', () => {
  for (const [name, text] of [
    ['a.properties', 'a=base\n#---\nspring.config.activate.on-profile=prod\na=live'],
    ['a.properties', '\uFEFFa=base\r\n!--- \r\nspring.config.activate.onProfile=x,prod\r\na=live'],
    ['a.properties', 'a=base\n#---\nspring.profiles[0]=x\nspring.profiles[1]=prod\na=live'],
    ['a.properties', 'a=base\n#---\nspring.profiles=prod\n#---\n# banner\n#---\na=live'],
    ['a.properties', 'a=base\n#---\nspring.config.activate.on-profile[]=x, prod\na=live'],
    ['a.yml', 'a: base\n---\n"spring.profiles[]": x,prod\na: live'],
    ['a.yml', 'a: base\n---\nspring:\n  profiles: prod\na: live'],
    ['a.yml', 'a: base\n---\nspring.config.activate:\n  on_profile: [x, prod]\na: live'],
    ['a.yml', 'a: base\n---\nbeanbed.on-profile: "!x"\nspring.profiles: prod\na: live'],
  ] as const) {
    test(`keep settings to their profile: ${JSON.stringify(text)}`, async () => {
      expect(await values(start({ [name]: text }, { profiles: ['test'] }))).toBe('base');
      expect(await values(start({ [name]: text }, { profiles: ['prod'] }))).toBe('live');
    });
  }

  test('conditions hold in JSON and .env too', async () => {
    expect(await values(start({ '.env': 'SPRING_CONFIG_ACTIVATE_ON_PROFILE=p\nA=1' }))).toBe('-');
    expect(await values(start({ 'a.json': '{"spring": {"profiles": ["p"]}, "a": 1}' }))).toBe('-');
  });

  test('a cloud platform is stated, never detected', async () => {
    const files = {
      'a.yml': 'a: 1\n---\nspring.config.activate.on-cloud-platform: kubernetes\na: 2',
    };
    const env = { KUBERNETES_SERVICE_HOST: 'x', KUBERNETES_SERVICE_PORT: '1' };
    expect(await values(start(files, { env }))).toBe('1');
    const properties = { 'spring.main.cloud-platform': 'KUBERNETES' };
    expect(await values(start(files, { properties }))).toBe('2');
  });

  for (const [name, text, message] of [
    ['a.yml', 'a: 1\nspring.config.activate.on-profiles: hunter2', /a.yml:2: .*unknown condition/],
    ['a.yml', 'spring.profiles: hunter2 &', /malformed[^]*a.yml:1/],
    ['a.properties', 'a=1\n# c\n#---\nspring.profiles=hunter2', /:3: a comment touches/],
    [
      'a.properties',
      'spring.profiles=hunter2\n #---\nspring.profiles=b',
      /:3: .*already, in line 1/,
    ],
    ['a.yml', 'a:\n  b: @hunter2@', /:2: a key or value starts with @/],
    ['a.yml', 'a:\n  - %hunter2', /:2: a key or value starts with @/],
    ['a.yml', 'a: 1\nb: [x, `hunter2`]', /:2: a key or value starts with @/],
    ['a.yml', 'a: hunter2\nspring.config.import: b.yml', /no property file .*b.yml[^]*a.yml:2/],
  ] as const) {
    test(`refuses ${JSON.stringify(text)} without quoting it`, async () => {
      const error = await failure(() => start({ [name]: text }));
      expect(error.message).toMatch(message);
      expect(error.message).not.toContain('hunter2');
    });
  }

  test('key[] in .properties is a list', async () => {
    const { environment } = await start({ 'a.properties': 'a[]=x, y\\,z,w\\\\,v,' });
    const items = [0, 1, 2, 3, 4].map((index) => environment.getProperty(`a[${index}]`));
    expect(items).toEqual(['x', 'y,z', 'w\\', 'v', undefined]);
  });

  test('a key is hidden by another spelling of its words, and by no other key', async () => {
    const files = { 'a.properties': 'k.1-5=1\nre-sign=2\nmax-size=3\nl.1-2[0]=4' };
    const properties = { 'k.15': 'x', resign: 'x', maxSize: 'higher', 'l.12': ['x'], minsize: 5 };
    const { environment } = await start(files, { properties });
    expect(
      environment.resolvePlaceholders('${k.1-5} ${re-sign} ${max-size} ${l.1-2[0]} ${min-size}'),
    ).toBe('1 2 higher 4 5');
  });

  test('describe() lists an import that a variable or a property asks for', async () => {
    const env = { SPRING_CONFIG_IMPORT: 'b.yml' };
    const properties = { 'spring.config.import': ['b.yml'] };
    const context = await start({ 'a.yml': 'a: 1', 'b.yml': 'a: 2' }, { env, properties });
    expect(context.environment.getProperty('a')).toBe('1');
    expect(context.describe().ignored?.map(({ source }) => source)).toEqual([
      'properties',
      'the environment variable SPRING_CONFIG_IMPORT',
    ]);
  });

  test('whole numbers arrive unrounded', async () => {
    const big = '9007199254740993';
    expect(await values(start({ 'a.yml': `a: ${big}` }))).toBe(big);
    expect(await values(start({ 'a.json': `{"a": [${big}]}` }))).toBe(big);
  });

  test('describe() lists what is ignored, without values', async () => {
    const text =
      'spring.profiles.active: [hunter2]\nspring.config.import: optional:vault://hunter2';
    const context = await start({ 'a.yml': text });
    const description = (await createContext({ parent: context })).describe();
    expect(context.environment.activeProfiles).toEqual([]);
    expect(description.ignored?.map(({ key }) => key)).toEqual([
      'spring.profiles.active',
      'spring.config.import',
    ]);
    expect(description.toText()).toMatch(/spring.profiles.active: .*a.yml:1/);
    expect(description.toText()).not.toContain('hunter2');
  });
});

describe('imports', () => {
  test('beat their document, lose to the next, and end a circle', async () => {
    const files = {
      'app.yml':
        'a: app\nb: app\nd: sub\nspring.config.import:\n- ${d}/one.yml\n- optional:no.yml, two[.properties]\n---\nc: app',
      'sub/one.yml': 'a: one\nb: one\nc: one\nspring.config.import: ../app.yml',
      'sub/one-eu.yml': 'e: eu',
      two: 'b=two',
    };
    expect(await values(start(files, { profiles: ['eu'] }), 'abce')).toBe('one two app eu');
  });

  /** Files that each set `a` to their name, and import the files of their entry. */
  const importing = (imports: Record<string, string>) =>
    Object.fromEntries(
      Object.entries(imports).map(([name, list]) => [
        `${name}.properties`,
        `a=${name}\nspring.config.import=${list.replace(/[\w-]+/g, '$&.properties')}`,
      ]),
    );

  test.each([
    [{ app: 'x,y,x', x: '', y: '' }, 'x'],
    [{ app: 'x,y', x: 'z', y: 'z', z: '' }, 'z'],
    [{ app: 'x,y', x: '', y: 'x' }, 'y'],
    [{ app: 'x', x: '', 'app-dev': 'x' }, 'app-dev'],
    [{ app: 'x', x: '', 'x-dev': '', 'app-dev': 'x-dev' }, 'x-dev'],
    [{ app: 'x', x: '', 'x-dev': '', 'app-dev': '' }, 'x-dev'],
  ])('rank as in Spring Boot: %j', async (imports, winner) => {
    expect(await values(start(importing(imports), { profiles: ['dev'] }))).toBe(winner);
  });

  test.each([
    ['optional:local.conf', {}, '1'],
    ['optional:no.yml;none.yml', {}, '1'],
    ['c/', { 'c/other.txt': '' }, '1'],
    ['c/', { 'c/application-dev.yml': 'a: 2' }, '2'],
    ['c/*/', { 'c/x/application.yml': 'a: 2', 'c/y/application-dev.yml': 'a: 3' }, '3'],
    ['resource:b.yml', { 'b.yml': 'a: 2' }, '2'],
    ['b[extension=.yml][encoding=utf-8]', { b: 'a: 2' }, '2'],
  ])('take %s, as Spring Boot does', async (location, others, value) => {
    const files = { 'a.properties': `a=1\nspring.config.import=${location}`, ...others };
    const warnings = await warningsOf(async () =>
      expect(await values(start(files, { profiles: ['dev'] }))).toBe(value),
    );
    expect(warnings).toEqual([]);
  });

  test.each([
    'configserver:http://u:hunter2@x',
    'configtree:hunter2/',
    'classpath:hunter2.yml',
    'file:/no/hunter2.yml',
    '${HUNTER}/hunter2.yml',
    'hunter2.xml',
  ])('that only Spring can read are left out with a warning: %s', async (location) => {
    const warnings = await warningsOf(async () => {
      const context = await start({ 'a.properties': `a=1\nspring.config.import=${location}` });
      expect([context.environment.getProperty('a'), context.describe().ignored?.length]).toEqual([
        '1',
        1,
      ]);
    });
    expect(warnings).toEqual([expect.stringMatching(/a.properties:2 is left out.*"optional:"/)]);
    expect(warnings[0]).not.toContain('hunter2');
  });

  test('of a folder that is not there are refused', async () => {
    expect((await failure(() => start({ 'a.yml': 'spring.config.import: no/' }))).code).toBe(
      'MISSING_FILE',
    );
  });

  test('of another profile are not read', async () => {
    const files = { 'a.yml': 'a: 1\n---\nspring.profiles: prod\nspring.config.import: absent.yml' };
    expect(await values(start(files))).toBe('1');
  });

  test('take a folder, and classpath: beside the first file', async () => {
    const files = {
      'a.yml': 'spring.config.import: conf/',
      'conf/application.properties': 'a=1\nspring.config.import=classpath:/b.yml',
      'b.yml': 'b: 2',
    };
    expect(await values(start(files), 'ab')).toBe('1 2');
  });
});

describe('paths', () => {
  const at = write({
    'main/app.yml': 'a: main\nb: main',
    'main/app-prod.yml': 'a: live',
    'main/db.yml': 'b: db',
    'main/deep/er/x.yml': 'c: deep',
    'test/app-eu.yml': 'a: eu',
    'test/db.yml': 'b: test\nc: test',
  });
  const resourceRoots = [at('test'), at('main')];
  const read = (path: string, ...profiles: string[]) =>
    values(createContext({ env: {}, propertyFiles: [path], resourceRoots, profiles }), 'abc');

  test('classpath: takes the first root, for companions too', async () => {
    expect(await read('classpath:db.yml')).toBe('- test test');
    expect(await read('classpath*:db.yml')).toBe('- db test');
    expect(await read('classpath:/app.yml', 'eu')).toBe('eu main -');
    await expect(read('classpath:no.yml')).rejects.toThrow('"resourceRoots"');
  });

  test('a glob reads in order, and keeps companions to their profile', async () => {
    expect(await read(at('main/*.yml'))).toBe('main db -');
    expect(await read(at('main/**/*.yml'), 'prod')).toBe('live db deep');
    expect(await read('classpath:*.yml')).toBe('main test test');
    expect(await read(`optional:${at('no/*.yml')}`)).toBe('- - -');
    await expect(read(at('main/*.json'))).rejects.toThrow('No property file matches');
  });

  test('a file that is named again keeps its rank', async () => {
    @PropertySource([at('main/db.yml'), at('main/app.yml')])
    class Inner {}
    @Import(Inner)
    @PropertySource([at('main/app.yml'), at('main/db.yml')])
    class Outer {}
    expect(await values(createContext({ config: [Outer], env: {} }), 'b')).toBe('db');
  });

  test("a class's own file beats that of a stereotype", async () => {
    const Defaults = stereotype('Defaults', PropertySource(at('main/app.yml')));
    @Defaults()
    @PropertySource(at('main/db.yml'))
    class Config {}
    expect(await values(createContext({ config: [Config], env: {} }), 'ab')).toBe('main db');
  });
});

describe('.env', () => {
  for (const [written, value] of [
    ['${NO:-http://x:1}', 'http://x:1'],
    ['${NO-a-b}', 'a-b'],
    ['${EMPTY:-x}${EMPTY-y}', 'xy'],
    ['${SET:-x} ${SET-x}', 'set set'],
    ['${NO:-${NO2:-$SET}}', 'set'],
    ['${SET:+x}${NO:+y}${SET+z}', 'xz'],
    ['${A:-self}', 'self'],
    ['${LATER:-x}', 'later'],
    ['${max-size} ${no:-1} ${no:plain}', '5 1 plain'],
    [
      '${a.b:-1} ${a.b:+01:00} ${a.b:-2.5s} ${a.b:-10.0.0.1} ${a.b:-x}',
      '-1 +01:00 -2.5s 10.0.0.1 x',
    ],
    ['x$_-y$_', 'x$_-y$_'],
    ['$SET/pa$word', 'set/pa$word'],
    ['\\$SET \\${NO:-x}', '$SET ${NO:-x}'],
    ["'$SET ${NO:-x}'", '$SET ${NO:-x}'],
    ['"a\\r\\nb"', 'a\r\nb'],
    ['"{\\"k\\": 1}" # c', '{\\"k\\": 1}'],
    ['"{"k": 1}"', '{"k": 1}'],
    ['"C:\\dir\\"', 'C:\\dir\\'],
    ['#fff', ''],
  ] as const) {
    test(`reads ${written}`, async () => {
      const files = { '.env': `EMPTY=\r\nA=${written}\r\nLATER: "later"\r\n` };
      const options = { env: { SET: 'set', _: 'last' }, properties: { 'max-size': 5 } };
      expect(await values(start(files, options))).toBe(value);
    });
  }

  test('a default gives way to an earlier file, and to a child context', async () => {
    const at = write({ 'a.env': 'A=first', 'b.env': 'A=${A:-x}\nB=${C:-x}' });
    const parent = await createContext({ env: {}, propertyFiles: [at('a.env'), at('b.env')] });
    expect(await values(Promise.resolve(parent), 'AB')).toBe('first x');
    expect(await values(createContext({ parent, env: { C: 'c' } }), 'AB')).toBe('first c');
  });
});
