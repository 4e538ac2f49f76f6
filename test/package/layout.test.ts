import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const UTILITIES = ['errors', 'support'];
const FLOW = [
  ...UTILITIES,
  'definition',
  'decorators',
  'environment',
  'config',
  'wiring',
  'plans',
  'context',
  'index',
  'testing',
  'adapters',
];
const MODULES = ['aop', 'messages', 'web', 'xml'];

const layerOf = (path: string) => path.replace(/^src\//, '').split(/[/.]/)[0];

const imports = ['src', 'adapters']
  .flatMap((folder) =>
    readdirSync(`${root}/${folder}`, { recursive: true }).map(
      (name) => `${folder}/${String(name).replaceAll('\\', '/')}`,
    ),
  )
  .filter((path) => path.endsWith('.ts'))
  .flatMap((path) =>
    ts
      .preProcessFile(readFileSync(`${root}/${path}`, 'utf8'))
      .importedFiles.map(({ fileName }) => ({
        path,
        from: layerOf(path),
        specifier: fileName,
        to: fileName.startsWith('.')
          ? layerOf(posix.join(posix.dirname(path), fileName))
          : undefined,
      })),
  );
const crossing = imports.filter(({ from, to }) => to !== undefined && to !== from);

test('every folder has its place', () => {
  expect(new Set(imports.map(({ from }) => from))).toEqual(new Set([...FLOW, ...MODULES, 'cli']));
});

test('a layer imports only from those before it', () => {
  const isBefore = (to: string, from: string) => FLOW.slice(0, FLOW.indexOf(from)).includes(to);
  expect(crossing.filter(({ from, to }) => FLOW.includes(from) && !isBefore(to!, from))).toEqual(
    [],
  );
});

test('an optional module imports only the public API and the utilities', () => {
  const allowed = ['index', ...UTILITIES];
  expect(
    crossing.filter(({ from, to }) => MODULES.includes(from) && !allowed.includes(to!)),
  ).toEqual([]);
});

test('only adapters import a runner or a mocking library', () => {
  const users = imports.filter(({ specifier }) =>
    /^(vitest|@?jest|sinon|@testing-library)\b/.test(specifier),
  );
  expect(new Set(users.map(({ from }) => from))).toEqual(new Set(['adapters']));
});
