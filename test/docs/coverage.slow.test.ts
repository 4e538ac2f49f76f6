import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, test } from 'vitest';
import { entries, root } from '../../scripts/entries.mjs';
import { pages, parsePage, readPage, type Page } from './pages.js';

describe('the error page', () => {
  const rows = [...readPage('docs/errors.md').prose.matchAll(/^\| `([A-Z_]+)` +\|(.*)\|$/gm)];

  test('lists each code once, and no other', () => {
    const declarations = readFileSync(
      join(root, 'dist/esm/src/support/errors/bean-error.d.ts'),
      'utf8',
    );
    const codes = /type BeanErrorCode =([^;]+);/.exec(declarations)![1]!.match(/[A-Z_]+/g)!;
    expect(rows.map((row) => row[1]).sort()).toEqual(codes.sort());
  });

  test('gives a cause and a fix for each', () => {
    const incomplete = rows.filter((row) => !/^[^|]*\w[^|]*\|[^|]*\w/.test(row[2]!));
    expect(incomplete.map((row) => row[1])).toEqual([]);
  });
});

describe('exports', () => {
  const fileOf = (name: string) => join(root, `dist/esm/${name}.js`);
  let program: ts.Program;

  // The built files are read, not imported: beanbed/jest loads only under Jest.
  beforeAll(() => {
    const files = entries.map(({ name }) => fileOf(name));
    program = ts.createProgram(files, { allowJs: true, noLib: true, noResolve: true, types: [] });
  }, 60_000);

  function undocumented(entry: string, manual: Page[]) {
    const checker = program.getTypeChecker();
    const module = checker.getSymbolAtLocation(program.getSourceFile(fileOf(entry))!)!;
    const code = manual.flatMap(({ blocks, prose }) => [
      ...blocks.map((block) => block.code),
      ...(prose.match(/`[^`\n]+`/g) ?? []),
    ]);
    const mentioned = new Set(code.join(' ').match(/\w+/g));
    const names = checker.getExportsOfModule(module).map(({ name }) => name);
    expect(names).not.toEqual([]);
    return names.filter((name) => !mentioned.has(name));
  }

  test.each(entries)('of $specifier are all in the manual', ({ name }) => {
    expect(undocumented(name, pages)).toEqual([]);
  });

  test('count as mentioned only as a whole word of code', () => {
    const page = parsePage('page.md', 'A token, `beanbed` and `createContext()`.');
    const missing = undocumented('src/index', [page]);
    expect(missing).toEqual(expect.arrayContaining(['token', 'bean']));
    expect(missing).not.toContain('createContext');
  });
});
