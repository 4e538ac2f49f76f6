import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, onTestFinished, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));

test('a module can export a test, its fixtures and its beans with declarations on', () => {
  const project = mkdtempSync(join(tmpdir(), 'beanbed-types-'));
  onTestFinished(() => rmSync(project, { recursive: true }));
  const modules = join(project, 'node_modules');
  mkdirSync(modules);
  for (const name of ['dist', 'package.json'])
    cpSync(join(root, name), join(modules, 'beanbed', name), { recursive: true });
  for (const name of [
    'vitest',
    '@vitest',
    '@jest',
    'jest-mock',
    'sinon',
    '@types',
    '@testing-library',
  ]) {
    symlinkSync(join(root, 'node_modules', name), join(modules, name), 'junction');
  }
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  const helper = join(project, 'helper.ts');
  cpSync(join(root, 'test/package/fixtures/exported-test.ts'), helper);

  const options = {
    strict: true,
    declaration: true,
    skipLibCheck: true,
    preserveSymlinks: true,
    module: ts.ModuleKind.NodeNext,
  };
  const diagnostics = ts.getPreEmitDiagnostics(ts.createProgram([helper], options));
  expect(
    diagnostics.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n')),
  ).toEqual([]);
}, 120_000);
