import { entries } from './scripts/entries.mjs';

const built = Object.fromEntries(
  entries.map(({ specifier, name }) => [`^${specifier}$`, `<rootDir>/dist/cjs/${name}.js`]),
);

export default {
  roots: ['<rootDir>/test'],
  testMatch: ['**/*.suite.ts'],
  // Some tests take seconds, and several times that on a busy machine.
  testTimeout: 30_000,
  testPathIgnorePatterns: ['/node_modules/', '/fixtures/'],
  modulePathIgnorePatterns: ['<rootDir>/test/(bench|e2e)/'],
  moduleNameMapper: {
    ...built,
    // In a DOM environment Jest would pick Sinon's browser build, which is not CommonJS.
    '^sinon$': '<rootDir>/node_modules/sinon/lib/sinon.js',
    '^#adapter$': built['^beanbed/jest$'],
    '^#runner$': '<rootDir>/test/support/runner.jest.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  transform: {
    '\\.ts$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: { legacyDecorator: true, decoratorMetadata: true },
          keepClassNames: true,
        },
        module: { type: 'commonjs' },
      },
    ],
  },
};
