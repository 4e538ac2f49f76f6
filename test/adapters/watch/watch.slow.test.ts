import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const installed = join(root, 'node_modules');

const RUNNERS = [
  {
    runner: 'vitest',
    command: ['node_modules/vitest/vitest.mjs', '--globals'],
    related: ['related', '--run'],
    changed: ['run', '--changed'],
    config: {
      'vitest.config.mjs': `import beanbed from 'beanbed/vitest-plugin';
export default { plugins: [beanbed()] };`,
    },
  },
  {
    runner: 'jest',
    command: ['node_modules/jest/bin/jest.js', '--runInBand', '--no-watchman'],
    related: ['--findRelatedTests'],
    changed: ['--onlyChanged'],
    config: {
      'jest.config.json': JSON.stringify({
        cacheDirectory: '<rootDir>/.cache',
        dependencyExtractor: 'beanbed/jest-dependencies',
        moduleFileExtensions: ['js', 'json', 'properties', 'xml'],
        transform: {},
      }),
    },
  },
];

describe.for(RUNNERS)('under $runner', { timeout: 120_000 }, (under) => {
  const load = (name: string, from: string) =>
    under.runner === 'jest'
      ? `const { ${name} } = require('${from}');\n`
      : `import { ${name} } from '${from}';\n`;
  const give = (name: string, value: string) =>
    `${under.runner === 'jest' ? 'exports.' : 'export const '}${name} = ${value};\n`;
  // Each test writes down the beans or the error that it got.
  const testOf = (name: string, head: string, options: string) =>
    `${head}${load('createContext', 'beanbed')}${load('appendFileSync', 'node:fs')}
test('${name}', async () => {
  const got = await createContext(${options}).then((c) => c.getBeanNames(), (error) => error.code);
  appendFileSync('.log', '${name}:' + got + '\\n');
});`;
  const component = (name: string) =>
    `${load('Service', 'beanbed')}class ${name} {}\nService()(${name});\n${give('bean', name)}`;

  function project() {
    const cwd = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), 'beanbed watch ')));
    const stops: (() => Promise<unknown>)[] = [];
    onTestFinished(async () => {
      for (const stop of stops) await stop();
      fs.rmSync(cwd, { recursive: true, force: true, maxRetries: 3 });
    });
    const write = (files: Record<string, string | undefined>) => {
      for (const [name, text] of Object.entries(files)) {
        fs.mkdirSync(dirname(join(cwd, name)), { recursive: true });
        fs.writeFileSync(join(cwd, name), text!);
      }
    };
    write({
      ...under.config,
      'package.json': JSON.stringify({ type: under.runner === 'jest' ? 'commonjs' : 'module' }),
      '.gitignore': 'node_modules\n.cache\n.log\n',
      'app/cart.js': load('rate', '../lib/rate.js') + component('Cart'),
      'lib/rate.js': give('rate', '19'),
      'late/mail.js': component('Mail'),
      'helper.js': load('scan', 'beanbed') + give('config', "[scan('./app')]"),
      'app.properties': 'a=1',
      'main.xml': '<beans><import resource="more.xml"/></beans>',
      'more.xml': '<beans/>',
      'scan.test.js': testOf('scan', load('config', './helper.js'), '{ config }'),
      'props.test.js': testOf('props', '', "{ propertyFiles: ['app.properties'] }"),
      'xml.test.js': testOf(
        'xml',
        load('xmlConfig', 'beanbed/xml'),
        "{ config: [xmlConfig('main.xml')] }",
      ),
    });
    for (const name of ['dist', 'package.json'])
      fs.cpSync(join(root, name), join(cwd, 'node_modules/beanbed', name), { recursive: true });
    fs.symlinkSync(
      join(root, 'node_modules'),
      join(cwd, 'node_modules/beanbed/node_modules'),
      'junction',
    );
    for (const name of fs.readdirSync(installed).filter((entry) => !entry.startsWith('.')))
      fs.symlinkSync(join(installed, name), join(cwd, 'node_modules', name), 'junction');
    const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
    for (const args of [
      ['init'],
      ['add', '.'],
      [...author, 'commit', '--no-gpg-sign', '-m', 'Start'],
    ])
      execFileSync('git', args, { cwd, stdio: 'ignore' });

    const log = () => fs.readFileSync(join(cwd, '.log'), 'utf8').split('\n').filter(Boolean).sort();
    let output = '';
    function start(...args: string[]) {
      write({ '.log': '' });
      const env = Object.fromEntries(
        Object.entries(process.env).filter(([name]) => !/^(VITEST|BEANBED)/.test(name)),
      );
      const [script, ...flags] = under.command;
      const child = spawn(process.execPath, [script!, ...args, ...flags], {
        cwd,
        env,
        stdio: 'pipe',
      });
      for (const stream of [child.stdout, child.stderr])
        stream.on('data', (text) => (output += String(text)));
      const ended = once(child, 'exit');
      stops.push(() => (child.kill(), ended));
      return ended;
    }
    return { cwd, write, log, start, output: () => output };
  }

  const SCANS = `<beans xmlns:context="http://www.springframework.org/schema/context">
<context:component-scan base-package="late"/></beans>`;

  test('a single run picks the tests that read a file', async () => {
    const { write, log, start } = project();
    await start(...under.related, 'lib/rate.js', 'more.xml');
    expect(log()).toEqual(['scan:cart', 'xml:']);
    write({ 'app/broken.js': 'export class {', 'app-dev.properties': 'a=2' });
    await start(...under.changed);
    expect(log()).toEqual(['props:', 'scan:SCAN_FAILED']);
  });

  test('a single run follows import() with a template in a scanned file', async () => {
    const { write, log, start } = project();
    write({
      'app/texts.js': give('load', '(name) => import(`../locales/${name}.js`)'),
      'locales/de.js': give('hello', "'Hallo'"),
    });
    await start(...under.related, 'locales/de.js');
    expect(log()).toEqual(['scan:cart']);
  });

  test('a single run touches no file, even beside one from the future', async () => {
    const { cwd, start } = project();
    const soon = Date.now() / 1000 + 3600;
    fs.utimesSync(join(cwd, 'more.xml'), soon, soon);
    fs.utimesSync(join(cwd, 'xml.test.js'), 1e9, 1e9);
    await start(...under.related, 'more.xml');
    expect(fs.statSync(join(cwd, 'xml.test.js')).mtimeMs).toBe(1e12);
  });

  test('watch mode follows changed and new files', async () => {
    const { write, log, start, output } = project();
    // Jest starts no run for a change that comes during one, so each step waits for quiet.
    async function sees(line: string) {
      await expect.poll(log, { timeout: 30_000 }).toContain(line);
      let before = '';
      const isIdle = () =>
        before === (before = output()) &&
        /Ran all test suites|Waiting for file changes/.test(before.slice(-400));
      await expect.poll(isIdle, { timeout: 30_000, interval: 1_500 }).toBe(true);
    }
    write({ 'app.properties': 'a=3' });
    void start('--watch', ...(under.runner === 'vitest' ? ['--changed'] : []));
    await sees('props:');
    write({ 'app/tax.js': component('Tax') });
    await sees('scan:cart,tax');
    expect(log()).not.toContain('xml:');
    write({ 'more.xml': SCANS });
    await sees('xml:mail');
    write({ 'late/post.js': component('Post') });
    await sees('xml:mail,post');
  });
});
