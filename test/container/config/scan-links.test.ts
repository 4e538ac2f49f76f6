import { mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { scan } from 'beanbed';
import { expect, onTestFinished, test } from 'vitest';
import { start } from '../support.js';

test.each([
  ['nothing', 'missing.mjs'],
  ['itself', 'link.mjs'],
  ['a path below a file', 'seed.mjs/below.mjs'],
  ['its own folder', '.'],
])('a scan passes over a symbolic link to %s', async (_, target) => {
  const folder = mkdtempSync(join(tmpdir(), 'beanbed-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, 'seed.mjs'), 'seed();');
  symlinkSync(target, join(folder, 'link.mjs'));

  const { scripts } = (await start([scan(folder)])).describe();
  expect(scripts!.map((path) => basename(path))).toEqual(['seed.mjs']);
});
