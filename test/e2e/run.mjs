// npm run e2e -- [consumer...] [--check <part of a name>] [--keep <folder>]
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { consumers, FROM_GIT } from './consumers.mjs';
import { Project } from './support/project.mjs';
import { gitUrl, tarball } from './support/sources.mjs';

const AT_ONCE = 3;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { check: { type: 'string', default: '' }, keep: { type: 'string' } },
});
const checksOf = (name) => consumers[name]?.filter((check) => check.name.includes(values.check));
const waiting =
  positionals.length > 0
    ? positionals
    : Object.keys(consumers).filter((name) => checksOf(name).length);
if (waiting.length === 0 || waiting.some((name) => !checksOf(name)?.length)) {
  console.error(`No such check. The consumers are ${Object.keys(consumers).join(', ')}.`);
  process.exit(2);
}

if (values.keep) mkdirSync(values.keep, { recursive: true });
const workspace = realpathSync(values.keep ?? mkdtempSync(join(tmpdir(), 'beanbed-e2e-')));
if (!values.keep)
  process.on('exit', () => rmSync(workspace, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

const totals = { passed: 0, failed: 0 };
const secondsSince = (start) => `${Math.round((performance.now() - start) / 1000)} s`;

async function step(name, action) {
  const start = performance.now();
  try {
    const result = await action();
    totals.passed++;
    console.log(`ok    ${name} (${secondsSince(start)})`);
    return result;
  } catch (error) {
    totals.failed++;
    console.log(`FAIL  ${name}\n${error.message.replace(/^/gm, '      ')}`);
  }
}

async function work(packed) {
  for (let name; (name = waiting.shift());) {
    const fromGit = name === FROM_GIT;
    const consumer = await step(
      `${name}: install from ${fromGit ? 'a git URL' : 'the tarball'}`,
      async () =>
        Project.install(join(workspace, name), name, fromGit ? await gitUrl(workspace) : packed),
    );
    if (!consumer) continue;
    for (const { name: title, check } of checksOf(name)) {
      await step(`${name}: ${title}`, () => check(consumer, packed));
    }
  }
}

const packed = await step('npm pack', () => tarball(workspace));
if (packed) await Promise.all(Array.from({ length: AT_ONCE }, () => work(packed)));
console.log(`\n${totals.passed} passed, ${totals.failed} failed, in ${secondsSince(0)}`);
process.exitCode = totals.failed > 0 ? 1 : 0;
