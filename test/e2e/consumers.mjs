import { application, plainJavaScript } from './checks/application.mjs';
import { concurrent, inChromium, onNodeTest, sharded, shuffled } from './checks/examples.mjs';
import { kitSuites } from './checks/kit.mjs';
import { nestSuites, nestTypes, onLibraries, recipes, withoutNest } from './checks/nest.mjs';
import {
  areTheTypesWrong,
  command,
  coreTypes,
  fixtureTypes,
  missingPeers,
  publint,
} from './checks/package.mjs';
import { oldestDependencies, oldPeers, toNotFakeSetting } from './checks/versions.mjs';
import {
  assigning,
  babel,
  legacy,
  metadata,
  standard,
  swc,
  swcEsm,
  swcRequiringEsm,
  swcWithNest,
  tsc,
  tsJest,
  tsJestEsm,
  vite,
} from './support/compilers.mjs';

/** The consumer that installs from a git URL. The others install the tarball. */
export const FROM_GIT = 'vitest4';

/** What is checked in each consumer. support/tools.mjs lists what each installs. */
export const consumers = {
  shop: [
    inChromium,
    onNodeTest,
    ...['vitest', 'jest'].flatMap((runner) => [
      shuffled(runner),
      concurrent(runner),
      sharded(runner),
      withoutNest(runner),
    ]),
    // The consumers vitest4 and jest30 go without Sinon, to check what a missing peer says.
    kitSuites('vitest', vite, metadata),
    kitSuites('jest', swc, metadata),
  ],
  vitest4: [
    application('vitest', vite, metadata),
    application('vitest', vite, assigning(legacy)),
    application('vitest', tsc, standard),
    fixtureTypes('vitest', 6),
    missingPeers('jest', 'sinon', 'dom'),
  ],
  jest29: [
    application('jest', tsJest, assigning(metadata)),
    application('jest', babel, metadata),
    kitSuites('jest', tsJest, metadata),
  ],
  jest30: [
    application('jest', swc, metadata),
    application('jest', swcEsm, assigning(legacy)),
    application('jest', tsJest, standard),
    application('jest', tsJestEsm, metadata),
    fixtureTypes('jest', 6),
    missingPeers('vitest', 'sinon', 'dom'),
  ],
  vitest3: [
    application('vitest', vite, legacy),
    application('vitest', vite, standard),
    kitSuites('vitest', vite, legacy),
    // Vitest 3's own declarations do not pass TypeScript 6's library check.
    fixtureTypes('vitest', 6, { skipLibCheck: true }),
  ],
  vitest5: [
    application('vitest', vite, assigning(metadata)),
    application('vitest', tsc, standard),
    kitSuites('vitest', vite, metadata),
    fixtureTypes('vitest', 7),
    toNotFakeSetting,
  ],
  nest10: [nestSuites('vitest', vite), nestSuites('jest', swc), nestTypes],
  nest11: [nestSuites('vitest', vite), nestSuites('jest', swc), nestTypes],
  nest12: [
    nestSuites('vitest', vite),
    nestSuites('jest', swcWithNest),
    // On Node 20, Jest as ES modules cannot load Fastify, which requires an ES module.
    nestSuites('jest', swcEsm, /nest\/graphs\./),
    nestTypes,
  ],
  nest12node24: [nestSuites('jest', swcRequiringEsm), nestSuites('jest', swcEsm)],
  libraries10: [onLibraries('vitest', vite), onLibraries('jest', swc)],
  libraries11: [onLibraries('vitest', vite), onLibraries('jest', swc)],
  libraries12: [onLibraries('vitest', vite)],
  databases: [recipes('vitest', vite), recipes('jest', swcEsm)],
  plain: [plainJavaScript, coreTypes(6), coreTypes(7, 'typescript7'), command],
  oldest: [oldestDependencies],
  oldPeers: [oldPeers],
  package: [publint, areTheTypesWrong],
};
