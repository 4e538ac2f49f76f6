import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { xmlConfig } from 'beanbed/xml';
import { describe, expect, onTestFinished, test } from 'vitest';
import { COMPILERS, FINISHES, run } from '../../support/builds.js';
import { start } from '../../container/support.js';

const classesOf = ({ Pool, listed }: ReturnType<typeof run>) => listed ?? { Pool };

async function pool(code: string, children: string) {
  const folder = mkdtempSync(join(tmpdir(), 'beanbed-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'beans.xml');
  writeFileSync(file, `<beans><bean id="pool" class="Pool">${children}</bean></beans>`);
  const context = await start([xmlConfig(file, { classes: classesOf(run(code)) })]);
  return context.getBean('pool');
}

describe.for(Object.entries(FINISHES))('%s code', ([, finish]) => {
  test.for(['Base', 'class extends Base { /* constructor() */ }', 'new Proxy(Base, {})'])(
    'text takes the types of the defaults of %s',
    async (exported) => {
      const code = `class Base {
        secure = false; 'idle' = 60 * 1000;
        constructor(port = 80, wait = -1) { this.port = port; this.wait = wait; }
      }
      exports.Pool = ${exported};`;
      const children = `<constructor-arg value="8080"/><constructor-arg value="2"/>
        <property name="secure" value="true"/><property name="idle" value="5"/>`;
      expect(await pool(finish(code), children)).toMatchObject({
        port: 8080,
        wait: 2,
        secure: true,
        idle: 5,
      });
    },
  );

  test('comments and strings add no property and no argument', async () => {
    const code = finish(`exports.Pool = class {
      size = 1;
      constructor() { this.note = 'this.typo = arguments'; /* f(this, 1) */ }
    }`);
    await expect(pool(code, '<property name="typo" value="1"/>')).rejects.toThrow('no property');
    await expect(pool(code, '<constructor-arg value="1"/>')).rejects.toThrow('no argument 0');
  });
});

test('a listed class that a decorator replaced goes by its declared name', async () => {
  const code = COMPILERS.legacy(`import { Service } from 'beanbed';
    const Wrap = (type) => class Traced extends type {};
    @Wrap @Service() class Pool { size = 1; }
    export const listed = [Pool];`);
  expect(await pool(code, '<property name="size" value="2"/>')).toMatchObject({ size: 2 });
});

const taking = (a: string, b: string, fields = ['first', 'second']) =>
  `exports.Pool = class { constructor(${a}, ${b} = 0) { this.${fields[0]} = ${a}; this.${fields[1]} = ${b}; } }`;

test.for(['url2', 'url$1', '_url'])('a parameter that became %s is found by name', async (name) => {
  const made = await pool(taking(name, 'size'), '<constructor-arg name="url" value="db"/>');
  expect(made).toMatchObject({ first: 'db' });
});

test.for([
  ['url', taking('url2', 'url3')],
  ['url', taking('url2', 'size', ['url2', 'size'])],
  ['url', FINISHES.minified(taking('url', 'size'))],
  ['t', taking('t', 'e', ['x', 't'])],
] as const)(
  'the name "%s" is refused where its parameter is in doubt (%#)',
  async ([name, code]) => {
    await expect(pool(code, `<constructor-arg name="${name}" value="1"/>`)).rejects.toThrow(
      'use "index"',
    );
  },
);
