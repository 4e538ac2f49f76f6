import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from '../../scripts/entries.mjs';

let project: string;

// A copy of the package, as a link would find the checkout's user-event and React.
beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'beanbed-dom-'));
  for (const name of ['package.json', 'dist'])
    cpSync(join(root, name), join(project, 'node_modules/beanbed', name), { recursive: true });
  for (const name of ['@testing-library/dom', 'happy-dom']) {
    const path = join(project, 'node_modules', name);
    mkdirSync(dirname(path), { recursive: true });
    symlinkSync(join(root, 'node_modules', name), path, 'junction');
  }
}, 60_000);

afterAll(() => rmSync(project, { recursive: true }));

test('without user-event a page works in both formats, and page.user says what to install', () => {
  const script = `(async () => {
    globalThis.document = new (await import('happy-dom')).Window().document;
    for (const load of [(name) => import(name), require]) {
      const [{ dom }, { withContext }] = [await load('beanbed/dom'), await load('beanbed/testing')];
      await withContext({ fixtures: { page: dom({ html: '<p>Hi</p>' }) } }, ({ page }) => {
        console.log({ ...page }.getByText('Hi').localName);
        page.user.click(page.root);
      }).catch((error) => console.log(error.code, error.message));
    }
  })()`;
  const output = execFileSync(process.execPath, ['-e', script], { cwd: project, encoding: 'utf8' });
  expect(output).toMatch(
    /^(p\nMISSING_PEER page\.user needs .*\n.*npm install.*user-event.*\n){2}$/,
  );
}, 60_000);

test("without user-event the page's declarations compile", () => {
  const file = join(project, 'page.mts');
  writeFileSync(file, "export { dom } from 'beanbed/dom';");
  const program = ts.createProgram([file], { module: ts.ModuleKind.NodeNext, types: [] });
  const declarations = program
    .getSourceFiles()
    .find(({ fileName }) => fileName.endsWith('/adapters/dom/index.d.ts'));
  expect(declarations?.text).toContain('user-event');
  expect(
    program.getSemanticDiagnostics(declarations).map(({ messageText }) => messageText),
  ).toEqual([]);
}, 60_000);
