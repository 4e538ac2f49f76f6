import { manifest } from '../../../scripts/entries.mjs';

const typescript6 = { typescript: '6.0.3' };
const vitest4 = { vitest: '4.1.12', vite: '8.4.4' };
const jest30 = { jest: '30.5.2', '@jest/globals': '30.5.2' };
const swc = { '@swc/core': '1.16.31', '@swc/jest': '0.2.39' };
const tsJest = { 'ts-jest': '29.4.15', ...typescript6 };
const nodeTypes = { '@types/node': '20.19.43' };

const besideNest = {
  ...vitest4,
  ...jest30,
  ...swc,
  ...typescript6,
  ...nodeTypes,
  '@types/express': '5.0.6',
  'class-transformer': '0.5.1',
  'class-validator': '0.15.1',
  passport: '0.7.0',
  'passport-http-bearer': '1.0.1',
  'reflect-metadata': '0.2.2',
  rxjs: '7.8.2',
  sinon: '22.1.0',
  supertest: '7.3.2',
};

/** Nest's packages at `version`, but for those that `others` numbers differently. */
function nest(version, others) {
  const names = [
    'common',
    'core',
    'testing',
    'platform-express',
    'platform-fastify',
    'microservices',
  ];
  const versions = { ...Object.fromEntries(names.map((name) => [name, version])), ...others };
  const packages = Object.entries(versions).map(([name, exact]) => [`@nestjs/${name}`, exact]);
  return { ...Object.fromEntries(packages), ...besideNest };
}

const nest12 = nest('12.6.3', {
  common: '12.7.2',
  core: '12.7.0',
  config: '12.1.1',
  passport: '12.0.2',
  cqrs: '12.0.0',
  'event-emitter': '12.0.3',
  schedule: '12.0.2',
});

/** The libraries of real applications, beside a version of Nest. `others` are in the scope @nestjs. */
function libraries(version, others, apollo) {
  const sockets = { websockets: version, 'platform-socket.io': version };
  return {
    ...nest(version, { ...sockets, ...others }),
    ...apollo,
    '@nestjs-cls/transactional': '3.3.0',
    bullmq: '5.81.6',
    graphql: '16.15.0',
    mongoose: '8.24.15',
    'nestjs-cls': '6.3.1',
    'nestjs-i18n': '10.8.5',
    'socket.io-client': '4.8.4',
  };
}

const apollo5 = { '@apollo/server': '5.5.4', '@as-integrations/express5': '1.1.2' };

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
    '@testing-library/react': '16.3.3',
    '@testing-library/user-event': '14.6.15',
    react: '19.3.1',
    'react-dom': '19.3.1',
    jsdom: '26.1.0',
    'jest-environment-jsdom': '30.5.2',
    sinon: '22.1.0',
  },
  nest10: nest('10.4.22', {
    config: '3.3.0',
    passport: '10.0.3',
    cqrs: '10.2.8',
    'event-emitter': '2.1.1',
    schedule: '4.1.2',
  }),
  // `npm test` has 11.2, which chooses between two visible providers by another rule.
  nest11: nest('11.1.6', {
    config: '4.0.4',
    passport: '11.0.5',
    cqrs: '11.0.3',
    'event-emitter': '3.1.0',
    schedule: '6.1.3',
  }),
  nest12,
  nest12node24: { ...nest12, [NODE_24]: '24.24.0' },
  libraries10: libraries(
    '10.4.22',
    {
      apollo: '12.2.2',
      graphql: '12.2.2',
      bullmq: '10.2.3',
      mongoose: '10.1.0',
      passport: '10.0.3',
      'serve-static': '4.0.2',
    },
    { '@apollo/server': '4.13.0' },
  ),
  libraries11: libraries(
    '11.2.12',
    {
      common: '11.2.14',
      core: '11.2.14',
      testing: '11.2.14',
      'platform-express': '11.2.14',
      'platform-fastify': '11.2.8',
      apollo: '13.4.5',
      graphql: '13.4.5',
      bullmq: '11.0.5',
      mongoose: '11.0.4',
      passport: '11.0.5',
      'serve-static': '5.0.5',
    },
    apollo5,
  ),
  libraries12: libraries(
    '12.6.3',
    {
      common: '12.7.2',
      core: '12.7.0',
      apollo: '14.2.2',
      graphql: '14.2.2',
      bullmq: '12.0.0',
      mongoose: '12.0.1',
      passport: '12.0.2',
      'serve-static': '12.1.1',
    },
    apollo5,
  ),
  databases: {
    ...nest('11.2.14', {
      'platform-fastify': '11.2.8',
      microservices: '11.2.12',
      axios: '4.0.1',
      typeorm: '11.0.3',
    }),
    '@mikro-orm/core': '6.6.17',
    '@mikro-orm/nestjs': '6.1.2',
    '@mikro-orm/postgresql': '6.6.17',
    '@prisma/adapter-pg': '7.10.1',
    '@prisma/client': '7.10.1',
    axios: '1.22.0',
    'drizzle-orm': '0.45.4',
    kysely: '0.28.17',
    'nestjs-pino': '4.6.1',
    pg: '8.23.1',
    pino: '10.4.0',
    'pino-http': '11.0.0',
    prisma: '7.10.1',
    'prom-client': '15.1.3',
    typeorm: '0.3.28',
    'typeorm-transactional': '0.5.0',
  },
  // The least version of each dependency that the manifest allows.
  oldest: {
    ...vitest4,
    sinon: '22.1.0',
    ...Object.fromEntries(
      Object.entries(manifest.dependencies).map(([name, range]) => [name, range.slice(1)]),
    ),
  },
  // Each is too old for its adapter.
  oldPeers: {
    '@nestjs/common': '9.4.3',
    '@nestjs/core': '9.4.3',
    '@nestjs/testing': '9.4.3',
    'reflect-metadata': '0.1.14',
    rxjs: '7.8.2',
    '@testing-library/dom': '9.3.4',
    jest: '28.1.3',
    sinon: '17.0.1',
    vitest: '2.1.9',
  },
  package: { publint: '0.3.25', '@arethetypeswrong/cli': '0.18.5' },
};
