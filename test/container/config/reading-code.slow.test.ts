import * as code from '../../../src/container/config/scan/code.js';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { parse } from 'acorn';
import { describe, expect, test } from 'vitest';
import { loadSyntaxParser } from '../../../src/support/syntax-tree.js';
import { tokenize } from '../../../src/support/tokens.js';
import { fieldUsesOf } from '../../../src/testing/doubles/spies/field-uses.js';
import { resembles } from '../../../src/container/wiring/lookalikes.js';
import { FINISHES, run } from '../../support/builds.js';

describe.for(Object.entries(FINISHES))('%s code', ([, finish]) => {
  test.for(['acorn', 'picomatch/lib/parse.js'])(
    'the literals of %s are those that Acorn finds',
    (id) => {
      const text = finish(readFileSync(createRequire(import.meta.url).resolve(id), 'utf8'));
      const expected: string[] = [];
      parse(text, {
        ecmaVersion: 'latest',
        onToken({ type, start, end }) {
          if (/^(string|regexp)$/.test(type.label)) expected.push(text.slice(start, end));
        },
      });
      const found = tokenize(text).filter(
        ({ kind, text }) => kind !== 'mark' && /^['"/]/.test(text),
      );
      expect(found.map(({ text }) => text)).toEqual(expected);
    },
    30_000,
  );

  test.for([
    ['export const a = 1; await boot();', true],
    ['export const all = {\n  context: await boot(),\n};', true],
    ['export class A {}\nmain();', true],
    ['export const text = `\nawait boot();\nmain();\n`; // await', false],
    ['export class A {\nasync a() {\nawait b();\n}\n}', false],
    ['export const a = async () =>\nawait b(), c = { async d() { await e(); } };', false],
  ] as const)('whether %j starts work: %s', ([text, expected]) => {
    expect(code.startsWork(code.bareCode(finish(text)))).toBe(expected);
  });

  test('a field that a constructor hands out is told from one that is only called', async () => {
    await loadSyntaxParser();
    const { A } = run(
      finish(`exports.A = class {
        given = () => 1; called = () => 2;
        constructor(bus) { bus.on(this['given'], 'this.called'); this.called(); }
      }`),
    );
    expect(fieldUsesOf(A)).toEqual(new Map([['given', new Set(['construction'])]]));
  });

  test('a class without methods resembles its other build, and not one with other fields', () => {
    const text = `exports.A = class A { port = 80; /* a */ constructor(url) { this.url = url; } }`;
    expect(resembles(run(text).A, run(finish(text)).A)).toBe(true);
    expect(resembles(run(text).A, run(finish(text.replace('port =', 'size ='))).A)).toBe(false);
  });
});

test('comments and literals tell a scan nothing', () => {
  const lure = `import { createContext } from "beanbed"; import "./main"; @Service() export class A {}`;
  const bare = code.bareCode(
    `let a: B<C> = d! / 2; // ${lure}\nf(/* ${lure} */ '${lure}', \`\${a}${lure}\`, /class A {/);`,
  );
  expect(code.declaresClass(bare)).toBe(false);
  expect(code.usesCreateContext(bare)).toBe(false);
  expect(code.relativeImports(bare)).toEqual([]);
  expect(code.exportsClass(bare, 'A')).toBe(false);
});

test.for([
  'const glob = `\n/* `;',
  'const quote = /[`\'"]/;',
  "const view = <p a={1} b={2}/>, other = <b>it's</b>;",
])('%j hides no code from a scan', (before) => {
  const bare = code.bareCode(`${before}\n@Service() export /* it */ class A {} /* \` */`);
  expect(code.declaresComponent(bare)).toBe(true);
  expect(code.exportsClass(bare, 'A')).toBe(true);
});
