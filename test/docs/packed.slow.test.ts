import { execSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, posix } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { manifest, root } from '../../scripts/entries.mjs';
import { linksIn, pages, readPage } from './pages.js';

const GENERATED = ['.git', 'node_modules', 'dist', 'coverage'];

describe('the packed package', () => {
  let packed: string[];

  // A copy without scripts, as npm would otherwise rebuild dist under the other tests.
  beforeAll(() => {
    const copy = mkdtempSync(join(tmpdir(), 'beanbed-pack-'));
    try {
      const filter = (path: string) => path === root || !GENERATED.includes(basename(path));
      cpSync(root, copy, { recursive: true, filter });
      writeFileSync(join(copy, 'package.json'), JSON.stringify({ ...manifest, scripts: {} }));
      const report = execSync('npm pack --dry-run --json', { cwd: copy, encoding: 'utf8' });
      const [{ files }] = Object.values<{ files: { path: string }[] }>(JSON.parse(report));
      packed = files.map(({ path }) => path);
    } finally {
      rmSync(copy, { recursive: true });
    }
  }, 120_000);

  test('has the whole manual', () => {
    expect(packed).toEqual(expect.arrayContaining(pages.map(({ path }) => path)));
  });

  test('has every file that its pages link to', () => {
    const outside = packed
      .filter((path) => path.endsWith('.md'))
      .flatMap((path) =>
        linksIn(readPage(path).prose)
          .map((link) => link.split('#')[0])
          .filter((file) => file && !packed.includes(posix.join(posix.dirname(path), file)))
          .map((file) => `${path}: ${file}`),
      );
    expect(outside, 'Name a file that is not packed as `code`, with no link').toEqual([]);
  });

  test("has none of the project's own sources or tests", () => {
    expect(packed.filter((path) => /^(src|adapters|scripts|test)\//.test(path))).toEqual([]);
  });
});
