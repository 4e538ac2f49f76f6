import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

const root = fileURLToPath(new URL('../..', import.meta.url));
const FLOW = [
  'support',
  'definition',
  'decorators',
  'environment',
  'config',
  'wiring',
  'plans',
  'runtime',
  'context',
  'index',
  'testing',
  'adapters',
];
const MODULES = ['aop', 'messages', 'web', 'xml'];

const layerOf = (path: string) =>
  path.replace(/^src\/(container\/|modules\/)?/, '').split(/[/.]/)[0];

const files = ['src', 'adapters']
  .flatMap((folder) =>
    readdirSync(`${root}/${folder}`, { recursive: true }).map(
      (name) => `${folder}/${String(name).replaceAll('\\', '/')}`,
    ),
  )
  .filter((path) => path.endsWith('.ts'));
const imports = files.flatMap((path) =>
  ts.preProcessFile(readFileSync(`${root}/${path}`, 'utf8')).importedFiles.map(({ fileName }) => ({
    path,
    from: layerOf(path),
    specifier: fileName,
    file: fileName.startsWith('.')
      ? posix.join(posix.dirname(path), fileName).replace(/\.js$/, '.ts')
      : undefined,
    to: fileName.startsWith('.') ? layerOf(posix.join(posix.dirname(path), fileName)) : undefined,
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

function circlesIn(links: { path: string; file: string | undefined }[]) {
  const circles: string[] = [];
  const done = new Set<string>();
  function visit(path: string, trail: string[]) {
    if (trail.includes(path)) circles.push([...trail.slice(trail.indexOf(path)), path].join(' → '));
    if (trail.includes(path) || done.has(path)) return;
    for (const link of links)
      if (link.path === path && link.file) visit(link.file, [...trail, path]);
    done.add(path);
  }
  for (const { path } of links) visit(path, []);
  return circles;
}

test('no file imports itself by way of others, types included', () => {
  expect(circlesIn(imports)).toEqual([]);
  const back = { path: 'src/container/runtime/store.ts', file: 'src/container/runtime/runtime.ts' };
  expect(circlesIn([...imports, back])).not.toEqual([]);
});

test('fixtures reach the container only through its driver', () => {
  const insiders = crossing.filter(
    ({ from, to }) => from === 'testing' && (to === 'runtime' || to === 'plans'),
  );
  expect(new Set(insiders.map(({ path }) => path))).toEqual(
    new Set(['src/testing/container-driver.ts']),
  );
});

test("one file imports Nest's private files", () => {
  const users = imports.filter(({ specifier }) => /^@nestjs\/[^/]+\//.test(specifier));
  expect(new Set(users.map(({ path }) => path))).toEqual(new Set(['adapters/nest/internals.ts']));
});

test('an optional module imports only the public API and the utilities', () => {
  const allowed = ['index', 'support'];
  // XML names property files, and ranks them among the environment's own.
  const readsProperties = (from: string, to?: string) => from === 'xml' && to === 'environment';
  expect(
    crossing.filter(
      ({ from, to }) =>
        MODULES.includes(from) && !allowed.includes(to!) && !readsProperties(from, to),
    ),
  ).toEqual([]);
});

test('only adapters import a runner or a mocking library', () => {
  const users = imports.filter(({ specifier }) =>
    /^(vitest|@?jest|sinon|@testing-library|@nestjs)\b/.test(specifier),
  );
  expect(new Set(users.map(({ from }) => from))).toEqual(new Set(['adapters']));
});
