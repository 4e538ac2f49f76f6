// Builds dist/esm and dist/cjs. With --js it skips the declarations and updates dist in place.
import { spawnSync } from 'node:child_process';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import { dirname, join } from 'node:path';
import { rolldown } from 'rolldown';
import { entries, manifest, root } from './entries.mjs';
import { keepFrames } from './keep-frames.mjs';

const dist = join(root, 'dist');
const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

function isExternal(id) {
  return isBuiltin(id) || packages.some((name) => id === name || id.startsWith(`${name}/`));
}

// A test run that is reading dist at the same time must never see half a file.
function writeAtomically(path, text) {
  const draft = `${path}.${process.pid}.tmp`;
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(draft, text);
  renameSync(draft, path);
}

// In CommonJS every import() becomes require(), except this one, which loads users' ES modules.
const keepNativeImport = {
  name: 'keep-native-import',
  transform: (code) =>
    code.replace('import(/* @vite-ignore */', 'NATIVE_IMPORT(/* @vite-ignore */'),
  renderChunk: (code) => code.replace('NATIVE_IMPORT(', 'import('),
};

// In Jest's sandbox each read of a global leaves the engine, which costs more than building a bean.
const LOCAL_GLOBALS =
  'const { Array, Error, Function, Map, Object, Proxy, Reflect, Set, String, Symbol, TypeError, WeakMap, WeakRef, WeakSet } = globalThis;';

// Between chunks, Rolldown exports each name through a getter, which is one more function to compile
// and to call. Only a `let` needs that.
const plainExports = {
  name: 'plain-exports',
  renderChunk: (code, { isEntry }) =>
    isEntry
      ? code
      : code.replace(
          /^Object\.defineProperty\(exports, ['"]([\w$]+)['"], \{\s+enumerable: true,\s+get: function ?\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);/gm,
          (getter, name, local) =>
            code.includes(`\nlet ${local}`) ? getter : `exports.${name} = ${local};`,
        ),
};

const BEHIND_ADAPTERS = [
  'doubles/doubles',
  'clock/clock',
  'session/context-test',
  'doubles/stubs/mock-functions',
].map((name) => `src/testing/${name}.ts`);
const isOneOf =
  (...paths) =>
  (id) =>
    paths.some((path) => id === join(root, path));

async function buildJavaScript(format) {
  const bundle = await rolldown({
    cwd: root,
    input: {
      ...Object.fromEntries(entries.map(({ name, source }) => [name, source])),
      ...(format === 'esm' && { cli: join(root, 'src/cli/main.ts') }),
    },
    external: isExternal,
    plugins: [keepFrames, ...(format === 'cjs' ? [keepNativeImport, plainExports] : [])],
    platform: 'neutral',
    transform: { target: 'es2022' },
    onLog(level, log, report) {
      report(log.code === 'UNRESOLVED_IMPORT' ? 'error' : level, log);
    },
  });
  const { output } = await bundle.generate({
    format,
    entryFileNames: '[name].js',
    chunkFileNames: 'chunks/[name].js',
    // Each test file pays for loading the package: so few files, no comments, and one byte a character.
    codeSplitting: {
      groups: [
        { name: 'core', test: isOneOf('src/index.ts'), priority: 3 },
        { name: 'kit', test: isOneOf('src/testing/index.ts'), priority: 2 },
        { name: 'doubles', test: isOneOf(...BEHIND_ADAPTERS), priority: 1 },
      ],
    },
    comments: { legal: true, annotation: true, jsdoc: false },
    minify: {
      compress: false,
      mangle: false,
      codegen: { removeWhitespace: false, asciiOnly: true },
    },
    minifyInternalExports: false,
    // Class names appear in errors and bean names.
    keepNames: true,
    strict: format === 'cjs',
    intro: format === 'cjs' ? LOCAL_GLOBALS : undefined,
    // Jest's CommonJS runtime has no import().
    dynamicImportInCjs: false,
    // In Jest's jsdom environment, plain "sinon" resolves to an ES module.
    paths: format === 'cjs' ? { sinon: 'sinon/lib/sinon.js' } : {},
  });
  await bundle.close();
  for (const { fileName, code } of output) writeAtomically(join(dist, format, fileName), code);
}

// In CommonJS, an entry's lone default export is module.exports itself.
function withExportAssignment(text) {
  const [start, name] = /^export default function (\w+)/m.exec(text) ?? [];
  if (!start) return text;
  const declared = text.replace(start, `declare function ${name}`).replace(/^export \{\};\n/m, '');
  return `${declared}export = ${name};\n`;
}

function buildDeclarations() {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], {
    cwd: root,
    stdio: 'inherit',
  });
  if (status !== 0) process.exit(status ?? 1);
  for (const file of readdirSync(join(dist, 'esm'), { recursive: true })) {
    if (!file.endsWith('.d.ts')) continue;
    // tsc keeps bare imports, but a package that is built in is not there for a user's compiler.
    const text = readFileSync(join(dist, 'esm', file), 'utf8').replace(
      /^import '([^.'][^']*)';\r?\n/gm,
      (line, id) => (isExternal(id) ? line : ''),
    );
    writeAtomically(join(dist, 'esm', file), text);
    writeAtomically(join(dist, 'cjs', file), withExportAssignment(text));
  }
}

const withTypes = !process.argv.includes('--js');
if (withTypes) rmSync(dist, { recursive: true, force: true });
writeAtomically(join(dist, 'cjs', 'package.json'), '{ "type": "commonjs" }\n');
await Promise.all([buildJavaScript('esm'), buildJavaScript('cjs')]);
// Importing it as a CommonJS package would take a third as long as all the rest, so it is built in.
cpSync(join(root, 'node_modules/reflect-metadata/LICENSE'), join(dist, 'reflect-metadata.LICENSE'));
if (withTypes) buildDeclarations();
