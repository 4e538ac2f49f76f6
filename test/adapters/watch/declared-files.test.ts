import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { declaredIn, syntaxOf } from '../../../adapters/watch/declarations.js';
import { covers } from '../../../adapters/watch/inputs.js';

const root = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'beanbed-'))).replaceAll('\\', '/');
afterAll(() => fs.rmSync(root, { recursive: true }));

const FILES = {
  'a/one.ts': 'export class One {}',
  'a/one.test.ts': '',
  'b/two.ts': "export * from '../a/one.js';",
  'app.yaml': '',
  'app-dev.yaml': '',
  'apple.yaml': '',
  'messages_de.properties': '',
  'conf/boot.yml': 'spring:\n  config:\n    import: ../apple.yaml',
  'main.xml': '<beans><beans profile="x"><import resource="xml/*.xml"/></beans></beans>',
  'xml/more.xml': `<beans xmlns:c="c"><import resource="../main.xml"/>
    <c:component-scan base-package="../b"/><c:property-placeholder location="classpath:app.yaml"/></beans>`,
};
for (const [name, text] of Object.entries(FILES)) {
  fs.mkdirSync(dirname(join(root, name)), { recursive: true });
  fs.writeFileSync(join(root, name), text);
}
const DATA =
  'app.yaml app-dev.yaml apple.yaml messages_de.properties conf/boot.yml main.xml xml/more.xml';
const ALL = `a/one.ts b/two.ts ${DATA}`;
const HEAD = `import { scan, ComponentScan as Scan, PropertySource } from 'beanbed';\n`;

test.each([
  ["scan('./a')", 'a/one.ts'],
  ['scan()', 'a/one.ts b/two.ts'],
  [
    "@Scan({ basePackages: ['a'] as const }) export class C { constructor(@I() x: X) {} }",
    'a/one.ts',
  ],
  ["export @Scan('a') class C {}", 'a/one.ts'],
  ["const name = 'a'; scan(`./${name}`)", 'a/one.ts'],
  ["scan(new URL('./b', import.meta.url))", 'b/two.ts'],
  ["import path from 'node:path'; scan(path.join(__dirname, 'b'))", 'b/two.ts'],
  ["const kit = require('beanbed'); (0, kit.scan)('a')", 'a/one.ts'],
  ["const { scan: find } = require('./kit'); find('a')", 'a/one.ts'],
  ["import { One } from './a/one.js'; scan({ basePackageClasses: [One] })", 'a/one.ts'],
  ["scan({ modules: import.meta.glob('./b/**/*.ts') })", 'b/two.ts'],
  ['scan({ modules })', ''],
  ['import(`./a/${name}.js`)', 'a/one.ts a/one.test.ts'],
  ["import('./' + area + '/two')", 'b/two.ts'],
  ['import(`./b/two.js`)', 'b/two.ts'],
  ['import(`@/b/${name}.ts`)', 'b/two.ts'],
  ['import(name)', ''],
  ["@PropertySource('conf/boot.yml') class C {}", DATA],
  ["@PropertySource('classpath:app.yaml') class C {}", DATA],
  ["@PropertySource('xml/*.yaml') class C {}", 'xml/more.xml'],
  [`use({ resourceRoots: ['${root}/xml'] })`, ALL],
  [`use({ resourceRoots: ['${root}/conf'] })`, DATA],
  ["// scan('a')\nconst text = \"scan('a')\"; redis.scan(0)", ''],
  ["@PropertySource('optional:app.yaml') class C {}", 'app.yaml app-dev.yaml'],
  [`use({ propertyFiles: ['${root}/app.yaml'] })`, 'app.yaml app-dev.yaml'],
  ["import { messageSource } from 'beanbed/messages'; messageSource()", 'messages_de.properties'],
  [
    "import * as xml from 'beanbed/xml'; xml.xmlConfig('main.xml')",
    'b/two.ts app.yaml app-dev.yaml main.xml xml/more.xml',
  ],
  ['use({ propertyFiles })', DATA],
  ["scan('${area}')", ALL],
  ['scan({ ...options })', ALL],
  ["let folder = 'a'; folder = 'b'; scan(folder)", ALL],
  ["const folder = 'a'; const of = (folder) => scan(folder)", ALL],
  ["const folders = ['a']; folders.push('b'); scan(folders)", ALL],
  ["['a'].map(scan)", ALL],
  ["import { One } from './b/two.js'; scan({ basePackageClasses: One })", ALL],
  ["scan('a'", ALL],
])('%s', (code, expected) => {
  const inputs = declaredIn(syntaxOf(`${root}/config.ts`, HEAD + code));
  const read = Object.keys(FILES).filter((name) =>
    inputs.some((input) => covers(input, `${root}/${name}`)),
  );
  expect(read.join(' ')).toBe(expected);
});
