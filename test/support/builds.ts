import { createRequire } from 'node:module';
import { runInThisContext } from 'node:vm';
import { minifySync, transformSync } from '@swc/core';
import * as beanbed from 'beanbed';
import ts from 'typescript';

const { createInstrumenter } = createRequire(import.meta.url)('istanbul-lib-instrument');

/** Code with Istanbul's counters, which go to a variable that no runner reports. */
export function instrument(code: string): string {
  const instrumenter = createInstrumenter({ coverageVariable: '__sample__', esModules: true });
  return instrumenter.instrumentSync(code, `sample-${Math.random()}.js`);
}

/** Minified code. Classes keep their names, as beans are named after them. */
export function minify(code: string): string {
  const keep = { keep_classnames: true, keep_fnames: true };
  // A class with standard decorators is named by its variable, which SWC would drop or rename.
  const compress = { ...keep, unused: false };
  const mangle = { ...keep, reserved: code.match(/\b[A-Z]\w+/g) ?? [] };
  return minifySync(code, { module: true, compress, mangle }).code;
}

/** What may happen to compiled code before it runs. */
export const FINISHES = {
  plain: (code: string) => code,
  minified: minify,
  instrumented: instrument,
};

const tsc = (options: ts.CompilerOptions) => (source: string) =>
  ts.transpileModule(source, {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.CommonJS, ...options },
  }).outputText;
const swc = (target: 'es5' | 'es2020') => (source: string) =>
  transformSync(source, {
    swcrc: false,
    module: { type: 'commonjs' },
    jsc: {
      target,
      parser: { syntax: 'typescript', decorators: true },
      transform: { legacyDecorator: true, decoratorMetadata: true },
    },
  }).code;
const legacy = { experimentalDecorators: true, emitDecoratorMetadata: true };

/** Compilers from TypeScript to CommonJS. */
export const COMPILERS = {
  legacy: tsc(legacy),
  assignedFields: tsc({ ...legacy, useDefineForClassFields: false }),
  standard: tsc({}),
  // As esbuild and Babel apply legacy decorators.
  withoutReflect: (source: string) =>
    tsc(legacy)(source).replace('typeof Reflect.decorate === "function"', 'false'),
  swc: swc('es2020'),
  es5: swc('es5'),
};

/** Runs CommonJS code that imports nothing but beanbed, and gives its exports. */
export function run(code: string) {
  const exports = {};
  runInThisContext(`(function (exports, require) {${code}\n})`)(exports, () => beanbed);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- the code is only text here.
  return exports as Record<string, any>;
}
