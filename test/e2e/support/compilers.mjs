/** Ways to compile decorators and fields. The application's tests check that each is in effect. */
export const legacy = { decorators: 'legacy', metadata: false, define: true };
export const metadata = { ...legacy, metadata: true };
export const standard = { ...legacy, decorators: 'standard' };
export const assigning = (mode) => ({ ...mode, define: false });

export function tsconfig(mode, more = {}) {
  return {
    compilerOptions: {
      target: 'ES2022',
      module: 'NodeNext',
      strict: true,
      skipLibCheck: true,
      experimentalDecorators: mode.decorators === 'legacy',
      emitDecoratorMetadata: mode.metadata,
      useDefineForClassFields: mode.define,
      ...more,
    },
    include: ['src', 'test'],
  };
}

const jestConfig = (config) => ({
  'jest.config.json': { moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': '$1' }, ...config },
});

const swcTransform = (mode) => ({
  '\\.ts$': [
    '@swc/jest',
    {
      jsc: {
        target: 'es2022',
        parser: { syntax: 'typescript', decorators: true },
        transform: {
          legacyDecorator: true,
          decoratorMetadata: mode.metadata,
          useDefineForClassFields: mode.define,
        },
        keepClassNames: true,
      },
    },
  ],
});

const ESM = { type: 'module', nodeOptions: ['--experimental-vm-modules'] };

// Each gives a package's type and its configuration files. docs/setup.md shows the same ones.

export const vite = (mode) => ({ type: 'module', files: { 'tsconfig.json': tsconfig(mode) } });

export const tsc = (mode) => ({
  type: 'module',
  precompiled: true,
  files: {
    'tsconfig.json': tsconfig(mode, { rootDir: '.', outDir: 'out', sourceMap: true }),
    'vitest.config.mjs': "export default { test: { dir: 'out' } };",
  },
});

export const tsJest = (mode) => ({
  type: 'commonjs',
  files: {
    'tsconfig.json': tsconfig(mode, { isolatedModules: true }),
    ...jestConfig({ preset: 'ts-jest' }),
  },
});

export const tsJestEsm = (mode) => ({
  ...ESM,
  files: { ...tsJest(mode).files, ...jestConfig({ preset: 'ts-jest/presets/default-esm' }) },
});

export const swc = (mode) => ({
  type: 'commonjs',
  files: jestConfig({ transform: swcTransform(mode) }),
});

export const swcEsm = (mode) => ({
  ...ESM,
  files: jestConfig({ transform: swcTransform(mode), extensionsToTreatAsEsm: ['.ts'] }),
});

/** CommonJS on Node 24.9 or later, where this flag lets Jest require an ES module. */
export const swcRequiringEsm = (mode) => ({ ...swc(mode), nodeOptions: ESM.nodeOptions });

/** CommonJS before Node 24.9: Nest 12 is compiled too, as are the two ES modules that Fastify requires. */
export const swcWithNest = (mode) => ({
  type: 'commonjs',
  files: jestConfig({
    transform: { ...swcTransform(mode), '/node_modules/.+\\.js$': '@swc/jest' },
    transformIgnorePatterns: ['/node_modules/(?!@nestjs/|(.*/)?(cookie|path-to-regexp)/)'],
    // The first test that makes an HTTP application compiles the platform's package.
    testTimeout: 30_000,
  }),
});

export const babel = (mode) => ({
  noReturnTypes: true,
  type: 'commonjs',
  files: {
    ...jestConfig({}),
    'babel.config.json': {
      presets: ['@babel/preset-typescript'],
      plugins: [
        ...(mode.metadata ? ['babel-plugin-transform-typescript-metadata'] : []),
        [
          '@babel/plugin-proposal-decorators',
          { version: mode.decorators === 'legacy' ? 'legacy' : '2023-11' },
        ],
        '@babel/plugin-transform-class-properties',
        '@babel/plugin-transform-modules-commonjs',
      ],
    },
  },
});
