export default {
  testMatch: ['<rootDir>/test/*.test.ts'],
  // A file's first test loads SQLite and the HTTP platform.
  testTimeout: 30_000,
  moduleNameMapper: { '^#kit$': '<rootDir>/test/kit/jest.ts', '^(\\.{1,2}/.*)\\.js$': '$1' },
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
