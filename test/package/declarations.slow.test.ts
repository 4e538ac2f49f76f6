import { mkdirSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { entries, root } from '../../scripts/entries.mjs';

const { Bundler, Node10, Node16 } = ts.ModuleResolutionKind;
const { CommonJS, ESNext } = ts.ModuleKind;
let project: string;

beforeAll(() => {
  project = mkdtempSync(join(tmpdir(), 'beanbed-types-'));
  mkdirSync(join(project, 'node_modules'));
  symlinkSync(root, join(project, 'node_modules/beanbed'), 'junction');
});

afterAll(() => rmSync(project, { recursive: true }));

describe.each([
  { label: 'node16 import', moduleResolution: Node16, mode: ESNext, tree: 'esm' },
  { label: 'node16 require', moduleResolution: Node16, mode: CommonJS, tree: 'cjs' },
  { label: 'bundler', moduleResolution: Bundler, mode: ESNext, tree: 'esm' },
  { label: 'node10', moduleResolution: Node10, mode: undefined, tree: 'cjs' },
] as const)('declarations under $label resolution', ({ moduleResolution, mode, tree }) => {
  test.each(entries)('are found for $specifier', ({ specifier, name }) => {
    const { resolvedModule } = ts.resolveModuleName(
      specifier,
      join(project, 'app.ts'),
      { moduleResolution },
      ts.sys,
      undefined,
      undefined,
      mode,
    );
    expect(resolvedModule?.resolvedFileName).toContain(`/dist/${tree}/${name}.d.ts`);
  });
});
