const typescript6 = { typescript: '6.0.3' };
const vitest4 = { vitest: '4.1.12', vite: '8.4.4' };
const jest30 = { jest: '30.5.2', '@jest/globals': '30.5.2' };
const swc = { '@swc/core': '1.16.31', '@swc/jest': '0.2.39' };
const tsJest = { 'ts-jest': '29.4.15', ...typescript6 };
const nodeTypes = { '@types/node': '20.19.43' };

// The package "node" fetches one of these in an install script, which npm may be set not to run.
const platform = process.platform === 'win32' ? 'win' : process.platform;
export const NODE_24 = `node-${platform === 'darwin' && process.arch === 'arm64' ? 'bin-darwin' : platform}-${process.arch}`;

/** What each consumer installs beside beanbed. Vitest 3, Jest 29 and their Sinon are the lowest allowed. */
export const tools = {
  vitest4: { ...vitest4, ...typescript6, ...nodeTypes },
  vitest3: {
    vitest: '3.2.0',
    vite: '7.3.8',
    sinon: '19.0.0',
    '@types/sinon': '17.0.0',
    ...typescript6,
  },
  vitest5: {
    vitest: '5.1.2',
    vite: '8.4.4',
    typescript: '7.1.2',
    sinon: '22.1.0',
    '@types/sinon': '22.0.2',
    '@testing-library/dom': '10.4.2',
    '@types/node': '24.10.1',
    [NODE_24]: '24.24.0',
  },
  jest29: {
    jest: '29.7.0',
    '@jest/globals': '29.7.0',
    sinon: '19.0.0',
    '@babel/core': '7.29.21',
    '@babel/preset-typescript': '7.29.17',
    '@babel/plugin-proposal-decorators': '7.29.17',
    '@babel/plugin-transform-class-properties': '7.29.17',
    '@babel/plugin-transform-modules-commonjs': '7.29.17',
    'babel-plugin-transform-typescript-metadata': '0.4.0',
    ...tsJest,
    ...nodeTypes,
  },
  jest30: { ...jest30, ...swc, ...tsJest, ...nodeTypes },
  plain: { ...typescript6, typescript7: 'npm:typescript@7.1.2' },
  shop: {
    ...vitest4,
    ...jest30,
    ...swc,
    '@vitest/browser-playwright': '4.1.12',
    playwright: '1.66.1',
    '@testing-library/dom': '10.4.2',
    jsdom: '26.1.0',
    'jest-environment-jsdom': '30.5.2',
    sinon: '22.1.0',
  },
  package: { publint: '0.3.25', '@arethetypeswrong/cli': '0.18.5' },
};
