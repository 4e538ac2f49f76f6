import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { describe, expect, test } from 'vitest';
import { root } from '../../scripts/entries.mjs';
import { guide, linksIn, pages, parsePage, readme, readPage, topics, type Page } from './pages.js';

/** The anchors that GitHub makes of the headings. */
function anchorsOf({ prose }: Page) {
  return [...prose.matchAll(/^#+ (.+)$/gm)].map((match) =>
    match[1]!
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function brokenLinks(page: Page) {
  return linksIn(page.prose).filter((link) => {
    const [file, anchor] = link.split('#');
    const path = file && posix.join(posix.dirname(page.path), file);
    if (path && !existsSync(join(root, path))) return true;
    return anchor !== undefined && !anchorsOf(path ? readPage(path) : page).includes(anchor);
  });
}

describe('links', () => {
  test.each([
    ...pages,
    readPage('examples/shop/README.md'),
    readPage('examples/billing/README.md'),
    readPage('examples/nest/README.md'),
  ])('resolve in $path', (page) => {
    expect(brokenLinks(page)).toEqual([]);
  });

  test('to a missing file or heading are found', () => {
    const good = ['#its-title', '../README.md', '../README.md#limits'];
    const bad = ['#gone', 'gone.md', '../README.md#gone'];
    const links = [...good, ...bad].map((link) => `[\`text\`](${link})`).join(' ');
    expect(brokenLinks(parsePage('docs/page.md', `# It's \`title\`\n\n${links}`))).toEqual(bad);
  });

  test('to sources, which are not packed and so are written as code, resolve', () => {
    const { prose } = readPage('docs/architecture.md');
    const paths = prose.match(/(?<=`)(src|adapters|scripts|test)\/[\w./-]+(?=`)/g)!;
    expect(paths.filter((path) => !existsSync(join(root, path)))).toEqual([]);
  });

  test("in the README's table name each page once", () => {
    const table = readme.prose.slice(readme.prose.indexOf('\n## Manual\n'));
    const listed = linksIn(table).filter((link) => link.startsWith('docs/'));
    expect(listed.sort()).toEqual(
      ['docs/guide/README.md', ...topics.map(({ path }) => path)].sort(),
    );
  });

  test("in the guide's table name each of its pages", () => {
    const index = linksIn(readPage('docs/guide/README.md').prose);
    const names = guide.map(({ path }) => posix.basename(path));
    expect(names.filter((name) => !index.includes(name))).toEqual(['README.md']);
  });
});
