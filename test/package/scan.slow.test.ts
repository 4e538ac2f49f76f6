import { execFile } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from '@swc/core';
import { rolldown } from 'rolldown';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
let project: string;

const component = (name: string, head = '') =>
  `import { Component } from 'beanbed';\n${head}\n@Component()\nexport class ${name} {}\n`;

const APP = {
  'app-config.ts': `import { ComponentScan, Configuration } from 'beanbed';
@Configuration()
@ComponentScan()
export class AppConfig {}`,
  'cart.ts': component('Cart'),
  'index.ts': `export * from './cart.js';\nexport * from './sales tax/vat.js';`,
  'sales tax/vat.ts': component('Vat'),
  'cart.spec.ts': `throw new Error('a test was loaded');`,
  'start.ts': `import { createContext } from 'beanbed';
import { AppConfig } from './app-config.js';
export const start = () => createContext({ config: [AppConfig] });`,
  'routes.ts': `import './direct.js';\nexport class HttpError {}`,
};

const ENTRIES = {
  'direct.ts': (run: (call: string) => string) => `import { createContext } from 'beanbed';
import { AppConfig } from './app-config.js';
${run('createContext({ config: [AppConfig] })')}`,
  'wrapped.ts': (
    run: (call: string) => string,
  ) => `${component('Own', "import { start } from './start.js';")}
@Component()
export class Second {}
@Component()
class Hidden {}
${run('start()')}`,
};
const REPORT = `console.log('beans', context.getBeanNames().join())`;
const awaiting = (call: string) => `export const context = await ${call};\n${REPORT};`;
const calling = (call: string) =>
  `async function main() {\n  const context = await ${call};\n  ${REPORT};\n}\nmain();`;

function sources(run: (call: string) => string) {
  const entries = Object.entries(ENTRIES).map(([name, text]) => [name, text(run)]);
  return { ...APP, ...Object.fromEntries(entries) } as Record<string, string>;
}

function write(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    const path = join(project, folder, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    fs.writeFileSync(path, text);
  }
}

function node(...args: string[]) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|BEANBED)/.test(name));
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1' };
  return new Promise<string>((resolve) =>
    execFile(process.execPath, args, { cwd: project, env, timeout: 60_000 }, (error, out, err) =>
      resolve(`${error ? 'FAILED ' : ''}${out}${err}`.trim()),
    ),
  );
}

function compile(folder: string, compiler: string, format: string, legacy: boolean) {
  const esm = format === 'module';
  const tsc = (text: string, name: string) =>
    ts.transpileModule(text, {
      fileName: name,
      compilerOptions: {
        target: ts.ScriptTarget.ES2022,
        module: esm ? ts.ModuleKind.ES2022 : ts.ModuleKind.CommonJS,
        experimentalDecorators: legacy,
        inlineSourceMap: true,
        sourceRoot: '../src',
      },
    }).outputText;
  const swc = (text: string) =>
    transformSync(text, {
      jsc: {
        target: 'es2022',
        parser: { syntax: 'typescript', decorators: true },
        transform: legacy ? { legacyDecorator: true } : { decoratorVersion: '2022-03' },
      },
      module: { type: esm ? 'es6' : 'commonjs' },
    }).code;
  for (const [name, text] of Object.entries(sources(esm ? awaiting : calling)))
    write(folder, { [name.replace(/ts$/, 'js')]: (compiler === 'tsc' ? tsc : swc)(text, name) });
  write(folder, { 'package.json': JSON.stringify({ type: format }) });
}

beforeAll(() => {
  project = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'beanbed scan ')));
  const modules = join(project, 'node_modules');
  // A copy, as Vitest would process a linked package as it does the project's own code.
  for (const name of ['dist', 'package.json'])
    fs.cpSync(join(root, name), join(modules, 'beanbed', name), { recursive: true });
  for (const name of fs.readdirSync(join(root, 'node_modules')))
    if (!name.startsWith('.'))
      fs.symlinkSync(join(root, 'node_modules', name), join(modules, name), 'junction');
  write('.', {
    'package.json': '{ "type": "module" }',
    'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
  });
  write('src', sources(awaiting));
  write('src', { 'types.d.ts': 'declare const nothing: string;' });
});

afterAll(() => fs.rmSync(project, { recursive: true, force: true }));

describe('scanning from the installed package', { timeout: 90_000 }, () => {
  const builds = ['tsc', 'swc'].flatMap((compiler) =>
    ['module', 'commonjs'].flatMap((format) =>
      [true, false].map((legacy) => ({ compiler, format, legacy })),
    ),
  );

  test.for(builds)(
    'on Node: $compiler, $format, legacy decorators $legacy',
    async ({ compiler, format, legacy }) => {
      const folder = `out/${compiler}-${format}-${legacy}`;
      compile(folder, compiler, format, legacy);
      const flags = legacy ? ['--enable-source-maps'] : [];
      expect(
        await Promise.all([
          node(...flags, `${folder}/direct.js`),
          node(...flags, `${folder}/wrapped.js`),
        ]),
      ).toEqual(['beans appConfig,cart,vat', 'beans appConfig,cart,vat,own,second']);
    },
  );

  test('names the cause when a component imports the entry file that awaits it', async () => {
    write('cycle', {
      'main.js': `import { createContext, scan } from 'beanbed';
export const context = await createContext({ config: [scan()] });`,
      'cart.js': `import { Component } from 'beanbed';
import './main.js';
export class Cart {}
Component()(Cart);`,
    });
    expect(await node('cycle/main.js')).toMatch(/cycle\/cart.js failed.*It imports cycle\/main.js/);
  });

  const CHECKS = `
import { createContext, scan } from 'beanbed';
import { withContext } from 'beanbed/testing';
import { AppConfig } from '../src/app-config.js';
import { Cart } from '../src/cart.js';
import { Vat } from '../src/sales tax/vat.js';
const app = contextTest({ config: [AppConfig], fixtures: { cart: Cart } });
app('adapter', ({ cart, context }) => {
  expect(cart).toBeInstanceOf(Cart);
  expect(context.getBeanNames()).toEqual(['appConfig', 'cart', 'vat']);
});
app.with({ excludeFromScan: [Vat] })('exclusion', ({ context }) => {
  expect(context.getBeanNames()).toEqual(['appConfig', 'cart']);
});
test('withContext', () =>
  withContext({ config: [scan('../src')], fixtures: { vat: Vat } }, ({ vat }) => {
    expect(vat).toBeInstanceOf(Vat);
  }));
test('createContext', async () => {
  const context = await createContext({ config: [scan({ basePackageClasses: Vat })] });
  expect(context.getBean(Vat)).toBeInstanceOf(Vat);
});`;

  test('under Vitest', async () => {
    const head = `import { expect, test } from 'vitest';\n`;
    write('vitest', {
      'scan.test.ts': `${head}import { contextTest } from 'beanbed/vitest';${CHECKS}
test.each([
  import.meta.glob(['../src/cart.ts', '../src/*/*.ts'], { eager: true }),
  import.meta.glob(['../src/cart*.ts', '../src/index.ts']),
])('glob', async (modules) => {
  const context = await createContext({ config: [scan({ modules })] });
  expect(context.getBeanNames()).toEqual(['cart', 'vat']);
  expect(context.getBean(Cart)).toBeInstanceOf(Cart);
});
test('an entry file', async () => {
  const { context, Own } = await import('../src/wrapped.js');
  expect(context.getBean(Own)).toBeInstanceOf(Own);
  expect((await import('../src/direct.js')).context.getBean(Cart)).toBeInstanceOf(Cart);
});`,
    });
    const output = await node('node_modules/vitest/vitest.mjs', 'run', '--dir', 'vitest');
    expect(output).toMatch(/Tests +7 passed \(7\)/);
    expect(output.match(/^beans /gm)).toHaveLength(2);
  });

  test('under Jest, in node and jsdom', async () => {
    const text = `import { contextTest } from 'beanbed/jest';${CHECKS}`;
    const jsc = { parser: { syntax: 'typescript', decorators: true }, target: 'es2022' };
    write('.', {
      'jest/node.test.ts': text,
      'jest/dom.test.ts': `/** @${'jest'}-environment jsdom */\n${text}`,
      'jest.config.json': JSON.stringify({
        roots: ['jest'],
        cacheDirectory: '<rootDir>/.cache',
        moduleNameMapper: { '^(\\.\\.?/(?!chunks|\\.\\./chunks)[\\w /-]*)\\.js$': '$1' },
        transform: { '\\.ts$': ['@swc/jest', { jsc, module: { type: 'commonjs' } }] },
      }),
    });
    const output = await node('node_modules/jest/bin/jest.js', '--runInBand');
    expect(output).toMatch(/Tests: +8 passed, 8 total/);
    expect(output).not.toContain('beans ');
  });
});

describe('a scan after resetModules', { timeout: 90_000 }, () => {
  const FILES = {
    'keys.ts': `import { token } from 'beanbed';\nexport const Rate = token('rate');`,
    'app/gateway.ts': component('Gateway'),
    'app/checkout.ts': `import { Service } from 'beanbed';
import { Rate } from '../keys';
import { Gateway } from './gateway';
@Service({ inject: [Gateway, Rate] })
export class Checkout { constructor(public gateway, public rate) {} }`,
    'app/seed.ts': `import './gateway';\nthrow new Error('a script was run');`,
  };
  const checks = (runner: string, mocker: string) => `
import { bean, scan } from 'beanbed';
import { contextTest, mockBean, withContext } from 'beanbed/${runner}';
import { Gateway } from './app/gateway';
import { Rate } from './keys';
beforeEach(() => void ${mocker}.resetModules());
const rate = bean(Rate, { factory: () => 19 });
const fixtures = { checkout: 'checkout', gateway: mockBean(Gateway) };
contextTest({ config: [scan('./app'), rate], fixtures })('mock', ({ checkout, gateway }) => {
  expect(checkout.gateway).toBe(gateway);
  expect(checkout.rate).toBe(19);
});
test('a scan inside a test', () =>
  withContext({ config: [scan('./app'), rate] }, ({ context }) => {
    expect(context.getBean('checkout').gateway).toBeInstanceOf(Gateway);
  }));
test('classes that are imported again', async () => {
  const fresh = await import('./app/gateway');
  expect(fresh.Gateway).not.toBe(Gateway);
  await withContext({ config: [scan('./app'), rate] }, ({ context }) => {
    expect(context.getBean('checkout').gateway).toBeInstanceOf(fresh.Gateway);
  });
});`;

  test("gives the test file's classes and tokens under Vitest", async () => {
    write('reset-vitest', { ...FILES, 'reset.test.ts': checks('vitest', 'vi') });
    const args = ['run', '--globals', '--dir', 'reset-vitest'];
    expect(await node('node_modules/vitest/vitest.mjs', ...args)).toMatch(/Tests +3 passed \(3\)/);
  });

  test("gives the test file's classes and tokens under Jest", async () => {
    const jsc = { parser: { syntax: 'typescript', decorators: true }, target: 'es2022' };
    write('reset-jest', {
      ...FILES,
      'reset.test.ts': checks('jest', 'jest'),
      'package.json': '{}',
      'jest.config.json': JSON.stringify({
        cacheDirectory: '<rootDir>/.cache',
        transform: { '\\.ts$': ['@swc/jest', { jsc, module: { type: 'commonjs' } }] },
      }),
    });
    const output = await node('node_modules/jest/bin/jest.js', '-c', 'reset-jest/jest.config.json');
    expect(output).toMatch(/Tests: +3 passed, 3 total/);
  });
});

describe('beanbed index', { timeout: 60_000 }, () => {
  const index = (...args: string[]) =>
    node('node_modules/beanbed/dist/esm/cli.js', 'index', ...args);

  test('writes a module that works in a bundle without file access', async () => {
    write('shop', {
      'cart.ts': APP['cart.ts'],
      'cart.spec.ts': APP['cart.spec.ts'],
      'sales tax/vat.ts': APP['sales tax/vat.ts'],
      'direct.ts': ENTRIES['direct.ts'](awaiting),
      'app-config.ts': `import modules from './components.js';
${APP['app-config.ts'].replace('Scan()', 'Scan({ modules })')}`,
    });
    const args = ['shop', '--out', 'shop/components.ts'];
    expect(await index(...args, '--check')).toMatch(/^FAILED .*out of date/);
    expect(await index(...args)).toBe('Wrote shop/components.ts.');
    expect(await index(...args, '--check')).toBe('shop/components.ts is up to date.');

    const bundle = await rolldown({ cwd: project, input: 'shop/direct.ts', platform: 'browser' });
    await bundle.write({
      file: join(project, 'bundle.js'),
      codeSplitting: false,
      keepNames: true,
      banner: 'delete process.getBuiltinModule;',
    });
    await bundle.close();
    fs.rmSync(join(project, 'shop'), { recursive: true });
    expect(await node('bundle.js')).toBe('beans appConfig,cart,vat');
  });

  test('loads files whose names mean something else in a URL', async () => {
    const names = ['c#/a.cjs', 'why?.cjs', '100%.cjs', 'a%20b.cjs', `it's "so".cjs`];
    write(
      'odd',
      Object.fromEntries(names.map((name) => [name, 'exports.Lesson = class Lesson {};'])),
    );
    for (const out of ['odd.mjs', 'odd.cjs']) {
      await index('odd', '--out', out);
      const list = `import modules from './${out}'; for (const [path, load] of Object.entries(modules)) console.log(path, load().Lesson.name)`;
      const lines = (await node('--input-type=module', '-e', list)).split('\n');
      expect(lines.sort()).toEqual(names.map((name) => `./odd/${name} Lesson`).sort());
    }
    expect(await index('odd', '--out', 'odd.ts')).toMatch(/^FAILED .*c#.*Rename it/);
  });

  test('keeps to the format of version 1, which a scan loads', async () => {
    const stored = [
      '// Generated by `beanbed index`. Run that again instead of editing this file.',
      'import * as m0 from "./vat.mjs";',
      '',
      'export default {',
      '  "./vat.mjs": () => m0,',
      '};',
      '',
    ].join('\n');
    write('stored', {
      'components.mjs': stored,
      'vat.mjs': `import { Service } from 'beanbed'; export class Vat {} Service()(Vat);`,
    });
    expect(await index('stored', '--out', 'stored/components.mjs', '--check')).toMatch(
      /up to date/,
    );
    const start = `import { createContext, scan } from 'beanbed'; import modules from './stored/components.mjs';
console.log((await createContext({ config: [scan({ modules })] })).getBeanNames().join())`;
    expect(await node('--input-type=module', '-e', start)).toBe('vat');
  });

  test('refuses a missing folder, and a file that is not an index', async () => {
    expect(await index('nowhere', '--out', 'a.ts')).toBe('FAILED There is no folder nowhere.');
    expect(await index('src', '--out', 'src/cart.ts')).toMatch(/^FAILED .*not a component index/);
  });
});
